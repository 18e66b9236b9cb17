"""Searches the box [-1, 1]ⁿ for the least and the greatest of several figures at once.

Against one capacitor, a resonance's power or squared amplitude is nearly 1/(a + bx + cx²). So a
parabola through the reciprocals of three samples points at its peak, however narrow that is. The
most promising lines of a survey are searched in that way, and then every axis from the best point.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

Point = tuple[float, ...]
Figures = Mapping[str, Sequence[float]]
"""Each figure is the largest of its parts, as the largest voltage is of the capacitors'."""

_GAIN = 3e-4  # of a figure: a smaller promise is not worth a solve
_CLOSEST = 2e-3  # between two samples on a line
_LINES_TRIED = 3
_MOST_ON_A_LINE, _MOST_ROUNDS = 6, 6
_SCAN = [step / 16 for step in range(1, 16)]


class Goal(NamedTuple):
    """The greatest of the `figure` if `sign` is 1, and its least if -1."""

    figure: str
    sign: int


class _Line(NamedTuple):
    """Through `start` along `direction`. `samples` are the solved points on it, by their distance."""

    start: Point
    direction: Point
    samples: dict[float, Point]

    def at(self, distance: float) -> Point:
        return tuple(
            round(own + distance * step, 9) + 0.0
            for own, step in zip(self.start, self.direction, strict=True)
        )


class _OutOfSolves(Exception):
    pass


def search_extremes(
    solve: Callable[[Point], Figures],
    goals: Sequence[Goal],
    survey: Sequence[Point],
    most_solves: int,
) -> bool:
    """Calls `solve` at each point of the `survey`, and then wherever an extreme may lie; the caller
    keeps what it needs of those. Says whether the search ended within `most_solves`."""
    search = _Search(solve, survey, most_solves)
    try:
        for goal in goals:
            search.follow_survey(goal)
        # Twice, since one figure's search may find a better start for an earlier one.
        for goal in [*goals, *goals]:
            search.climb(goal)
    except _OutOfSolves:
        return False
    return True


class _Search:
    def __init__(
        self, solve: Callable[[Point], Figures], survey: Sequence[Point], most_solves: int
    ) -> None:
        self._solve, self._most_solves = solve, most_solves
        self._found = {point: solve(point) for point in survey}
        self._size = len(survey[0])
        self._lines: dict[tuple[Point, Point], _Line] = {}
        self._surveyed = [
            line
            for point in survey
            for axis, own in enumerate(point)
            if own == 0 and len((line := self._along_axis(point, axis)).samples) > 2
        ]

    def follow_survey(self, goal: Goal) -> None:
        promises = [(self._promise(goal, line)[0], line) for line in self._surveyed]
        promises = [each for each in promises if each[0] > -math.inf]
        for _, line in sorted(promises, key=lambda each: -each[0])[:_LINES_TRIED]:
            self._search_line(goal, line, rival=self._score(goal, self._best(goal)))

    def climb(self, goal: Goal) -> None:
        """Along each axis in turn, and then along their net move, which follows a slanting ridge."""
        best = self._best(goal)
        for _ in range(_MOST_ROUNDS):
            start = best
            for axis in range(self._size):
                best = self._search_line(goal, self._along_axis(best, axis))
            if not _is_gain(self._score(goal, best), self._score(goal, start)):
                return
            # An axis that has reached its end stays there.
            move = tuple((b - a) * (abs(b) < 1) for a, b in zip(start, best, strict=True))
            if sum(map(bool, move)) > 1:
                longest = max(map(abs, move))
                slanting = _Line(best, tuple(step / longest for step in move), {0.0: best})
                best = self._search_line(goal, slanting)

    def _score(self, goal: Goal, point: Point) -> float:
        return goal.sign * max(self._found[point][goal.figure])

    def _best(self, goal: Goal, points: Iterable[Point] = ()) -> Point:
        return max(points or self._found, key=partial(self._score, goal))

    def _along_axis(self, point: Point, axis: int) -> _Line:
        start = (*point[:axis], 0.0, *point[axis + 1 :])
        direction = tuple(float(index == axis) for index in range(self._size))
        line = self._lines.setdefault((start, direction), _Line(start, direction, {}))
        line.samples[point[axis]] = point
        line.samples.update({x: line.at(x) for x in (-1.0, 0.0, 1.0) if line.at(x) in self._found})
        return line

    def _sample(self, line: _Line, distance: float) -> None:
        point = line.samples[distance] = line.at(distance)
        if point not in self._found:
            if len(self._found) >= self._most_solves:
                raise _OutOfSolves
            self._found[point] = self._solve(point)

    def _search_line(self, goal: Goal, line: _Line, rival: float = -math.inf) -> Point:
        """Its best point. The search stops once the line promises no more than the `rival` score."""
        reaches = [
            sorted(((-1 - own) / step, (1 - own) / step))
            for own, step in zip(line.start, line.direction, strict=True)
            if step
        ]
        low, high = max(each[0] for each in reaches), min(each[1] for each in reaches)
        self._sample(line, low)
        self._sample(line, high)
        if len(line.samples) < 3:
            self._sample(line, (low + high) / 2)
        for attempt in range(_MOST_ON_A_LINE):
            promise, distance = self._promise(goal, line)
            reached = self._score(goal, self._best(goal, line.samples.values()))
            if not _is_gain(promise, max(reached, rival) if attempt else reached):
                break
            self._sample(line, distance)
        return self._best(goal, line.samples.values())

    def _promise(self, goal: Goal, line: _Line) -> tuple[float, float]:
        """The best score that is foreseen between the line's samples, and at what distance."""
        distances = sorted(line.samples)
        rows = [self._found[line.samples[x]][goal.figure] for x in distances]
        foreseen = _peaks(distances, rows) if goal.sign > 0 else _dips(distances, rows)
        fresh = [each for each in foreseen if min(abs(each[1] - x) for x in distances) > _CLOSEST]
        return max(fresh, default=(-math.inf, 0.0))


def _is_gain(score: float, over: float) -> bool:
    return score > over + _GAIN * abs(over)


def _peaks(
    distances: list[float], rows: Sequence[Sequence[float]]
) -> Iterator[tuple[float, float]]:
    """Each part's foreseen peak, and its distance."""
    for values in zip(*rows, strict=True):
        near = _three_about(values.index(max(values)), len(values))
        is_positive = min(values[near]) > 0
        curve = _Parabola.through(
            distances[near], [1 / v if is_positive else -v for v in values[near]]
        )
        if (vertex := curve.lowest_within(distances[near])) is not None:
            least = curve.at(vertex)
            yield (-least if not is_positive else 1 / least if least > 0 else math.inf), vertex


def _dips(distances: list[float], rows: Sequence[Sequence[float]]) -> Iterator[tuple[float, float]]:
    """Minus the largest part's foreseen values. Its least may lie where two parts cross."""
    largest = list(map(max, rows))
    near = _three_about(largest.index(min(largest)), len(largest))
    curves = [_Parabola.through(distances[near], own) for own in zip(*rows[near], strict=True)]
    trials = [x for curve in curves if (x := curve.lowest_within(distances[near])) is not None]
    if len({list(row).index(max(row)) for row in rows[near]}) > 1:
        first, middle, last = distances[near]
        trials += [middle + share * (end - middle) for end in (first, last) for share in _SCAN]
    return ((-max(curve.at(x) for curve in curves), x) for x in trials)


def _three_about(index: int, count: int) -> slice:
    first = max(0, min(index - 1, count - 3))
    return slice(first, first + 3)


class _Parabola(NamedTuple):
    middle: float
    value: float
    slope: float
    curvature: float

    @classmethod
    def through(cls, xs: Sequence[float], ys: Sequence[float]) -> "_Parabola":
        before, after = ((ys[k + 1] - ys[k]) / (xs[k + 1] - xs[k]) for k in (0, 1))
        curvature = (after - before) / (xs[2] - xs[0])
        return cls(xs[1], ys[1], before + curvature * (xs[1] - xs[0]), curvature)

    def at(self, x: float) -> float:
        return self.value + (x - self.middle) * (self.slope + self.curvature * (x - self.middle))

    def lowest_within(self, xs: Sequence[float]) -> float | None:
        if self.curvature <= 0:
            return None
        vertex = self.middle - self.slope / (2 * self.curvature)
        return vertex if xs[0] < vertex < xs[-1] else None
