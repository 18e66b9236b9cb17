"""The latest solved poses of a spec's pads, with all that has been read from their fields."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

from edatoolbox._losses.cores import cores_of, sampled
from edatoolbox._model.coupler import Coupler, Position
from edatoolbox._needs.boundary import Boundary, field_limit
from edatoolbox._solvers.base import Solution, Solver
from edatoolbox._solvers.selection import solve
from edatoolbox._spec.plan import Plan
from edatoolbox._spec.thermal_schema import ThermalTable

if TYPE_CHECKING:
    from edatoolbox._thermal.pads import HeatedCoupler

_KEPT = {
    "analytic": 36
}  # a usual envelope's distinct poses, so that other capacitors need no solve
_KEPT_OF_OTHERS = 1  # finite elements take gigabytes each


@dataclass(frozen=True)
class Pose:
    coupler: Coupler
    solution: Solution
    boundary: Boundary | None
    thermal: ThermalTable | None
    home: Position | None

    @cached_property
    def heated(self) -> "HeatedCoupler | None":
        if self.thermal is None:
            return None
        from edatoolbox._thermal.pads import HeatedCoupler

        cores = cores_of(self.coupler, self.solution)
        return HeatedCoupler(self.coupler, self.solution, cores, self.thermal, self.home)


class Poses:
    """For any pads under the [limits] and the [thermal] of `plan`."""

    def __init__(self, plan: Plan, solver: Solver) -> None:
        self.solver, self._level = solver, field_limit(plan.table)
        self._radius = plan.table.limits and plan.table.limits.boundary
        self._thermal, self._home = plan.table.thermal, plan.assembled().position
        self.of = lru_cache(_KEPT.get(solver.name, _KEPT_OF_OTHERS))(self._solved)

    def _solved(self, coupler: Coupler) -> Pose:
        solution, boundary = sampled(coupler, solve(self.solver, coupler)), None
        if self._level and self._radius:
            boundary = Boundary(coupler, solution, self.solver.name, self._radius, self._level)
        return Pose(coupler, solution, boundary, self._thermal, self._home)
