"""The `analytic` solver: integral equations on the plates."""

from dataclasses import dataclass
from functools import partial
from typing import ClassVar

from analytic.coaxial.solver import CoaxialSolution
from edatoolbox._model.coupler import Coupler
from edatoolbox._model.placement import place
from edatoolbox._solvers.base import Solution, heat_from

_REFINEMENT = {"draft": 0.7, "normal": 1.0, "fine": 1.5}


@dataclass(frozen=True)
class AnalyticSolver:
    name: ClassVar[str] = "analytic"
    mesh: str = "normal"

    def objection(self, coupler: Coupler, *, exactly: bool = False) -> str | None:
        if not all(placed.is_coaxial for placed in place(coupler)):
            return "it models only round pads on one axis"
        return None

    def solve(self, coupler: Coupler) -> Solution:
        solved = CoaxialSolution(place(coupler), coupler.frequency, _REFINEMENT[self.mesh])
        return Solution(
            solved.impedances.matrix, partial(heat_from, solved.impedances), solved.field
        )
