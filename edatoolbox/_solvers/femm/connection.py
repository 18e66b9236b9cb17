"""One FEMM for this process, which cannot hang it or outlive it."""

import atexit
import os
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

from edatoolbox._errors import SolverError
from edatoolbox._solvers.femm import private_folder
from edatoolbox._solvers.femm.exit_watch import ExitWatch
from edatoolbox._solvers.femm.installation import (
    Installation,
    find_installation,
)
from edatoolbox._solvers.femm.keeper import Keeper
from edatoolbox._solvers.femm.session import ServerMissedError, Session

_DEFAULT_SECONDS = 600.0
_MOST_STARTS = 3


class Connection:
    """FEMM is started on first use, and again after a failure. Its files are in `folder`.

    `loaded` has the solutions that the running FEMM holds, with their sizes [bytes], the last used
    at the end. Hold `lock` while relying on it.
    """

    def __init__(self, installation: Installation) -> None:
        self.installation = installation
        self.folder = private_folder.private_folder()
        self.loaded: dict[Path, int] = {}
        self.lock = threading.RLock()
        self._owner = os.getpid()
        self._link_folder = Path(installation.femm_path) if installation.femm_path else None
        if installation.femmcli:
            self._link_folder = self.folder
        self._keeper = Keeper(self.folder, self._link_folder)
        self._session: Session | None = None
        atexit.register(self.close)

    def start(self) -> None:
        """Starts FEMM unless it runs. Raises SolverError, which says why it cannot."""
        seconds = _time_limit()
        with self.lock:
            for _ in range(_MOST_STARTS - 1):
                if not self._session:
                    with suppress(ServerMissedError):
                        self._start(seconds)
            if not self._session:
                self._start(seconds)

    def _start(self, seconds: float) -> None:
        try:
            self._session = Session(self.installation, self.folder, self._link_folder)
            worker = self._session.worker.pid
            self._keeper.watch([worker])
            self._session.wait_for_femm(seconds, lambda pid: self._keeper.watch([worker], [pid]))
            self._keeper.watch([worker, *(each.pid for each in self._session.femm.running())])
        except BaseException:
            self.stop()
            raise

    def call(self, command: str, watch: ExitWatch | None = None) -> Any:
        """pyfemm's reply to one Lua command. After any failure, or Ctrl-C, FEMM is ended."""
        with self.lock:
            self.start()
            assert self._session
            try:
                return self._session.call(command, _time_limit(), watch)
            except BaseException:
                self.stop()
                raise

    def stop(self) -> None:
        """Returns when this FEMM has ended. No other is touched, and the solutions' files stay."""
        session, self._session = self._session, None
        self.loaded.clear()
        if session:
            session.end()
            self._keeper.watch([])

    def close(self) -> None:
        if os.getpid() == self._owner:  # and not a forked child
            self.stop()
            private_folder.remove(self.folder)
            self._keeper.dismiss()


_connections: dict[tuple[int, Installation], Connection] = {}


def connection() -> Connection:
    """This process's connection to the FEMM that the environment names."""
    key = os.getpid(), find_installation()
    if key not in _connections:
        stop_femm()
        _connections[key] = Connection(key[1])
    return _connections[key]


def stop_femm() -> None:
    """Ends this process's FEMM, if it has one. It starts again when it is needed."""
    for (owner, _), each in _connections.items():
        if owner == os.getpid():
            with each.lock:
                each.stop()


def release_shared_femm() -> None:
    """Under Wine one process at a time can have FEMM, so a worker does not keep it while it idles."""
    if any(installation.femm_path for _, installation in _connections):
        stop_femm()


def _time_limit() -> float:
    text = os.environ.get("EDATOOLBOX_FEMM_TIMEOUT", str(_DEFAULT_SECONDS))
    with suppress(ValueError):
        if (seconds := float(text)) > 0:
            return seconds
    raise SolverError(f'EDATOOLBOX_FEMM_TIMEOUT = "{text}": not a time; give seconds, such as 600')
