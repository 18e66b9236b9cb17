"""Quadratic B-splines in closed form.

Three functions reach each element. At t, from 0 to 1 along it, the first is a (1 - t)² and the last b t²,
and all three add up to one. The heights a and b are the element's length over that of itself and its
neighbour, before it and after it. So all that depends on where the points lie within their elements can
be tabulated, and serves any line with that many elements.
"""

from functools import lru_cache

import numpy as np

from analytic.common import Array, composite_gauss

_LENGTHS = np.array([[0.0, 0.0], [-1.0, -1.0], [1.0, 1.0], [0.0, 0.0]])
_SPANS = np.array([[-1.0, 0.0], [0.0, -1.0], [1.0, 0.0], [0.0, 1.0]])
"""From the four breaks around an element: its own length twice, and that with either neighbour's."""
_FROM_OUTER, _MIDDLE = np.array([[1.0, -1.0, 0.0], [0.0, -1.0, 1.0]]), np.array([0.0, 1.0, 0.0])


class Places:
    """Points on a line of `count` breaks, each at `t` within its `element`."""

    def __init__(self, count: int, element: Array, t: Array) -> None:
        self._shape = len(t), count + 1
        self._around = np.minimum(np.maximum(element[:, None] + np.arange(-1, 3), 0), count - 1)
        self._entries = (np.arange(len(t)) * (count + 1) + element)[:, None] + np.arange(3)
        self._apart = t[:, None] - np.array([1.0, 0.0])
        self._squares = self._apart * self._apart

    def values(self, breaks: Array) -> Array:
        """(points, functions)."""
        around = breaks.take(self._around)
        return self._values(around.dot(_LENGTHS) / around.dot(_SPANS))

    def values_and_slopes(self, breaks: Array) -> tuple[Array, Array]:
        around = breaks.take(self._around)
        spans = around.dot(_SPANS)
        slopes = self._dense((self._apart / spans).dot(2 * _FROM_OUTER))
        return self._values(around.dot(_LENGTHS) / spans), slopes

    def _values(self, heights: Array) -> Array:
        return self._dense((heights * self._squares).dot(_FROM_OUTER) + _MIDDLE)

    def _dense(self, local: Array) -> Array:
        dense = np.zeros(self._shape)
        dense.put(self._entries, local)
        return dense


def places_of(breaks: Array, x: Array) -> Places:
    element = breaks[1:-1].searchsorted(x, "right")
    start = breaks.take(element)
    return Places(len(breaks), element, (x - start) / (breaks[1:].take(element) - start))


class GaussRule:
    """Three nodes in each part of the elements of a line of `count` breaks. The parts end at `cuts`,
    which are counted in elements and hold every whole number."""

    def __init__(self, count: int, cuts: Array) -> None:
        whole = np.arange(count, dtype=float)
        nodes, self._shares = composite_gauss(cuts, 3)
        self.places, self._elements = places_of(whole, nodes), nodes.astype(int)
        self._t = nodes - self._elements

    def on(self, breaks: Array) -> tuple[Array, Array]:
        """Its nodes and weights."""
        start = breaks.take(self._elements)
        lengths = breaks[1:].take(self._elements) - start
        return start + lengths * self._t, lengths * self._shares


@lru_cache(maxsize=256)
def gauss_rule(count: int) -> GaussRule:
    """With each element whole."""
    return GaussRule(count, np.arange(count, dtype=float))
