"""The rows of the M-optimizer: one pair of pads, with its own tuning, in its poses."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from algorithms.m_optimizer import Coupling, worst_pose
from edatoolbox._circuits.charger import Charger
from edatoolbox._circuits.tuning import tuned
from edatoolbox._errors import SolverError, SpecError
from edatoolbox._model.buildability import collision
from edatoolbox._model.coupler import Coupler, Position
from edatoolbox._running.batch import Record, failure
from edatoolbox._running.points import PointSolver
from edatoolbox._solvers.base import Solution
from edatoolbox._solvers.selection import solve
from edatoolbox._steps import Steps, in_step


@dataclass(frozen=True)
class PairSolver:
    """Gives a pair's row in the worst of `poses`, with its `circuit` tuned at the spec's position."""

    points: PointSolver
    circuit: Charger | None
    poses: Sequence[Position]
    objective: str

    def __call__(
        self, pairs: Mapping[str, Coupler], saved: Mapping[str, Record]
    ) -> Iterator[tuple[str, Record]]:
        return in_step(
            {name: self._record(own) for name, own in pairs.items() if name not in saved}
        )

    def in_each_pose(
        self, pair: Coupler, poses: Mapping[str, Position], saved: Mapping[str, Record]
    ) -> Iterator[tuple[str, Record]]:
        """The rows of one `pair`, which is known to be clear of collision in the `poses`."""
        points, _ = self._tuned(pair, None)
        for name, pose in poses.items():
            if name not in saved:
                coupler = replace(pair, position=pose)
                try:
                    record = points.record(coupler, solve(points.solver, coupler))
                except (SolverError, SpecError) as error:
                    record = failure(error)
                yield name, points.row(coupler, record)

    def _record(self, pair: Coupler) -> Steps[Record]:
        try:
            return (yield from self._row(pair))
        except (SolverError, SpecError) as error:
            return failure(error)

    def _row(self, pair: Coupler) -> Steps[Record]:
        posed = [
            pair if own == pair.position else replace(pair, position=own) for own in self.poses
        ]
        for coupler in [*posed, pair] if self.circuit else posed:
            if problem := collision(coupler):
                return self.points.row(coupler, {"status": "collision", "error": problem})
        solutions = {each.position: solve(self.points.solver, each) for each in posed}
        yield
        couplings = [_coupling_of(solutions[pose], pair.omega) for pose in self.poses]
        index, score = worst_pose(couplings, self.objective)
        worst, solution = posed[index], solutions[self.poses[index]]
        points, untuned = self._tuned(pair, solutions.get(pair.position))
        yield
        row = points.row(worst, (yield from points.record_in_steps(worst, solution)))
        return row | {"score": score, "warnings": row["warnings"] + untuned}

    def _tuned(self, pair: Coupler, nominal: Solution | None) -> tuple[PointSolver, list[str]]:
        """With the pair's own circuit, or else a warning. `nominal` is its solution, if that is known."""
        points = self.points
        if not self.circuit:
            return points, []
        nominal = nominal or solve(points.solver, pair)
        try:
            is_qi = any(side.network == "qi" for side in self.circuit.sides)
            apart = [solve(points.solver, pair.alone(i)).impedance for i in (0, 1) if is_qi]
            alone = [float(each[0, 0].imag) / pair.omega for each in apart]
            charger = tuned(self.circuit, nominal.impedance, alone)
        except SpecError as error:
            return points, [f"its circuit cannot be tuned: {error}"]
        return replace(points, drive=points.drive._replace(charger=charger)), []


def _coupling_of(solution: Solution, omega: float) -> Coupling:
    own, mutual = solution.impedance.diagonal(), float(solution.impedance[1, 0].imag)
    first, second = (own.imag / own.real).tolist()
    return Coupling(mutual / float(own.imag.prod()) ** 0.5, mutual / omega, (first, second))
