"""Ends FEMM and removes the private folder if the process that owns them is killed.

joblib on Ctrl-C, and the stop button of an editor, kill a process with all its descendants. So the
keeper is started through a go-between that ends at once, which leaves it nobody's descendant. Its
input closes however the owner ends.
"""

import json
import subprocess
import sys
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from pathlib import Path

from edatoolbox._errors import SolverError
from edatoolbox._solvers.femm import file_link, private_folder
from edatoolbox._solvers.femm.helper import start_helper
from edatoolbox._solvers.femm.processes import FemmProcesses

_PATIENCE_SECONDS = 2.0
_ENDING_SECONDS = 10.0


class Keeper:
    """The owner's end. `link_folder` holds the file link, and is None for COM."""

    def __init__(self, folder: Path, link_folder: Path | None) -> None:
        self._process = start_helper(
            "keeper",
            folder,
            link_folder or "",
            "go-between",
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            cwd=folder.parent,
        )

    def watch(self, pids: Sequence[int], presumed: Sequence[int] = ()) -> None:
        """`pids` are the worker's and then FEMM's, or none once they have ended. `presumed` is a
        COM server that has yet to answer."""
        with suppress(OSError, ValueError):  # FEMM works without its keeper too
            print(json.dumps([pids, presumed]), file=self._process.stdin, flush=True)

    def dismiss(self) -> None:
        """Returns when it has ended, which closes its output."""
        with suppress(OSError, ValueError, subprocess.TimeoutExpired):
            self._process.communicate("dismissed\n", timeout=_ENDING_SECONDS)


def main(folder: str, link_folder: str, role: str) -> None:
    if role == "go-between":
        start_helper(
            "keeper", folder, link_folder, "keeper", stdin=sys.stdin, stdout=sys.stdout
        ).returncode = 0  # nobody waits for it
        return
    femm = None
    for line in sys.stdin:
        if line.strip() == "dismissed":
            return
        pids, presumed = json.loads(line)
        femm = FemmProcesses(Path(folder), pids[0], pids[1:]) if pids else None
        if femm:
            femm.presume(presumed)
    if femm:
        _end(femm, link_folder)
    private_folder.remove(Path(folder))


def _end(femm: FemmProcesses, link_folder: str) -> None:
    with ExitStack() as held:
        femm.interrupt()
        if link_folder and femm.running():
            with suppress(SolverError, OSError):  # the link has passed to another command
                held.enter_context(file_link.reserved(Path(link_folder)))
                file_link.ask_to_quit(Path(link_folder))
        femm.end(_PATIENCE_SECONDS)
