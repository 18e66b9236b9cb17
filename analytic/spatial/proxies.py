"""A few point charges that stand for a body when it is seen from a distance.

A far-off source's potential is smooth over the body, so a polynomial through a few nodes x_p
interpolates it: φ(x) ≈ Σ φ(x_p) ℓ_p(x), with ℓ_p the Lagrange polynomials. Then

    ∮ σ φ ≈ Σ q_p φ(x_p),    q_p = ∮ σ ℓ_p,

and by reciprocity the point charges q_p have the far field of σ. So the coupling between two pads is
a sum over points, however fine their own meshes are.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from math import sqrt

import numpy as np
from numpy.polynomial.legendre import legvander

from analytic.common import Array, gauss_legendre, real_times
from analytic.geometry.parts import Body
from analytic.numerics.compiled import by_rows, compiled
from analytic.spatial.meshing import Y, axes_of, half_size
from analytic.spatial.patches import Charges, Factors, Probes, product_of
from analytic.spatial.sectors import Sector

Transfer = Callable[[Array], Array]

_MOST_KEPT_PAIRS = (
    600_000  # a larger matrix leaves the processor's cache, and is no quicker to read
)

# Along a half-side. A source's potential varies over about its own distance.
_LEAST_NODES, _NODES_PER_DISTANCE = 3, 1.3
_MOST_NODES = 36  # the work of a pose grows as the fourth power of this
_LEVEL_STEPS = (
    0.12,
    0.5,
    1.2,
    2.5,
    5,
)  # thickness over distance: each adds a node through the body


@dataclass(frozen=True)
class Proxies:
    """`counts` are the nodes along each half-axis of `body`, and `levels` those through it."""

    body: Body
    counts: tuple[int, ...]
    levels: int

    @cached_property
    def points(self) -> Array:
        """(images, nodes, 3), in the body's frame: the four quadrants, or the spokes of a disc."""
        lines = [self._nodes(axis) for axis in axes_of(self.body)]
        if self.body.is_round:
            spokes = 2 * self.highest_order + 2
            flat = np.exp(2j * np.pi * (np.arange(spokes)[:, None] + 0.5) / spokes) * lines[0]
        else:
            x, y = np.meshgrid(*lines, indexing="ij")
            flat = np.array([(sx * x + 1j * sy * y).ravel() for sx in (1, -1) for sy in (1, -1)])
        flat = np.repeat(flat, self.levels, axis=1)
        return np.stack([flat.real, flat.imag, np.resize(self._heights, flat.shape)], axis=-1)

    @property
    def highest_order(self) -> int:
        return 2 * self.counts[0] - 1

    def weights(self, sector: Sector) -> Array:
        """Over the images: picks the sector's part out of values, and spreads its charges."""
        pattern = sector.pattern(*self.points[:, 0, :2].T)
        if sector.order is None:
            return pattern
        return pattern * (2 * np.pi / len(pattern) if sector.order <= self.highest_order else 0)

    def factors(self, charges: Charges) -> list[Factors]:
        """The charge functions against the interpolating polynomials."""
        return charges.factors(self.in_plane(charges.sector), self.vertical)

    def gather(self, charges: Charges) -> Array:
        """The same as one matrix, (nodes, functions)."""
        return np.vstack([product_of(factors) for factors in self.factors(charges)]).T

    def in_plane(self, sector: Sector) -> list[Probes]:
        """The interpolating polynomials along each half-axis."""
        return [self._polynomials(axis, sector) for axis in axes_of(self.body)]

    @cached_property
    def vertical(self) -> Probes:
        middle, half = (self.body.top + self.body.bottom) / 2, self.body.thickness / 2
        return _lagrange((self._heights - middle) / half, slice(None), middle, half)

    @property
    def _heights(self) -> Array:
        spread = np.cos(np.linspace(np.pi, 0, self.levels))
        return self.body.bottom + self.body.thickness * (1 + spread) / 2

    def _nodes(self, axis: str) -> Array:
        count = self.counts[axis == Y]
        return half_size(self.body, axis) * gauss_legendre(2 * count)[0][count:]

    def _polynomials(self, axis: str, sector: Sector) -> Probes:
        key = axis, sector.is_odd(axis)
        if key not in self._lines:
            half = half_size(self.body, axis)
            self._lines[key] = _lagrange(
                self._nodes(axis) / half, slice(int(key[1]), None, 2), 0.0, half
            )
        return self._lines[key]

    @cached_property
    def _lines(self) -> dict[tuple[str, bool], Probes]:
        return {}


def _lagrange(nodes: Array, degrees: slice, middle: float, half: float) -> Probes:
    """The polynomials of the given `degrees` that are one at a single node of [-1, 1]."""
    degree = len(nodes) * (degrees.step or 1) - 1
    inverse = np.linalg.inv(legvander(nodes, degree)[:, degrees])

    def values(x: Array) -> Array:
        return legvander((x - middle) / half, degree)[..., degrees]

    return Probes(values, np.empty(0), 4 + degree // 4, inverse)


@lru_cache(maxsize=64)
def proxies_for(body: Body, distance: float, refinement: float) -> Proxies:
    """Enough for sources no nearer than `distance` [m]. Counts go in steps, so that poses share them."""
    wanted = [nodes_wanted(half_size(body, axis), distance) * refinement for axis in axes_of(body)]
    counts = tuple(min(2 * int(np.ceil(count / 2)), _MOST_NODES) for count in wanted)
    slenderness = body.thickness / distance * refinement
    return Proxies(body, counts, 2 + int(np.searchsorted(_LEVEL_STEPS, slenderness)))


def nodes_wanted(half: float, distance: float) -> float:
    return _LEAST_NODES + _NODES_PER_DISTANCE * half / distance


@compiled
def _sums(targets: Array, sources: Array, charges: Array, gradient: bool) -> Array:
    """Σ q/r, or with `gradient` Σ q·r⃗/r³, for sources (3, m) and charges (columns, m)."""
    found = np.zeros((len(targets), 3 if gradient else 1, len(charges)))
    kernel = np.empty((found.shape[1], sources.shape[1]))
    for row in range(len(targets)):
        x, y, z = targets[row, 0], targets[row, 1], targets[row, 2]
        if gradient:
            for k in range(sources.shape[1]):
                dx, dy, dz = x - sources[0, k], y - sources[1, k], z - sources[2, k]
                squared = dx * dx + dy * dy + dz * dz
                cube = 1 / (squared * sqrt(squared))
                kernel[0, k], kernel[1, k], kernel[2, k] = dx * cube, dy * cube, dz * cube
        else:
            for k in range(sources.shape[1]):
                dx, dy, dz = x - sources[0, k], y - sources[1, k], z - sources[2, k]
                kernel[0, k] = 1 / sqrt(dx * dx + dy * dy + dz * dz)
        for axis in range(len(kernel)):
            for column in range(len(charges)):
                total = 0.0
                for k in range(sources.shape[1]):
                    total += kernel[axis, k] * charges[column, k]
                found[row, axis, column] = total
    return found


@compiled
def _inverse_distances(targets: Array, sources: Array) -> Array:
    found = np.empty((len(targets), sources.shape[1]))
    for row in range(len(targets)):
        x, y, z = targets[row, 0], targets[row, 1], targets[row, 2]
        for k in range(sources.shape[1]):
            dx, dy, dz = x - sources[0, k], y - sources[1, k], z - sources[2, k]
            found[row, k] = 1 / (4 * np.pi * sqrt(dx * dx + dy * dy + dz * dz))
    return found


def potentials_between(first: Array, second: Array) -> tuple[Transfer, Transfer]:
    """From charges at the points `second` to their potential at `first`, and the way back."""
    if len(first) * len(second) > _MOST_KEPT_PAIRS:
        return (
            lambda charges: point_sums(first, second, charges, gradient=False)[:, 0],
            lambda charges: point_sums(second, first, charges, gradient=False)[:, 0],
        )
    kernel = _inverse_distances(np.ascontiguousarray(first), np.ascontiguousarray(second.T))
    return partial(real_times, kernel), partial(real_times, kernel.T)


def point_sums(targets: Array, sources: Array, charges: Array, *, gradient: bool) -> Array:
    """The potential (n, 1, columns), or the field (n, 3, columns), of complex point charges."""
    columns = np.ascontiguousarray(np.ascontiguousarray(charges, complex).view(float).T)
    sums = by_rows(_sums, targets, len(sources), np.ascontiguousarray(sources.T), columns, gradient)
    return sums.view(complex) / (4 * np.pi)
