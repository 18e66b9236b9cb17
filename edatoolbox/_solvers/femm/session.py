"""One worker and its FEMM, from start to end: waiting for replies, and closing in good order."""

import json
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

from edatoolbox._errors import SolverError
from edatoolbox._solvers.femm import file_link, link
from edatoolbox._solvers.femm.com_server import ask_for_server
from edatoolbox._solvers.femm.exit_watch import ExitWatch
from edatoolbox._solvers.femm.helper import start_helper
from edatoolbox._solvers.femm.installation import (
    INSTALL_PYFEMM,
    INSTALL_PYWIN32,
    REGISTER_COM,
    Installation,
)
from edatoolbox._solvers.femm.processes import POLL_SECONDS, FemmProcesses, wait_until

_START_SECONDS = 60.0
_POLLS_TO_BE_SURE = 8  # that FEMM is gone, and not merely slow to appear
_CLOSING_SECONDS = 15.0  # for an idle FEMM to close
_BUSY_CLOSING_SECONDS = 2.0  # a busy one may never heed, and Ctrl-C is waiting
_WAY_OUT = 'run "edatoolbox doctor", or use --solver analytic'


class ServerMissedError(SolverError):
    """COM started a FEMM, but did not hand it over. Another try may well succeed."""


class Session:
    """FEMM works in `folder`. `link_folder` holds the file link, and is None for COM."""

    def __init__(self, installation: Installation, folder: Path, link_folder: Path | None) -> None:
        self._folder, self._link_folder = folder, link_folder
        self._replies: SimpleQueue[dict[str, Any] | None] = SimpleQueue()
        self._starting, self._busy, self._watched = False, True, False
        paths = [installation.wine_path, installation.femm_path]
        with ExitStack() as held:
            if link_folder:
                held.enter_context(file_link.reserved(link_folder))
            if installation.femmcli:
                link.install(folder, installation.femmcli)
                paths = [str(folder)] * 2
            # Nameless and outside the folder, which a program that holds it would keep on Windows.
            self._log = held.enter_context(tempfile.TemporaryFile(dir=folder.parent))
            self.worker = start_helper(
                "worker",
                *paths,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._log,
                cwd=folder,
            )
            self._held = held.pop_all()
        self.femm = FemmProcesses(folder, self.worker.pid)
        threading.Thread(target=self._relay, daemon=True).start()

    def wait_for_femm(self, seconds: float, on_presuming: Callable[[int], None]) -> None:
        """`on_presuming` is given the process of a COM server that has yet to answer."""
        server_appeared = False
        try:
            reply = self._reply(_START_SECONDS, "on start-up")
            if "error" not in reply:
                if reply["by_com"]:
                    server_appeared = self._open_by_com(seconds, on_presuming)
                else:
                    self._open()
                self._watched = not reply["by_com"]  # a COM server may show no sign yet
                reply = self._reply(min(seconds, _START_SECONDS), "on start-up")
        except SolverError:
            self._starting = False
            raise
        self._starting = self._busy = False
        if "error" in reply and server_appeared:
            raise ServerMissedError(
                f"FEMM started, but COM did not connect to it (Windows said: {reply['error']}); "
                f"close any other program that drives FEMM, {_WAY_OUT}"
            )
        if "error" in reply:
            raise SolverError(start_up_problem(reply))
        self.femm.presume([])  # ours now works in our folder
        self._watched = bool(self.femm.running())

    def call(self, command: str, seconds: float, watch: ExitWatch | None = None) -> Any:
        self._busy = True
        self._send(command)
        reply = self._reply(seconds, "in mid-solve", watch)
        self._busy = False
        if "error" in reply:
            what = "crashed in mid-solve" if reply["kind"] == "com_error" else "gave an error"
            raise SolverError(f"FEMM {what}: {reply['error']}; {_WAY_OUT}")
        return reply["value"]

    def end(self) -> None:
        """Asks FEMM to close and waits for it, before anything is killed."""
        assert self.worker.stdin
        with self._held:
            try:
                if self._starting:  # after Ctrl-C: a FEMM that is on its way cannot yet be asked
                    self._busy = not wait_until(self._has_replied, _CLOSING_SECONDS)
                if self.femm.running() and self._link_folder:
                    file_link.ask_to_quit(self._link_folder)
                if self._busy:
                    self.femm.interrupt()
                with suppress(OSError):
                    self.worker.stdin.close()  # upon which the worker releases a COM server
                if not self._busy:
                    wait_until(lambda: self.worker.poll() is not None, _CLOSING_SECONDS)
            finally:
                self.femm.end(_BUSY_CLOSING_SECONDS if self._busy else _CLOSING_SECONDS)
                self.worker.wait()

    def _open(self) -> None:
        self._starting = True
        self._send("open")

    def _open_by_com(self, seconds: float, on_presuming: Callable[[int], None]) -> bool:
        """Whether any server appeared."""

        def presume(server: int) -> None:
            self.femm.presume([server])
            on_presuming(server)

        return ask_for_server(self._open, self._has_replied, presume, self._folder.parent, seconds)

    def _send(self, line: str) -> None:
        with suppress(OSError):  # a dead worker is reported while waiting for it
            print(json.dumps(line), file=self.worker.stdin, flush=True)

    def _has_replied(self) -> bool:
        return not self._replies.empty()

    def _reply(self, seconds: float, when: str, watch: ExitWatch | None = None) -> dict[str, Any]:
        deadline, absent = time.monotonic() + seconds, 0
        while time.monotonic() < deadline:
            try:
                reply = self._replies.get(timeout=POLL_SECONDS)
            except Empty:
                if watch:
                    watch.poll(self.femm)
                absent = absent + 1 if self._watched and not self.femm.still_runs() else 0
                if absent < _POLLS_TO_BE_SURE:
                    continue
                reply = None
            if reply is None:
                self._log.seek(0)
                log = self._log.read().decode(errors="replace").strip().split("\n")[-1]
                last_words = f" ({log[:200]})" if log else ""
                raise SolverError(f"FEMM crashed {when}{last_words}; {_WAY_OUT}")
            return reply
        raise SolverError(
            f"FEMM stalled {when}: no answer in {seconds:g} s. For a large model raise "
            f"EDATOOLBOX_FEMM_TIMEOUT; otherwise {_WAY_OUT}"
        )

    def _relay(self) -> None:
        assert self.worker.stdout
        with self.worker.stdout, suppress(ValueError):
            for line in self.worker.stdout:
                self._replies.put(json.loads(line))
        self._replies.put(None)


def start_up_problem(reply: dict[str, Any]) -> str:
    """What the worker's failure to open FEMM means for the user."""
    if reply["kind"] in ("ImportError", "ModuleNotFoundError"):
        windows_only = str(reply["module"]).lstrip("_").startswith(("win32", "pywin", "pythoncom"))
        return INSTALL_PYWIN32 if windows_only else INSTALL_PYFEMM
    if reply["kind"] == "com_error":
        return f"{REGISTER_COM} (Windows said: {reply['error']})"
    return f"FEMM did not start: {reply['error']}; {_WAY_OUT}"
