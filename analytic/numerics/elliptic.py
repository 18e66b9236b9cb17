"""Combinations of the complete elliptic integrals K(m) and E(m), for many arguments at once.

With x = 1 - m, each has the form of Hastings (1955) and Cody (1965),

    f(x) = P(x) + Q(x) ln x,

where the polynomials are fitted to SciPy's functions on first use. One logarithm and a few
products then serve a whole array, which is several times as fast as calling K and E. Each combination
is fitted whole, so it keeps its digits at small m, where K and E cancel.
"""

from collections.abc import Callable
from functools import cache
from itertools import pairwise

import numpy as np
from scipy.special import ellipe, ellipkm1, hyp2f1

from analytic.common import Array

EXACT, QUICK = 9, 7
"""Terms of each polynomial. The relative error is then under 1e-11, or under 2e-9. The second serves a
plate's panels: ferrite magnifies an error by up to its permeability, which rules out fewer."""
_MOST_POWERS, _MOST_BY_HORNER = 6000, 30_000  # arguments at once, to stay in the processor's cache
_SERIES_BELOW = 0.5  # of m: the hypergeometric series there, since K - E loses digits


def flux_integral(x: Array, terms: int = EXACT) -> Array:
    """((1 - m/2) K - E) / m², for 0 < `x` ≤ 1."""
    return _evaluated(_fitted(terms, _flux), x)[0]


def field_integrals(x: Array, terms: int = EXACT) -> Array:
    """E and (K - E) / m, stacked, for 0 < `x` ≤ 1."""
    return _evaluated(_fitted(terms, _second_kind, _difference), x)


def all_integrals(x: Array) -> Array:
    """`field_integrals` and then `flux_integral`, stacked."""
    return _evaluated(_fitted(EXACT, _second_kind, _difference, _flux), x)


def _evaluated(coefficients: Array, x: Array) -> Array:
    flat, count = x.ravel(), len(coefficients) // 2
    # Powers serve many polynomials better, and Horner's rule two long ones.
    is_long = count == 1 and len(flat) > _MOST_POWERS
    method, step = (_by_horner, _MOST_BY_HORNER) if is_long else (_by_powers, _MOST_POWERS)
    if len(flat) <= step:
        return method(coefficients, flat).reshape(count, *x.shape)
    parts = [
        method(coefficients, flat[start : start + step]) for start in range(0, len(flat), step)
    ]
    return np.concatenate(parts, -1).reshape(count, *x.shape)


def _by_powers(coefficients: Array, x: Array) -> Array:
    powers = np.empty((coefficients.shape[1], len(x)))
    powers[0], powers[1] = 1, x
    for lower, higher in pairwise(powers[1:]):
        np.multiply(lower, x, higher)
    polynomials, count = coefficients.dot(powers), len(coefficients) // 2
    found = polynomials[count:]
    found *= np.log(x)
    found += polynomials[:count]
    return found


def _by_horner(coefficients: Array, x: Array) -> Array:
    """For one function. P takes the logarithm's place in memory."""
    p, q = coefficients.tolist()
    found, logarithm = _polynomial(q, x, np.empty(len(x))), np.log(x)
    found *= logarithm
    found += _polynomial(p, x, logarithm)
    return found


def _polynomial(coefficients: list[float], x: Array, out: Array) -> Array:
    constant, *middle, highest = coefficients
    np.multiply(x, highest, out)
    for coefficient in reversed(middle):
        out += coefficient
        out *= x
    out += constant
    return out


def _flux(x: Array, m: Array) -> Array:
    series = np.pi / 32 * hyp2f1(1.5, 1.5, 3, np.minimum(m, _SERIES_BELOW))
    return np.where(m < _SERIES_BELOW, series, ((1 - m / 2) * ellipkm1(x) - ellipe(m)) / m**2)


def _second_kind(x: Array, m: Array) -> Array:
    return ellipe(m)


def _difference(x: Array, m: Array) -> Array:
    series = np.pi / 4 * hyp2f1(0.5, 1.5, 2, np.minimum(m, _SERIES_BELOW))
    return np.where(m < _SERIES_BELOW, series, (ellipkm1(x) - ellipe(m)) / m)


@cache
def _fitted(terms: int, *functions: Callable[[Array, Array], Array]) -> Array:
    """Each function's P, and then each one's Q, for the least relative error. The samples crowd
    toward both ends, and run on in decades toward the logarithm's."""
    angles = (np.arange(200) + 0.5) * np.pi / 400
    x = np.append(np.sin(angles) ** 2, np.geomspace(1e-40, 1e-5, 36))
    powers = np.vander(x, terms, increasing=True)
    basis = np.hstack([powers, powers * np.log(x)[:, None]])
    fits = [
        np.linalg.lstsq(basis / function(x, 1 - x)[:, None], np.ones(len(x)), rcond=1e-16)[0]
        for function in functions
    ]
    return np.vstack(np.hsplit(np.array(fits), 2))
