"""Finds the programs that were started for one private folder, and ends them. No other is touched."""

import os
import sys
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path, PureWindowsPath

import psutil

POLL_SECONDS = 0.25
"""How often the processes are looked at while FEMM is waited for."""

FEMM, MESHER, SOLVER = "femm.exe", "triangle.exe", "fkn.exe"
# The system's own programs, which may descend from the worker but are shared or end by themselves.
_SYSTEM_PROGRAMS = ("conhost.exe", "explorer.exe", "wineserver", "wineserver32", "wineserver64")
_KILL_SECONDS = 5.0
_UNREADABLE = (psutil.Error, OSError)


class FemmProcesses:
    """FEMM, and what it started, for the worker whose process is `worker`.

    No one sign finds them all. Windows starts a COM server itself, pyfemm's shell orphans the
    FEMM under Wine, and Wine gives the mesher and the solver sessions of their own. So each is
    known by descent, by the worker's session, or as a FEMM program that works in `folder`.
    A COM server that has not yet answered has none of these signs, and is named by `presume`.
    """

    def __init__(self, folder: Path, worker: int, known: Iterable[int] = ()) -> None:
        self._folder, self._session = folder, worker
        self._workers, self._known = _processes([worker]), set(_processes(known))
        self._presumed: dict[psutil.Process, str] = {}

    def presume(self, servers: Iterable[int]) -> None:
        """Takes these COM servers for ours, while each stays in the folder that it started in.

        pyfemm's first command moves a FEMM to its caller's folder, so one that moves elsewhere is
        another's after all.
        """
        self._presumed = {}
        for server in _processes(servers):
            with suppress(*_UNREADABLE):
                self._presumed[server] = server.cwd()

    def running(self) -> list[psutil.Process]:
        """Those that have not ended. Each is remembered, in case its sign is lost later."""
        for process in psutil.process_iter():
            with suppress(*_UNREADABLE):
                if self._in_session(process) or self._works_in_folder(process):
                    self._known.add(process)
        for parent in [*self._workers, *self._known]:
            with suppress(*_UNREADABLE):
                self._known.update(parent.children(recursive=True))
        self._known = {each for each in self._known if _is_alive(each) and not self._is_other(each)}
        return list(self._known.union(filter(self._has_stayed, self._presumed)))

    def programs(self) -> set[str]:
        """The file names of those that run."""
        return set(map(_program, self.running()))

    def still_runs(self) -> bool:
        """Looks through every process only when none of those already found is left."""
        return any(map(_is_alive, self._known)) or bool(self.running())

    def interrupt(self) -> None:
        """On Windows, presses Escape, upon which FEMM ends its script and its solver.

        It can then be released like an idle one. Closing its window in mid-script crashes it.
        """
        if sys.platform == "win32":
            with suppress(Exception):  # pywin32 has errors of its own, and a window may just go
                _press_escape({process.pid for process in self.running()})

    def end(self, patience: float) -> None:
        """Waits `patience` [s] for FEMM to close as it was asked, and then kills what is left."""
        try:
            wait_until(lambda: not self.running(), patience)
        finally:  # a second Ctrl-C only cuts the wait short
            wait_until(self._kill, _KILL_SECONDS)

    def _kill(self) -> bool:
        """Whether nothing was left to kill."""
        left = [*self.running(), *filter(_is_alive, self._workers)]
        for process in left:
            with suppress(*_UNREADABLE):
                process.kill()
        return not left

    def _in_session(self, process: psutil.Process) -> bool:
        if sys.platform == "win32":
            return False
        return os.getsid(process.pid) == self._session

    def _works_in_folder(self, process: psutil.Process) -> bool:
        if _program(process) not in (FEMM, MESHER, SOLVER):
            return False
        readable = _last_thread(process) if _is_zombie(process) else process
        return any(self._folder.name in text for text in [*readable.cmdline(), readable.cwd()])

    def _has_stayed(self, server: psutil.Process) -> bool:
        with suppress(*_UNREADABLE):
            return _is_alive(server) and server.cwd() == self._presumed[server]
        return False

    def _is_other(self, process: psutil.Process) -> bool:
        program = _program(process)
        if os.name == "nt" and program.startswith("python") and process not in self._workers:
            self._workers.append(process)  # in a virtual environment the first is only a launcher
        return process in self._workers or program in _SYSTEM_PROGRAMS


def com_servers() -> set[psutil.Process]:
    """This user's FEMMs that were started through COM, by any program."""
    servers = set()
    for process in psutil.process_iter():
        with suppress(*_UNREADABLE):
            is_server = _program(process) == FEMM and "-Embedding" in process.cmdline()
            if is_server and process.username() == psutil.Process().username():
                servers.add(process)
    return servers


def wait_until(condition: Callable[[], bool], seconds: float) -> bool:
    """Whether `condition` came true within `seconds`."""
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.03)
    return True


def _processes(pids: Iterable[int]) -> list[psutil.Process]:
    found = []
    for pid in pids:
        with suppress(*_UNREADABLE):
            found.append(psutil.Process(pid))
    return found


def _program(process: psutil.Process) -> str:
    """The file name of its program, in lower case, or "" if that cannot be read."""
    with suppress(*_UNREADABLE):
        return str(process.name()).lower()
    with suppress(*_UNREADABLE, IndexError):
        return PureWindowsPath(process.cmdline()[0]).name.lower()
    return ""


def _is_alive(process: psutil.Process) -> bool:
    try:
        return bool(process.is_running()) and (not _is_zombie(process) or process.num_threads() > 1)
    except _UNREADABLE:
        return False


def _is_zombie(process: psutil.Process) -> bool:
    """Whether its first thread has ended. Others may live on, as in a mesher that hangs on exit."""
    # On Windows there are no zombies, and asking for a status is slow.
    return os.name != "nt" and process.status() == psutil.STATUS_ZOMBIE


def _last_thread(process: psutil.Process) -> psutil.Process:
    """Linux shows a zombie's command line and folder only under a thread that still lives."""
    living = [thread.id for thread in process.threads() if thread.id != process.pid]
    return psutil.Process(living[-1]) if living else process


def _press_escape(pids: set[int]) -> None:
    import win32con
    import win32gui
    import win32process

    def press_if_ours(window: int, _: None) -> bool:
        is_ours = win32process.GetWindowThreadProcessId(window)[1] in pids
        if is_ours and win32gui.GetWindowText(window).startswith("femm"):  # the main window
            win32gui.PostMessage(window, win32con.WM_KEYDOWN, win32con.VK_ESCAPE, 0)
        return True

    win32gui.EnumWindows(press_if_ours, None)
