"""The only code that calls pyfemm. It runs as a process of its own, in the private folder.

pyfemm has no time-out, so a caller that must not hang has to be able to end it. One line of JSON
comes in for each Lua command, and one goes out for start-up and for each reply.
"""

import json
import os
import shutil
import signal
import sys
import threading
from queue import SimpleQueue
from typing import Any


def _main(folder: str, wine_path: str, femm_path: str) -> None:
    replies = os.fdopen(os.dup(1), "w", encoding="ascii")
    os.dup2(2, 1)  # what pyfemm or FEMM prints goes to the log

    def say(**message: Any) -> None:
        print(json.dumps(message, default=repr), file=replies, flush=True)

    commands: SimpleQueue[str | None] = SimpleQueue()
    try:
        import femm

        say(stage="loaded")
        if sys.platform == "win32":
            import win32com.client  # noqa: F401  # without it, pyfemm would complain about Wine
        threading.Thread(target=_listen, args=[commands, folder], daemon=True).start()
        femm.openfemm(1, winepath=wine_path, femmpath=femm_path)
    except Exception as error:
        say(error=str(error), kind=type(error).__name__, module=getattr(error, "name", None))
        return
    say(value="open")
    while (command := commands.get()) is not None:
        try:
            say(value=femm.callfemm(command))
        except Exception as error:
            say(error=str(error), kind=type(error).__name__)
    femm.closefemm()


def _listen(commands: "SimpleQueue[str | None]", folder: str) -> None:
    """Passes commands on. If the caller is gone, however it went, ends what was started for it."""
    for line in sys.stdin:
        commands.put(json.loads(line))
    commands.put(None)  # on Windows FEMM closes when its COM object is released
    if sys.platform != "win32":
        shutil.rmtree(folder, ignore_errors=True)
        os.killpg(0, signal.SIGKILL)


if __name__ == "__main__":
    _main(*sys.argv[1:])
