"""A null of k is found to 0.01 %, however coarse the line, and with one solve where k is smooth."""

import numpy as np
import pytest
from pytest import approx

from algorithms.misalignment import nulls

NULL = 0.4371
CURVES = {
    "smooth": lambda x: np.sin(NULL - x) * np.exp(-x),
    "steep": lambda x: np.tanh(300 * (NULL - x)),
    "flat at its null": lambda x: 1e3 * (NULL - x) ** 3,
    "bent at its null": lambda x: (NULL - x) * (1 if x < NULL else 20),
}


def found_with_solves(curve, points):
    x, solves = np.linspace(0, 1, points).tolist(), []
    return nulls(x, list(map(curve, x)), lambda at: solves.append(at) or curve(at)), len(solves)


@pytest.mark.parametrize("points", [2, 3, 6, 30])
@pytest.mark.parametrize("curve", CURVES.values(), ids=CURVES)
def test_the_null_of_a_known_curve(curve, points):
    assert found_with_solves(curve, points)[0] == approx([NULL], rel=1e-4)


def test_a_null_in_a_tail_that_is_decades_below_the_peak():
    """A polynomial swings wildly there, and k is small wherever it crosses zero."""
    ranges = (0.1, 0.2, 1.5, 3), (0.8, 0.8, 3, 12)
    for width, null, power, points in np.random.default_rng(1).uniform(*ranges, (300, 4)):
        found, _ = found_with_solves(
            lambda x, w=width, n=null, p=power: (1 - (x / n) ** 2) / (1 + (x / w) ** 2) ** p,
            int(points),
        )
        assert found == approx([null], rel=1e-4)


def test_a_smooth_curve_takes_one_solve_for_each_null():
    found, solves = found_with_solves(lambda x: np.cos(8 * x), 30)
    assert found == approx(np.pi / 16 * np.array([1, 3, 5]), abs=1e-6)
    assert solves == 3


def test_a_null_on_a_point_is_found_and_rounding_is_not():
    assert found_with_solves(lambda x: 0.5 - x, 5)[0] == approx([0.5])
    assert found_with_solves(lambda x: 1e-9 * np.cos(40 * x), 30) == ([], 0)
