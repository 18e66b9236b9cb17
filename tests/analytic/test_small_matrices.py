"""The direct calls of LAPACK against NumPy."""

import numpy as np
import pytest
from pytest import approx

from analytic.numerics.small_matrices import eigenpairs, least_squares, solved


def test_eigenpairs_with_real_and_conjugate_values_rebuild_their_matrix():
    matrix = np.random.default_rng(0).normal(size=(7, 7))
    values, vectors = eigenpairs(matrix)
    assert 0 < np.count_nonzero(values.imag) < 7
    assert vectors * values @ np.linalg.inv(vectors) == approx(matrix)


def test_a_singular_matrix_is_refused_or_gets_the_shortest_solution():
    matrix, side = np.array([[1.0, 2.0], [2.0, 4.0]]), np.array([1.0, 0.0])
    with pytest.raises(np.linalg.LinAlgError):
        solved(matrix, side)
    assert least_squares(matrix, side) == approx(np.linalg.lstsq(matrix, side)[0])
