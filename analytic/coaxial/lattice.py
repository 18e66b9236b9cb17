"""A fast sum of the field of coaxial currents, at points that share a few radii and a few heights.

Above or below a layer of currents, its field is a sum of `Waves`, each the product of a function of r
and one of z:

    H_z = Σ α(k) k J₀(kr) exp(-k·distance) / 2π,        H_r = ±Σ α(k) k J₁(kr) exp(-k·distance) / 2π.

So a whole map is one product of two small matrices. Rows that lie too near a layer for the waves take
that layer's field from the plain sum. The result is held against the plain sum at a point in every
row and in every column, and is refused if any differs.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from analytic.coaxial.waves import Waves
from analytic.common import Array, real_times
from analytic.numerics.threads import in_threads

MeridianField = Callable[[Array], Array]
"""(H_r, H_z) [A/m] at points r + j·z of the world: (2, points, columns)."""

TOLERANCE = 1e-4
"""Of |H| at each point that is checked: a tenth of the solver's own error on the reference couplers."""
_PLAIN_ERROR = 2e-6
"""Of the layers' own fields. Where they all but cancel, the plain sum is no better than that."""
_LEAST_POINTS = 2000  # fewer are summed as quickly one by one
_POINTS_PER_LINE = 8  # at least, to each row and column, or the check costs what the sum saves
_LEAST_FILL = 0.2  # of the lattice that the points span
_CLEARS_PER_REACH = (
    64  # more would need more waves, and fewer would leave more rows to the plain sum
)
_DECAYS = 22.0  # the waves left out are under 3e-10, so they stay small behind a shield too
_ROWS_AT_ONCE = 32  # whose waves then stay in the processor's cache
_PANEL_PER_CLEAR = 0.4  # the length over which a few rings stand for a sheet of current


class Layer(NamedTuple):
    """Currents between the heights `low` and `high` [m], and within `radius` of the axis.

    `rings` gives points r + j·z and their currents (rings, columns), on panels of at most a given
    length [m]. They have the layer's `field` from a distance of `margin` [m].
    """

    low: float
    high: float
    radius: float
    margin: float
    rings: Callable[[float], tuple[Array, Array]]
    field: MeridianField


def lattice_sum(layers: Sequence[Layer], points: Array) -> Array | None:
    """The sum of the `layers`' fields at `points`. None if they form no lattice, or if the check fails."""
    if len(points) < _LEAST_POINTS:
        return None
    radii, column = np.unique(points.real, return_inverse=True)
    heights, row = np.unique(points.imag, return_inverse=True)
    lines, crossings = len(radii) + len(heights), len(radii) * len(heights)
    if len(points) < max(_POINTS_PER_LINE * lines, _LEAST_FILL * crossings):
        return None
    along = max(max(heights[-1] - each.low, each.high - heights[0]) for each in layers)
    reach = math.hypot(radii[-1] + max(each.radius for each in layers), along)
    clear = reach / _CLEARS_PER_REACH
    margins = np.array([max(clear, each.margin) for each in layers])
    tops = np.array([each.high for each in layers]) + margins
    bottoms = np.array([each.low for each in layers]) - margins
    waves = Waves.across(clear, reach, _DECAYS)
    sent = np.array(in_threads(lambda layer: _sent(layer, waves, clear), layers))
    sent *= np.exp(-margins[:, None] * waves.wavenumbers)[:, :, None, None]
    upward = _Passing(waves, sent[:, :, 0], tops)
    downward = _Passing(waves, sent[:, :, 1], -bottoms)
    by_radius = waves.field(radii)
    field = np.empty((2, len(radii), len(heights), sent.shape[-1]), complex)
    for start in range(0, len(heights), _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        up, down = upward.at(heights[rows]), downward.at(-heights[rows])
        found = real_times(by_radius, np.array([down - up, down + up]))
        field[:, :, rows] = found.reshape(2, len(radii), -1, sent.shape[-1])
    field = field.reshape(2, crossings, -1).take(column * len(heights) + row, axis=1)
    checked = _one_in_each_line(row, column)
    near = [
        np.flatnonzero(((heights >= bottom) & (heights <= top))[row])
        for bottom, top in zip(bottoms, tops, strict=True)
    ]
    plain = in_threads(
        lambda index: layers[index].field(points[np.append(checked, near[index])]),
        range(len(layers)),
    )
    for own, found in zip(near, plain, strict=True):
        field[:, own] += found[:, len(checked) :]
    terms = np.array([found[:, : len(checked)] for found in plain])
    truth, gross = terms.sum(axis=0), np.linalg.norm(terms, axis=1).sum(axis=0)
    errors, sizes = (np.linalg.norm(each, axis=0) for each in (field[:, checked] - truth, truth))
    return field if (errors <= TOLERANCE * sizes + _PLAIN_ERROR * gross).all() else None


class _Passing:
    """The waves that run one way, from `spectra` (layers, waves, columns) on the `planes` [m], which
    are measured that way. Each plane passes on what it receives, so a row needs only the last one's."""

    def __init__(self, waves: Waves, spectra: Array, planes: Array) -> None:
        order = planes.argsort()
        self._waves, self._planes, self._spectra = waves, planes[order], spectra[order]
        for index, step in enumerate(np.diff(self._planes), 1):
            self._spectra[index] += (
                np.exp(-step * waves.wavenumbers)[:, None] * self._spectra[index - 1]
            )

    def at(self, heights: Array) -> Array:
        """(waves, each height's columns): what arrives from every plane that it has passed."""
        last = self._planes.searchsorted(heights) - 1
        distances = np.abs(heights - self._planes[last])[:, None]
        decays = self._waves.passing(distances) * (last >= 0)[:, None]
        arriving = (decays[:, :, None] * self._spectra[last]).swapaxes(0, 1)
        return arriving.reshape(self._waves.count, -1)


def _sent(layer: Layer, waves: Waves, clear: float) -> Array:
    """Its spectrum, (waves, upward from its top or downward from its bottom, columns)."""
    rings, currents = layer.rings(_PANEL_PER_CLEAR * clear)
    radii, column = np.unique(rings.real, return_inverse=True)
    heights, row = np.unique(rings.imag, return_inverse=True)
    on_lattice = np.zeros((len(radii), len(heights), currents.shape[1]), complex)
    np.add.at(on_lattice, (column, row), currents)
    by_height = real_times(waves.sent(radii).T, on_lattice.reshape(len(radii), -1))
    depths = np.abs(heights - np.array([[layer.high], [layer.low]]))
    decays = np.exp(-waves.wavenumbers[:, None, None] * depths)
    return real_times(decays, by_height.reshape(waves.count, len(heights), -1))


def _one_in_each_line(row: Array, column: Array) -> Array:
    """Indices of points, scattered over the lattice, with one in every row and one in every column."""
    order = np.random.default_rng(0).permutation(len(row))
    firsts = (np.unique(line[order], return_index=True)[1] for line in (row, column))
    return order[np.union1d(*firsts)]
