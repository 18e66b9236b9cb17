"""The front, the knee and the search, on costs that have closed forms."""

import math

import numpy as np
from pytest import approx

from algorithms.pareto import front_of, hypervolume, knee_of
from algorithms.pareto_search import Grid, all_within, search_front


def test_the_front_against_every_pair_compared():
    costs = np.random.default_rng(1).integers(0, 9, (200, 3))
    costs[:, 2] += 16 - costs[:, 0] - costs[:, 1]
    kept = {tuple(a) for a in costs if not any((b <= a).all() and (b < a).any() for b in costs)}
    assert [tuple(costs[row]) for row in front_of(costs)] == sorted(kept)


def test_the_knee_of_a_hyperbola_is_its_vertex_in_any_units():
    x = np.geomspace(0.1, 10, 21)
    assert knee_of(np.column_stack([x, 1 / x])) == 10
    assert knee_of(np.column_stack([1000 * x + 5, 1 / x])) == 10


def test_hypervolume_against_its_rectangles():
    front = np.array([[2.0, 30.0], [3.0, 20.0], [4.0, 10.0]])
    assert hypervolume(front, front) == approx(0.5 * 0.1 + 0.5 * 0.6 + 0.1 * 1.1)


def _outcome(point):
    """The first cost needs no solve. The second is least off the grid's centre, and some fail."""
    x, y, z, kind = point[0] / 9, point[1] / 5, point[2] / 5, point[3]
    rest = 1 + (y - x) ** 2 + (z - 0.8) ** 2 + (0.3, 0.0, 0.2)[kind]
    return [1 + x, rest / (0.3 + x), 0.5 + 0.4 * x + 0.2 * y]


def _preview(point):
    return None if point[1] == point[2] == 0 else [_outcome(point)[0], math.nan]


GRID = Grid((10, 6, 6, 3), (True, True, True, False), _preview)


def test_a_search_finds_the_exhaustive_front_within_its_budget():
    asked = []
    solved = search_front(GRID, lambda own: asked.extend(own) or list(map(_outcome, own)), 60, 0)
    assert len(asked) == len(set(asked)) == 60
    assert None not in map(_preview, asked)
    every = np.array(list(map(_outcome, all_within(GRID, 1050))))
    every, found = (own[own[:, 2] <= 1, :2] for own in (every, np.array(list(solved.values()))))
    front = every[front_of(every)]
    assert hypervolume(found, front) > 0.98 * hypervolume(front, front)


def test_the_seed_alone_decides_what_is_solved():
    def asked(seed):
        return list(search_front(GRID, lambda own: list(map(_outcome, own)), 14, seed))

    assert asked(3) == asked(3) != asked(4)


def test_only_what_can_be_built_counts_against_the_budget():
    assert len(all_within(GRID, 1050)) == 1080 - 30
    assert all_within(GRID, 1049) is None
