"""B-spline spaces on a line, and the Laplacian's eigenmodes in them.

A plate is a product of lines, so these modes diagonalise its interior problem (the fast
diagonalisation of Lynch, Rice and Thomas 1964).
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dsygv, dsygvd

from analytic.common import Array, composite_gauss
from analytic.numerics import quadratics

_MOST_BY_QR = 40  # functions; on more, dividing and conquering is quicker


class Splines:
    """B-splines on `breaks`, as smooth as `degree` allows but only continuous at `kinks`."""

    def __init__(self, breaks: Array, degree: int, kinks: Sequence[float] = ()) -> None:
        self.breaks = breaks
        self.degree, self.kinks = degree, kinks
        self._modes: dict[tuple[int | None, bool, bool], Modes] = {}
        self.size = len(breaks) + (len(kinks) + 1) * (degree - 1)
        self.is_plain_quadratic = degree == 2 and not len(kinks)

    @cached_property
    def knots(self) -> Array:
        breaks, degree = self.breaks, self.degree
        knots = np.concatenate([[breaks[0]] * degree, breaks, [breaks[-1]] * degree])
        return (
            np.sort(np.append(knots, np.repeat(self.kinks, degree - 1)))
            if len(self.kinks)
            else knots
        )

    def values(self, x: Array, derivative: int = 0) -> Array:
        """Each function, or its derivative, at `x`: (len(x), size)."""
        return self._evaluated(np.ravel(x), (derivative,))[0].reshape(*np.shape(x), self.size)

    def values_and_slopes(self, x: Array) -> Array:
        """(2, len(x), size)."""
        return self._evaluated(x, (0, 1))

    def _evaluated(self, x: Array, derivatives: Sequence[int]) -> Array:
        """By de Boor's recurrence on the few functions that reach each point. SciPy's `BSpline`
        does the same, but takes longer to import than a whole design takes to solve."""
        degree, size = self.degree, self.size
        if self.is_plain_quadratic and derivatives in ((0,), (0, 1)):
            among = quadratics.places_of(self.breaks, x)
            if len(derivatives) == 1:
                return among.values(self.breaks)[None]
            return np.array(among.values_and_slopes(self.breaks))
        first = self.knots[degree + 1 : size].searchsorted(x, "right")
        window = first + np.arange(2 * degree + 1)[:, None]
        knots = self.knots.take(window[1:])
        ahead, dense = knots[degree:] - x, np.zeros((len(derivatives), len(x) * size))
        places = window[: degree + 1] + np.arange(0, len(x) * size, size)
        # Each step divides the functions of the degree below by the lengths that they span.
        spans = [
            knots[degree : degree + k] - knots[degree - k : degree] for k in range(1, degree + 1)
        ]
        lower: list[Array] = [np.ones((1, len(x)))]
        for k in range(1, degree - min(derivatives) + 1):
            values = np.empty((k + 1, len(x)))
            falling = lower[-1] / spans[k - 1] * ahead[:k]
            np.subtract(lower[-1], falling, out=values[1:])
            values[0] = 0
            values[:k] += falling
            lower.append(values)
        for row, derivative in enumerate(derivatives):
            if derivative <= degree:
                values = lower[degree - derivative]
                for k in range(degree - derivative + 1, degree + 1):
                    shares, values = k * values / spans[k - 1], np.zeros((k + 1, len(x)))
                    values[1:] = shares
                    values[:k] -= shares
                dense[row].put(places, values)
        return dense.reshape(len(derivatives), len(x), size)

    def integrals(self, x: Array, times: int = 1) -> Array:
        """Each function integrated, `times` over, from the line's start to `x`."""
        if not times:
            return self.values(x)
        # A B-spline's integral is its area times the sum of all later ones of the next degree.
        later = self._one_degree_up.integrals(x, times - 1)[..., :0:-1].cumsum(axis=-1)[..., ::-1]
        spans = self.knots[self.degree + 1 :] - self.knots[: self.size]
        return later * (spans / (self.degree + 1))

    @cached_property
    def _one_degree_up(self) -> "Splines":
        """On the same inner knots, and so one degree smoother at each."""
        line = Splines(self.breaks, self.degree + 1, self.kinks)
        line.knots = np.concatenate([self.breaks[:1], self.knots, self.breaks[-1:]])
        line.size = self.size + 1
        return line

    def modes(self, order: int | None, zero_at_start: bool, zero_at_end: bool) -> "Modes":
        """`eigenmodes`, worked out once."""
        key = order, zero_at_start, zero_at_end
        if key not in self._modes:
            self._modes[key] = eigenmodes(
                self, order, zero_at_start=zero_at_start, zero_at_end=zero_at_end
            )
        return self._modes[key]

    def sampled(self) -> tuple[Array, Array, Array, Array]:
        """Gauss nodes and weights exact for products of two functions; values and slopes there."""
        if self.is_plain_quadratic:
            rule = quadratics.gauss_rule(len(self.breaks))
            return *rule.on(self.breaks), *rule.places.values_and_slopes(self.breaks)
        nodes, weights = composite_gauss(self.breaks, self.degree + 1)
        values, slopes = self.values_and_slopes(nodes)
        return nodes, weights, values, slopes

    @cached_property
    def samples(self) -> tuple[Array, Array, Array, Array]:
        """The same, kept."""
        return self.sampled()

    def forms(self, order: int | None = None) -> tuple[Array, Array]:
        """Mass and stiffness matrices: Cartesian, or radial for the angular `order`."""
        if order is None:
            _, weights, values, slopes = self.samples
            return (values.T * weights) @ values, (slopes.T * weights) @ slopes
        mass, along, around = self._radial_forms
        return mass, along + order**2 * around

    @cached_property
    def _radial_forms(self) -> tuple[Array, Array, Array]:
        """∫ f g r dr, ∫ f′ g′ r dr and ∫ f g dr / r, which every order shares."""
        r, dr, values, slopes = self.samples
        mass, around = ((values.T * weights) @ values for weights in (dr * r, dr / r))
        return mass, (slopes.T * (dr * r)) @ slopes, around


class Modes(NamedTuple):
    """Orthonormal eigenfunctions: `vectors` holds their coefficients in `splines`."""

    splines: Splines
    eigenvalues: Array
    vectors: Array

    def values(self, x: Array, derivative: int = 0) -> Array:
        return self.splines.values(x, derivative) @ self.vectors


def eigenmodes(
    splines: Splines,
    order: int | None = None,
    *,
    zero_at_start: bool = False,
    zero_at_end: bool = False,
) -> Modes:
    """Modes of the Laplacian (see `Splines.forms`), in rising order.

    An end is free unless it is held at zero.
    """
    mass, stiffness = splines.forms(order)
    kept = slice(int(zero_at_start), splines.size - int(zero_at_end))
    modes = modes_of(splines, mass, stiffness, kept)
    if not (order or zero_at_start or zero_at_end):
        modes.eigenvalues[0] = 0.0  # the constant, whose rounding error would pass for stiffness
    return modes


def modes_of(splines: Splines, mass: Array, stiffness: Array, kept: slice = slice(None)) -> Modes:
    """The modes of those matrices, in the functions that are `kept`."""
    mass, stiffness = mass[kept, kept], stiffness[kept, kept]
    # A graded mesh spreads the eigenvalues over up to 16 decades. Inverting about their
    # geometric middle keeps eight digits at both ends.
    breaks = splines.breaks
    shift = 1 / (min((breaks[1:] - breaks[:-1]).tolist()) * (breaks.item(-1) - breaks.item(0)))
    solver = dsygv if len(mass) <= _MOST_BY_QR else dsygvd
    inverses, found, failed = solver(mass, stiffness + shift * mass)
    if failed:
        raise np.linalg.LinAlgError("the modes of a line could not be found")
    inverses, vectors = inverses[::-1], np.zeros((splines.size, len(inverses)))
    np.divide(found[:, ::-1], np.sqrt(inverses), vectors[kept])
    return Modes(splines, 1 / inverses - shift, vectors)
