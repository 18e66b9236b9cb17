"""What Gauss's rule misses of a logarithm on a straight panel, and of its gradient.

A point lies at w, a complex number in half-lengths from the panel's centre, and the panel is -1 ≤ s ≤ 1.
Each node stands for a polynomial share of the panel. By parts, a power of s against ln|s - w|² is its
values at the ends and a Cauchy integral

    cₖ = ∫ sᵏ / (s - w) ds = w cₖ₋₁ + ∫ sᵏ⁻¹ ds.
"""

import numpy as np

from analytic.common import Array, gauss_legendre

NODES = 3
"""On each panel, for a quadratic. The middle one lies at its centre."""
_ABSCISSAE, _WEIGHTS = gauss_legendre(NODES)
FROM_POWERS = np.linalg.inv(np.vander(_ABSCISSAE, increasing=True)) / _WEIGHTS
"""Turns integrals against 1, s and s² into means over each node's share: (power, node)."""
OFF_THE_PANEL = 1e-14j
"""Added to w, it keeps a point off the panel's ends, where 0·ln 0 would be NaN."""

_ENDS = np.array([[1.0], [-1.0]])
_NODES = _ABSCISSAE[:, None] + 0j
_POWERS = np.arange(1, NODES + 1)[:, None]
_FROM_ENDS = FROM_POWERS.T @ (np.hstack([1 + 0 * _POWERS, -((-1) ** _POWERS)]) / _POWERS)
_FROM_CAUCHY = np.hstack([np.zeros((NODES, 1)), FROM_POWERS.T * (-2 / _POWERS.T)])


def mean_logarithm(w: Array) -> tuple[Array, Array]:
    """ln|s - `w`|² as a mean over each node's share, (nodes, points); and c₀ to c₃, (4, points)."""
    across, to_ends = w.imag.copy(), _ENDS - w.real
    squared, cauchy = across * across, np.empty((NODES + 1, len(w)), complex)
    distances = to_ends * to_ends
    distances += squared
    at_ends = np.log(distances)
    squared += to_ends[0] * to_ends[1]
    zeroth, first, second, third = cauchy
    zeroth.real, zeroth.imag = 0.5 * (at_ends[0] - at_ends[1]), np.arctan2(2 * across, squared)
    np.multiply(zeroth, w, first)
    first += 2
    np.multiply(first, w, second)
    np.multiply(second, w, third)
    third += 2 / 3
    return _FROM_ENDS.dot(at_ends) + _FROM_CAUCHY.dot(cauchy.real), cauchy


def missed_inverse(w: Array, cauchy: Array) -> Array:
    """1 / (`w` - s) at each node, less its mean over that node's share: (nodes, points). Twice its
    conjugate is the gradient of the same for the logarithm."""
    means = FROM_POWERS.T.dot(cauchy[:NODES].view(float)).view(complex)
    means += np.reciprocal(w - _NODES)
    return means
