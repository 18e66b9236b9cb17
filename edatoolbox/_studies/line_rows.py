"""The rows of one line of poses, from as few solves as give them truly."""

from collections import defaultdict
from collections.abc import Callable, Generator, Hashable, Iterator, Mapping
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import Protocol

from edatoolbox._errors import SolverError, SpecError
from edatoolbox._evaluation.operating_point import Drive
from edatoolbox._losses.cores import SampledSolution, sampled
from edatoolbox._model.buildability import collision
from edatoolbox._model.coupler import Coupler, Position
from edatoolbox._model.mirrors import are_one
from edatoolbox._running.batch import Record, failure
from edatoolbox._running.spare_cores import SpareCores
from edatoolbox._solvers.base import Solution
from edatoolbox._studies.borrowed import Place, as_node, mirrored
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


Records = dict[str, Record]
"""Those of the points at one stop, by name."""


class LineRows:
    """Of the `points` on `line`, by name. Those in `saved` have ended in an earlier run.

    Which poses are solved depends on the line alone, so a run that resumes ends as a whole one does,
    and it makes no difference whether it `may_fork` copies to share them.
    """

    def __init__(
        self,
        line: Line,
        points: Mapping[str, Posed],
        saved: Mapping[str, Record],
        solve: Callable[[Coupler], Solution],
        *,
        may_fork: bool,
    ) -> None:
        self.line, self.points, self.saved, self.solve = line, points, saved, solve
        self._solving = SpareCores(may_fork=may_fork)
        self._foretelling = SpareCores(may_fork=may_fork)
        self._ended: list[tuple[str, Record]] = []
        self._settled: set[int] = set()
        self._pending: dict[int, Records] = {}
        self._series: dict[Hashable, dict[int, Reading]] = defaultdict(dict)

    def rows(self, *, interpolate: bool) -> Iterator[tuple[str, Record]]:
        """Each new one. An interpolated row is held back until no doubt is left about it."""
        if interpolate and len(self.line.stops) >= FEWEST_POSES:
            yield from self._interpolate()
        left = set(range(len(self.line.stops))) - self._settled - self._pending.keys()
        yield from self._settle(left)
        while self._pending and (doubted := self._critical() & self._pending.keys()):
            yield from self._settle(doubted)
        for records in self._pending.values():
            yield from (each for each in records.items() if each[0] not in self.saved)

    def _interpolate(self) -> Iterator[tuple[str, Record]]:
        places = self.line.places(coupler := self._coupler(0))
        for run, steps in self.line.smooth_runs(coupler, with_cores=self._is_driven):
            solve = partial(self._nodes, run)
            for stretch in stretches_of(places[run.start : run.stop], steps, solve):
                yield from self._drain()

                def foretold(index: int, stretch: Stretch = stretch) -> Records:
                    return self._foretold(index, places[index], stretch) or self._exact(index)

                between = [run[each] for each in stretch.between]
                with closing(self._foretelling.in_turn(foretold, between)) as found:
                    for index, records in zip(between, found, strict=True):
                        self._take(index, records)
            yield from self._drain()

    def _nodes(self, run: range, along: list[int]) -> Generator[SampledSolution | None, None, None]:
        """The solutions at some places `along` a `run` of stops. Only those that are taken count."""
        indices = [run[each] for each in along]
        with closing(self._solving.in_turn(self._solved, indices)) as found:
            for index, (solution, records) in zip(indices, found, strict=True):
                self._take(index, records)
                yield solution

    def _foretold(self, index: int, place: Place, stretch: Stretch) -> Records | None:
        """None if they are not good enough."""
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

    def _settle(self, indices: set[int]) -> Iterator[tuple[str, Record]]:
        with closing(self._solving.in_turn(self._exact, sorted(indices))) as found:
            for index, records in zip(sorted(indices), found, strict=True):
                self._take(index, records)
                yield from self._drain()

    def _exact(self, index: int) -> Records:
        """From a solve, unless an earlier run has made one."""
        known = {name: self.saved.get(name) for name, _ in self.line.stops[index].uses}
        records = {n: own for n, own in known.items() if own and own.get("origin") != INTERPOLATED}
        return records if len(records) == len(known) else self._solved(index)[1]

    def _solved(self, index: int) -> tuple[SampledSolution | None, Records]:
        coupler, (pose, uses) = self._coupler(index), self.line.stops[index]
        if problem := collision(coupler):
            errors = {name: collision(self.points[name].coupler) or problem for name, _ in uses}
            return None, {name: {"status": "collision", "error": errors[name]} for name in errors}
        try:
            solution = sampled(coupler, self.solve(coupler), with_cores=self._is_driven)
        except (SolverError, SpecError) as error:
            return None, {name: failure(error) for name, _ in uses}
        records = {use.name: self._record(use, pose, solution) for use in uses}
        return as_node(solution), records

    def _record(self, use: Use, solved: Position, solution: SampledSolution) -> Record:
        point = self.points[use.name]
        try:
            record = point.record(solved, mirrored(solution, use.signs))
        except (SolverError, SpecError) as error:
            return failure(error)
        return record | {"origin": SOLVED if are_one(point.coupler.position, solved) else MIRRORED}

    def _take(self, index: int, records: Records) -> None:
        if any(own.get("origin") == INTERPOLATED for own in records.values()):
            self._pending[index] = records
        else:
            self._pending.pop(index, None)
            self._settled.add(index)
            self._ended += [each for each in records.items() if each[0] not in self.saved]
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
