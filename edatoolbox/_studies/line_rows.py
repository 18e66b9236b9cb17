"""The rows of one line of poses, from as few solves as give them truly."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Protocol

from edatoolbox._errors import SolverError, SpecError
from edatoolbox._evaluation.operating_point import Drive
from edatoolbox._losses.cores import SampledSolution, sampled
from edatoolbox._model.buildability import collision
from edatoolbox._model.coupler import Coupler, Position
from edatoolbox._model.mirrors import are_one
from edatoolbox._running.batch import Record, failure
from edatoolbox._solvers.base import Solution
from edatoolbox._studies.borrowed import Place, mirrored
from edatoolbox._studies.doubts import Reading, critical_poses, magnifies, reading_of
from edatoolbox._studies.interpolation import FEWEST_POSES, Stretch, stretches_of
from edatoolbox._studies.lines import Line, Use

SOLVED, MIRRORED, INTERPOLATED = "solved", "mirrored", "interpolated"
"""A row's `origin`."""


class Posed(Protocol):
    """A point of a sweep, ready for its solution. Points of one `series` differ only in their pose."""

    @property
    def coupler(self) -> Coupler: ...

    @property
    def drive(self) -> Drive: ...

    @property
    def series(self) -> Hashable: ...

    def record(self, pose: Position, solution: Solution) -> Record:
        """Its figures, from a `solution` in its own pose or in a mirror image of that."""


@dataclass
class LineRows:
    """Of the `points` on `line`, by name. Those in `saved` have ended in an earlier run.

    Which poses are solved depends on the line alone, so a run that resumes ends as a whole one does.
    """

    line: Line
    points: Mapping[str, Posed]
    saved: Mapping[str, Record]
    solve: Callable[[Coupler], Solution]
    _ended: list[tuple[str, Record]] = field(default_factory=list)
    _solved: set[int] = field(default_factory=set)
    _pending: dict[int, dict[str, Record]] = field(default_factory=dict)
    _series: dict[Hashable, dict[int, Reading]] = field(default_factory=lambda: defaultdict(dict))

    def rows(self, *, interpolate: bool) -> Iterator[tuple[str, Record]]:
        """Each new one. An interpolated row is held back until no doubt is left about it."""
        if interpolate and len(self.line.stops) >= FEWEST_POSES:
            yield from self._interpolate()
        for index in range(len(self.line.stops)):
            if index not in self._solved and index not in self._pending:
                yield from self._settle(index)
        while self._pending and (doubted := self._critical() & self._pending.keys()):
            for index in sorted(doubted):
                yield from self._settle(index)
        for records in self._pending.values():
            yield from (each for each in records.items() if each[0] not in self.saved)

    def _interpolate(self) -> Iterator[tuple[str, Record]]:
        places = self.line.places(coupler := self._coupler(0))
        for run, steps in self.line.smooth_runs(coupler, with_cores=self._is_driven):

            def solve(index: int, run: range = run) -> SampledSolution | None:
                return self._solve(run[index])

            for stretch in stretches_of(places[run.start : run.stop], steps, solve):
                yield from self._drain()
                for index in (run[each] for each in stretch.between):
                    if records := self._foretold(index, places[index], stretch):
                        self._pending[index] = records
                        self._note(index, records)
            yield from self._drain()

    def _foretold(self, index: int, place: Place, stretch: Stretch) -> dict[str, Record] | None:
        """The rows of a stop; None if they are not good enough."""
        records, marks = {}, {"origin": INTERPOLATED, "interpolation_error": stretch.error}
        try:
            solution = stretch.interpolant.at(place)
            for name, signs in self.line.stops[index].uses:
                point, own = self.points[name], mirrored(solution, signs)
                records[name] = record = point.record(self.line.stops[index].pose, own) | marks
                if magnifies(stretch.misfit.impedance, own.impedance, point.drive.charger, record):
                    return None
        except (SolverError, SpecError):
            return None
        return records

    def _settle(self, index: int) -> Iterator[tuple[str, Record]]:
        """Solves a stop, unless an earlier run has."""
        self._pending.pop(index, None)
        known = {name: self.saved.get(name) for name, _ in self.line.stops[index].uses}
        records = {n: own for n, own in known.items() if own and own.get("origin") != INTERPOLATED}
        if len(records) == len(known):
            self._note(index, records)
        else:
            self._solve(index)
        yield from self._drain()

    def _solve(self, index: int) -> SampledSolution | None:
        coupler, (pose, uses) = self._coupler(index), self.line.stops[index]
        solution, records = None, {}
        if collision(coupler):
            for name, _ in uses:
                problem = collision(self.points[name].coupler) or collision(coupler)
                records[name] = {"status": "collision", "error": problem}
        else:
            try:
                solution = sampled(coupler, self.solve(coupler), with_cores=self._is_driven)
            except (SolverError, SpecError) as error:
                records = {name: failure(error) for name, _ in uses}
            else:
                records = {use.name: self._record(use, pose, solution) for use in uses}
        self._solved.add(index)
        self._note(index, records)
        self._ended += [each for each in records.items() if each[0] not in self.saved]
        return solution

    def _record(self, use: Use, solved: Position, solution: SampledSolution) -> Record:
        point = self.points[use.name]
        try:
            record = point.record(solved, mirrored(solution, use.signs))
        except (SolverError, SpecError) as error:
            return failure(error)
        return record | {"origin": SOLVED if are_one(point.coupler.position, solved) else MIRRORED}

    def _note(self, index: int, records: Mapping[str, Record]) -> None:
        if len(self.line.stops) >= FEWEST_POSES:
            for name, signs in self.line.stops[index].uses:
                self._series[self.points[name].series, signs][index] = reading_of(records[name])

    def _critical(self) -> set[int]:
        return set().union(*map(critical_poses, self._series.values()))

    def _drain(self) -> list[tuple[str, Record]]:
        ended, self._ended = self._ended, []
        return ended

    def _coupler(self, index: int) -> Coupler:
        pose, uses = self.line.stops[index]
        return replace(self.points[uses[0].name].coupler, position=pose)

    @property
    def _is_driven(self) -> bool:
        """Whether anything sets the currents, so that the rows need B in the ferrite."""
        point = self.points[self.line.stops[0].uses[0].name]
        has_source = bool(point.drive.charger and point.drive.charger.source)
        return has_source or any(own.winding.current is not None for own in point.coupler.ports)
