"""Tells which femm.exe Windows starts for our COM request, before that FEMM has answered.

Windows starts it from a service, so nothing ties it to the caller. It is known by elimination:
the toolbox's processes ask in turn, and ours is the only server that appears during our turn.

A turn lasts until the answer. A FEMM serves only one request, and under Wine it serves whichever looks
first: a later request can take it, and leave the one that started it waiting for half a minute.
"""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from edatoolbox._solvers.femm.processes import com_servers, wait_until

_APPEARING_SECONDS = 10.0
_SETTLING_SECONDS = 0.3  # for a second server to show, if the first was another program's
_ANSWERING_SECONDS = 10.0  # past this a server may have hung, and must not hold up the others
_TURN_SECONDS = 45.0  # to wait for one
_STALE_SECONDS = 30.0  # no turn takes this long, so its file was left by a power cut
_TURN_FILE = "edatoolbox.starting"


def ask_for_server(
    request: Callable[[], None],
    is_answered: Callable[[], bool],
    presume: Callable[[int], None],
    turns_folder: Path,
    seconds: float,
) -> bool:
    """Makes the `request`, and gives whether any server appeared. `presume` is given the process of
    one that is slow to answer, unless it is in any doubt. Its answer is awaited for at most `seconds`."""
    with turn(turns_folder) as is_our_turn:
        before = com_servers()
        request()
        wait_until(lambda: is_answered() or bool(com_servers() - before), _APPEARING_SECONDS)
        appeared = bool(com_servers() - before)
        if is_our_turn and not wait_until(is_answered, _SETTLING_SECONDS):
            if len(new := com_servers() - before) == 1:
                presume(new.pop().pid)
            wait_until(is_answered, min(seconds, _ANSWERING_SECONDS))
    return appeared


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
