"""One hidden FEMM for this process, which cannot hang it or outlive it."""

import atexit
import json
import os
import shutil
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

import psutil

from edatoolbox._errors import SolverError
from edatoolbox._solvers.femm import link
from edatoolbox._solvers.femm.installation import (
    INSTALL_PYFEMM,
    INSTALL_PYWIN32,
    REGISTER_COM,
    Installation,
    find_installation,
    private_folder,
)

_START_SECONDS = 30.0
_DEFAULT_SECONDS = 600.0
_POLL_SECONDS = 0.25
_POLLS_TO_BE_SURE = 8  # that FEMM is gone, and not merely slow to appear


class Connection:
    """FEMM is started on first use, and again after a failure. Its files are in `folder`."""

    def __init__(self, installation: Installation) -> None:
        self.installation = installation
        self.folder = private_folder()
        self._owner = os.getpid()
        self._lock = threading.Lock()
        self._worker: subprocess.Popen[str] | None = None
        self._watched = False
        self._replies: SimpleQueue[dict[str, Any] | None] = SimpleQueue()
        self._held = ExitStack()
        atexit.register(self.close)

    def call(self, command: str) -> Any:
        """pyfemm's reply to one Lua command. After any failure, or Ctrl-C, FEMM is ended."""
        seconds = _time_limit()
        with self._lock:
            try:
                if self._worker is None:
                    self._start(min(seconds, _START_SECONDS))
                assert self._worker and self._worker.stdin
                with suppress(OSError):  # a dead worker is reported while waiting for it
                    print(json.dumps(command), file=self._worker.stdin, flush=True)
                reply = self._reply(seconds, "in mid-solve")
                if "error" in reply:
                    crashed = reply["kind"] == "com_error"
                    what = "crashed in mid-solve" if crashed else "gave an error"
                    raise SolverError(f"FEMM {what}: {reply['error']}; {_WAY_OUT}")
                return reply["value"]
            except BaseException:
                self.stop()
                raise

    def stop(self) -> None:
        """Ends the worker, and FEMM with it. No other FEMM is touched."""
        worker, self._worker = self._worker, None
        if worker:
            processes = self._femm_processes(worker)
            worker.kill()
            for process in processes:
                with suppress(psutil.Error):
                    process.kill()
            worker.wait()
        with suppress(OSError):
            self._held.close()

    def close(self) -> None:
        if os.getpid() == self._owner:  # and not a forked child
            self.stop()
            shutil.rmtree(self.folder, ignore_errors=True)

    def _start(self, seconds: float) -> None:
        installation = self.installation
        paths = [installation.wine_path, installation.femm_path]
        if installation.femmcli:
            link.install(self.folder, installation.femmcli)
            paths = [str(self.folder)] * 2
        elif installation.femm_path:
            self._reserve(Path(installation.femm_path))
        self._replies, self._watched = SimpleQueue(), False
        with (self.folder / "femm.log").open("wb") as log:
            self._worker = worker = subprocess.Popen(
                [
                    sys.executable,
                    "-P",
                    str(Path(__file__).with_name("worker.py")),
                    self.folder,
                    *paths,
                ],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                cwd=self.folder,
                encoding="ascii",
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        assert worker.stdin
        self._held.callback(worker.stdin.close)
        threading.Thread(target=_relay, args=(worker, self._replies), daemon=True).start()
        reply = self._reply(_START_SECONDS, "on start-up")
        if "error" not in reply:
            self._watched = os.name != "nt"  # a COM server has no folder of ours until it answers
            reply = self._reply(seconds, "on start-up")
        if "error" in reply:
            raise SolverError(start_up_problem(reply))
        self._watched = bool(self._femm_processes(worker))

    def _reserve(self, femm_folder: Path) -> None:
        """Under Wine, commands pass through one file beside femm.exe, which cannot be shared."""
        if sys.platform != "win32":
            import fcntl

            descriptor = os.open(femm_folder, os.O_RDONLY)
            self._held.callback(os.close, descriptor)
            try:
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise SolverError(
                    f"another process is using the FEMM in {femm_folder}, and under Wine only one "
                    "can; wait for it, use --jobs 1, or use xfemm's femmcli"
                ) from None

    def _reply(self, seconds: float, when: str) -> dict[str, Any]:
        assert self._worker
        deadline, absent = time.monotonic() + seconds, 0
        while time.monotonic() < deadline:
            try:
                reply = self._replies.get(timeout=_POLL_SECONDS)
            except Empty:
                absent = (
                    absent + 1 if self._watched and not self._femm_processes(self._worker) else 0
                )
                if absent < _POLLS_TO_BE_SURE:
                    continue
                reply = None
            if reply is None:
                log = (self.folder / "femm.log").read_text(errors="replace").strip().split("\n")[-1]
                last_words = f" ({log[:200]})" if log else ""
                raise SolverError(f"FEMM crashed {when}{last_words}; {_WAY_OUT}")
            return reply
        raise SolverError(
            f"FEMM stalled {when}: no answer in {seconds:g} s. For a large model raise "
            f"EDATOOLBOX_FEMM_TIMEOUT; otherwise {_WAY_OUT}"
        )

    def _femm_processes(self, worker: "subprocess.Popen[str]") -> list[psutil.Process]:
        """What was started for us, by its working folder and, off Windows, its session.

        Windows starts a COM server itself, so FEMM is no child of ours; but pyfemm moves it into
        the worker's folder, which nothing else knows.
        """
        found = []
        for process in psutil.process_iter():
            with suppress(psutil.Error, OSError):
                if sys.platform == "win32":
                    ours = Path(process.cwd()) == self.folder
                else:
                    ours = os.getsid(process.pid) == worker.pid
                if (
                    ours
                    and process.pid not in (worker.pid, self._owner)
                    and process.status() != "zombie"
                ):
                    found += [process, *process.children(recursive=True)]
        return found


_WAY_OUT = 'run "edatoolbox doctor", or use --solver analytic'
_connections: dict[tuple[int, Installation], Connection] = {}


def connection() -> Connection:
    """This process's connection to the FEMM that the environment names."""
    key = os.getpid(), find_installation()
    if key not in _connections:
        for (owner, _), other in _connections.items():
            if owner == os.getpid():
                other.stop()
        _connections[key] = Connection(key[1])
    return _connections[key]


def start_up_problem(reply: dict[str, Any]) -> str:
    """What the worker's failure to open FEMM means for the user."""
    if reply["kind"] in ("ImportError", "ModuleNotFoundError"):
        windows_only = str(reply["module"]).lstrip("_").startswith(("win32", "pywin", "pythoncom"))
        return INSTALL_PYWIN32 if windows_only else INSTALL_PYFEMM
    if reply["kind"] == "com_error":
        return f"{REGISTER_COM} (Windows said: {reply['error']})"
    return f"FEMM did not start: {reply['error']}; {_WAY_OUT}"


def _relay(worker: "subprocess.Popen[str]", replies: "SimpleQueue[dict[str, Any] | None]") -> None:
    assert worker.stdout
    with worker.stdout, suppress(ValueError):
        for line in worker.stdout:
            replies.put(json.loads(line))
    replies.put(None)


def _time_limit() -> float:
    text = os.environ.get("EDATOOLBOX_FEMM_TIMEOUT", str(_DEFAULT_SECONDS))
    with suppress(ValueError):
        if (seconds := float(text)) > 0:
            return seconds
    raise SolverError(f'EDATOOLBOX_FEMM_TIMEOUT = "{text}": not a time; give seconds, such as 600')
