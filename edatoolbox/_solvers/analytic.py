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
        return None

    def solve(self, coupler: Coupler) -> Solution:
        pads = place(coupler)
        route: type[CoaxialSolution] | type[SpatialSolution] = CoaxialSolution
        if not all(placed.is_coaxial for placed in pads):
            from analytic.spatial.solver import SpatialSolution as route
        solved = route(pads, coupler.frequency, _REFINEMENT[self.mesh])
        return Solution(
            solved.impedances.matrix, partial(heat_from, solved.impedances), solved.field
        )
