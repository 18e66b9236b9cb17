"""Notices a mesher or a solver that has written its last file and does not exit.

Each ends from a second thread while its first still draws a window, and now and then that
deadlocks. FEMM then waits for it for ever.
"""

import math
from contextlib import suppress
from pathlib import Path

from edatoolbox._errors import SolverError
from edatoolbox._solvers.femm.processes import MESHER, POLL_SECONDS, SOLVER, FemmProcesses

_LAST_FILES = {MESHER: ".edge", SOLVER: ".ans"}


class HungOnExit(SolverError):
    """The model is not at fault, so the solve is worth another try."""


class ExitWatch:
    """Watches the solve of `model`. A program has `patience` [s] to exit once its file is written."""

    def __init__(self, model: Path, patience: float) -> None:
        self._model = model
        # Counted in polls and not by the clock, which runs on while a computer sleeps.
        self._polls_allowed, self._quiet_polls = math.ceil(patience / POLL_SECONDS), 0
        self._sizes: dict[str, int] = {}

    def poll(self, femm: FemmProcesses) -> None:
        """Raises HungOnExit if a program of `femm` has overstayed."""
        before, self._sizes = self._sizes, self._written()
        self._quiet_polls = self._quiet_polls + 1 if self._sizes and self._sizes == before else 0
        if self._quiet_polls >= self._polls_allowed:
            self._quiet_polls = 0
            for program in femm.programs() & self._sizes.keys():
                raise HungOnExit(f"FEMM's {program} did its work but did not exit")

    def _written(self) -> dict[str, int]:
        """The size [bytes] of each program's last file, if it has begun it."""
        sizes = {}
        for program, suffix in _LAST_FILES.items():
            with suppress(OSError):
                sizes[program] = self._model.with_suffix(suffix).stat().st_size
        return sizes
