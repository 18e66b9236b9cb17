"""Finds the Pareto front of a grid of designs, with no more solves than a budget allows.

A grid that fits the budget is solved whole. In a larger one, each round has pymoo's NSGA-II breed many
designs from the best so far, adds the front's neighbours, and solves the few that promise most. A guess
only chooses what is solved. The rounds depend on the seed and on the outcomes alone, so a run that is
repeated, resumed or shared between workers asks for the same designs.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, product

import numpy as np

from algorithms.pareto import Array, front_of

Point = tuple[int, ...]
"""A design, as the index of its value along each axis."""

Solve = Callable[[list[Point]], Sequence[Sequence[float]]]
"""Gives each design's positive costs, and then its strain, which is at most 1 if it passes. A design
that passes has every cost; in another, NaN stands for what is not known."""

_LEAST_ROUND, _MOST_ROUNDS = 6, 40
_FIRST_SHARE = 0.2  # of the budget, which is spread over the whole grid
_PARENTS, _OFFSPRING, _MOST_NEIGHBOURS = 24, 120, 240
_MOST_LISTED = 20  # times the budget: a grid up to this size is listed, to see what can be built
_MOST_DRAWS = 5000  # in search of designs that can be built
_DIGITS = 7  # of an outcome that count; the rest may depend on which worker solved it


@dataclass(frozen=True)
class Grid:
    """`sizes` has the number of values along each axis, and `is_ordered` whether they have an order.

    `preview` gives those of a design's costs that need no solve, with NaN for the rest, or None if
    it cannot be built. `first_alike` gives one point for all that are the same design.
    """

    sizes: tuple[int, ...]
    is_ordered: tuple[bool, ...]
    preview: Callable[[Point], Sequence[float] | None]
    first_alike: Callable[[Point], Point] = lambda point: point

    def buildable(self, points: Iterable[Point]) -> Iterator[Point]:
        """Each design once."""
        seen = set()
        for point in map(self.first_alike, points):
            if point not in seen and self.preview(point) is not None:
                yield point
            seen.add(point)

    def listed(self) -> Iterator[Point]:
        return product(*map(range, self.sizes))

    def neighbours(self, point: Point) -> Iterator[Point]:
        for axis, (own, size) in enumerate(zip(point, self.sizes, strict=True)):
            for other in (own - 1, own + 1) if self.is_ordered[axis] else range(size):
                if other != own and 0 <= other < size:
                    yield (*point[:axis], other, *point[axis + 1 :])

    def features(self, points: Sequence[Point]) -> Array:
        """From 0 to 1 along an ordered axis. Unordered values stay at least 1 apart."""
        spans = np.where(self.is_ordered, np.maximum(np.array(self.sizes) - 1, 1), 1)
        return np.array(points) / spans


def all_within(grid: Grid, budget: int) -> list[Point] | None:
    """Every design that can be built, or None if those are more than the `budget`, or may be."""
    if math.prod(grid.sizes) > _MOST_LISTED * budget:
        return None
    points = list(islice(grid.buildable(grid.listed()), budget + 1))
    return points if len(points) <= budget else None


def search_front(grid: Grid, solve: Solve, budget: int, seed: int) -> dict[Point, Array]:
    """The outcome of each design that was solved, in their order. There are `budget` of them, unless
    no more are found that can be built."""
    from algorithms.pareto_promise import most_promising

    random, solved = np.random.default_rng(seed), dict[Point, Array]()
    each_round = max(_LEAST_ROUND, math.ceil(budget / _MOST_ROUNDS))
    points = _drawn(
        grid, solved, min(max(each_round, round(_FIRST_SHARE * budget)), budget), random
    )
    while points:
        for point, outcome in zip(points, solve(points), strict=True):
            solved[point] = np.array([float(f"{value:.{_DIGITS}g}") for value in outcome])
        if not (count := min(each_round, budget - len(solved))):
            break
        offered = [*_offspring(grid, solved, random), *_beside_front(grid, solved, random)]
        # A few at random keep the whole grid in view.
        offered += map(
            tuple, random.integers(grid.sizes, size=(4 * count, len(grid.sizes))).tolist()
        )
        points = [point for point in grid.buildable(offered) if point not in solved]
        points = points or _drawn(grid, solved, count, random)
        if len(points) > count:
            tried, outcomes = grid.features(list(solved)), np.array(list(solved.values()))
            known = np.array([grid.preview(point) for point in points])
            rows = most_promising(tried, outcomes, grid.features(points), known, count, random)
            points = sorted(points[row] for row in rows)
    return solved


def _drawn(
    grid: Grid, solved: dict[Point, Array], count: int, random: np.random.Generator
) -> list[Point]:
    """That many new designs at random, or as many as are found."""
    size = math.prod(grid.sizes)
    if size <= _MOST_DRAWS:
        draws = np.transpose(np.unravel_index(random.permutation(size), grid.sizes))
    else:
        draws = random.integers(grid.sizes, size=(_MOST_DRAWS + count, len(grid.sizes)))
    new = (point for point in grid.buildable(map(tuple, draws.tolist())) if point not in solved)
    return sorted(islice(new, count))


def _beside_front(
    grid: Grid, solved: dict[Point, Array], random: np.random.Generator
) -> list[Point]:
    passing = [point for point, outcome in solved.items() if outcome[-1] <= 1]
    if not passing:
        return []
    front = [passing[row] for row in front_of(np.array([solved[each][:-1] for each in passing]))]
    beside = sorted({other for point in front for other in grid.neighbours(point)} - set(solved))
    return [beside[row] for row in random.permutation(len(beside))[:_MOST_NEIGHBOURS]]


def _offspring(grid: Grid, solved: dict[Point, Array], random: np.random.Generator) -> list[Point]:
    """One generation of NSGA-II, from the fittest of all that are solved."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.config import Config
    from pymoo.core.population import Population
    from pymoo.core.problem import Problem
    from pymoo.operators.crossover.sbx import SBX
    from pymoo.operators.mutation.pm import PM

    Config.warnings["not_compiled"] = False  # it would print into the JSON on standard output
    outcomes, sizes = np.nan_to_num(list(solved.values()), nan=1e9), np.array(grid.sizes)
    # Each value owns an equal stretch of its axis. A low eta breeds far enough to reach the next.
    problem = Problem(len(sizes), outcomes.shape[1] - 1, 1, xl=np.zeros(len(sizes)), xu=sizes)
    parents = Population.new(
        X=np.array(list(solved)) + 0.5, F=outcomes[:, :-1], G=outcomes[:, -1:] - 1
    )
    breeder = NSGA2(
        pop_size=_PARENTS,
        n_offsprings=_OFFSPRING,
        sampling=parents,
        crossover=SBX(eta=3),
        mutation=PM(eta=3),
        eliminate_duplicates=False,
    )
    breeder.setup(problem, seed=int(random.integers(2**31)))
    breeder.tell(breeder.ask())
    breeder.pop = breeder.survival.do(
        problem, breeder.pop, n_survive=_PARENTS, random_state=breeder.random_state
    )
    children = np.minimum(breeder.ask().get("X").astype(int), sizes - 1)
    return [tuple(child) for child in children.tolist()]
