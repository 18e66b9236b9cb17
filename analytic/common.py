"""The constants, array types and quadrature rule that every kernel shares."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

MU0 = 4e-7 * np.pi
"""Permeability of free space [H/m]."""

COPPER_THERMAL_CONDUCTIVITY = 401.0
"""[W/(m K)]"""

Array = NDArray[Any]


@cache
def gauss_legendre(order: int) -> tuple[Array, Array]:
    """Nodes and weights on [-1, 1]."""
    return np.polynomial.legendre.leggauss(order)


def composite_gauss(breaks: Array, order: int) -> tuple[Array, Array]:
    """Nodes and weights of an `order`-point Gauss rule on each interval between `breaks`."""
    nodes, weights = gauss_legendre(order)
    half = (breaks[1:] - breaks[:-1])[:, None] / 2
    return (breaks[:-1, None] + half * (1 + nodes)).ravel(), (half * weights).ravel()


def skin_depth(frequency: float, conductivity: float, relative_permeability: float = 1.0) -> float:
    """Skin depth [m] at `frequency` [Hz] for `conductivity` [S/m]; infinite in an insulator."""
    if conductivity == 0:
        return np.inf
    return float((np.pi * frequency * MU0 * relative_permeability * conductivity) ** -0.5)


def real_times(matrix: Array, columns: Array) -> Array:
    """A real matrix times complex columns, without making a complex copy of the matrix."""
    parts = np.ascontiguousarray(columns, complex).view(float)
    return (matrix.dot(parts) if matrix.ndim == parts.ndim == 2 else matrix @ parts).view(complex)
