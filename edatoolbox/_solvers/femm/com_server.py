"""Tells which femm.exe Windows starts for our COM request, before that FEMM has answered.

Windows starts it from a service, so nothing ties it to the caller. It is known by elimination:
the toolbox's processes ask in turn, and ours is the only server that appears during our turn.
"""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from edatoolbox._solvers.femm.processes import com_servers, wait_until

_APPEARING_SECONDS = 10.0
_SETTLING_SECONDS = 0.3  # for a second server to show, if the first was another program's
_TURN_SECONDS = 15.0
_STALE_SECONDS = 30.0  # no turn takes this long, so its file was left by a power cut
_TURN_FILE = "edatoolbox.starting"


def server_started_by(
    request: Callable[[], None], is_answered: Callable[[], bool], turns_folder: Path
) -> psutil.Process | None:
    """Makes the `request`. None if it is answered already, or if its server is in any doubt."""
    with turn(turns_folder) as is_our_turn:
        before = com_servers()
        request()
        if not is_our_turn:
            return None
        wait_until(lambda: is_answered() or bool(com_servers() - before), _APPEARING_SECONDS)
        if wait_until(is_answered, _SETTLING_SECONDS):
            return None
        new = com_servers() - before
    return new.pop() if len(new) == 1 else None


@contextmanager
def turn(folder: Path) -> Iterator[bool]:
    """Waits to be the only process that holds a file in `folder`, and gives whether it is."""
    path, held = folder / _TURN_FILE, []
    # Windows deletes a temporary file however its holder ends.
    flags = os.O_CREAT | os.O_EXCL | getattr(os, "O_TEMPORARY", 0)

    def take() -> bool:
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > _STALE_SECONDS:
                path.unlink()
        with suppress(OSError):
            held.append(os.open(path, flags, 0o600))
        return bool(held)

    try:
        yield wait_until(take, _TURN_SECONDS)
    finally:
        for descriptor in held:
            with suppress(OSError):
                path.unlink()
            os.close(descriptor)
