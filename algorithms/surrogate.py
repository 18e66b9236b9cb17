"""A guess at smooth quantities from a few solved designs, with the doubt that is left in it.

It is a Gaussian process (Rasmussen and Williams 2006, eq. 2.23 and 2.24) on the logarithms of a
design's sizes and counts. What it guesses is how far each quantity is from a physical estimate, so it
expects a free constant, a gentle slope, and a little more that is smooth.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

_CONSTANT = 10.0
_SLOPE = 0.12  # of a quantity, for a factor of e in a size or a count
_REST, _REACH = 0.03, 0.7  # of a quantity; and the logarithm of the factor over which it varies
_EXACT = 1e-4  # of a quantity: a solver's own mesh noise


def guess(
    known: Array, values: Array, wanted: Array, noise: Array | float = 0.0
) -> tuple[Array, Array]:
    """From `values` (n, …) at `known` (n, features): those at `wanted` (m, features), and their
    standard deviation (m,). A known point may have some `noise`, as a standard deviation."""
    centre = known.mean(axis=0)
    known, wanted = known - centre, wanted - centre
    among = _covariance(known, known) + np.eye(len(known)) * (_EXACT**2 + np.square(noise))
    between = _covariance(known, wanted)
    weights, mean = np.linalg.solve(among, between), values.mean(axis=0)
    own = _CONSTANT**2 + _SLOPE**2 * np.sum(wanted**2, axis=1) + _REST**2
    doubt = np.sqrt(np.maximum(own - np.sum(weights * between, axis=0), 0.0))
    return mean + np.tensordot(weights.T, values - mean, 1), doubt


def _covariance(first: Array, second: Array) -> Array:
    apart = np.sum((first[:, None] - second) ** 2, axis=-1)
    return _CONSTANT**2 + _SLOPE**2 * first @ second.T + _REST**2 * np.exp(-apart / (2 * _REACH**2))
