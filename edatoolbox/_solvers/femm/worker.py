"""The only code that calls pyfemm. It runs as a process of its own, in the private folder.

pyfemm has no time-out, so a caller that must not hang has to be able to end it. One line of JSON
comes in for each Lua command, and one goes out for each reply. At start-up it says that pyfemm is
loaded, waits for a line that tells it to open FEMM, and says that FEMM is open.

It has one thread only: on Windows, a thread that is blocked on piped input can hang another that
loads a DLL, as COM does.
"""

import json
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any


def main(wine_path: str, femm_path: str) -> None:
    replies = os.fdopen(os.dup(1), "w", encoding="ascii")
    os.dup2(2, 1)  # what pyfemm or FEMM prints goes to the log

    def say(**message: Any) -> None:
        with suppress(OSError):  # the caller is gone, and FEMM is still to be released
            print(json.dumps(message, default=repr), file=replies, flush=True)

    try:
        import femm

        if sys.platform == "win32":
            import win32com.client  # noqa: F401  # without it, pyfemm would complain about Wine
        say(by_com=femm.windowsOS)
        if not sys.stdin.readline():
            return
        femm.openfemm(1, winepath=wine_path, femmpath=femm_path)
        femm.callfemm("main_minimize()")  # as COM starts it; FEMM then draws nothing
    except Exception as error:
        say(error=str(error), kind=type(error).__name__, module=getattr(error, "name", None))
        return
    os.chdir(Path.cwd().parent)  # Windows cannot remove a working folder
    say(value="open")
    for line in sys.stdin:
        try:
            say(value=femm.callfemm(json.loads(line)))
        except Exception as error:
            say(error=str(error), kind=type(error).__name__)
    if femm.windowsOS:  # on the file link the caller asks FEMM itself
        femm.closefemm()
