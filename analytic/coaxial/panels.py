"""The flux and field of currents about the axis, on straight panels in the (r, z) plane.

Points are complex: r + j·z [m]. The current is a polynomial on each panel, given at its Gauss nodes, and
from afar each node is a ring. Near a panel the flux's kernel is -c·ln(distance²) + a smooth rest, with

    c = √far · (1/4 + x/16 + x²/256),    x = distance² / far,

where `far` is the squared distance to the far side of the ring. The logarithm is integrated exactly. At
the windings the field is the gradient of that flux; for a map, whose points may lie on the axis, its own
kernel is integrated by a sinh substitution.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np

from analytic.coaxial.logarithm import (
    FROM_POWERS,
    NODES,
    OFF_THE_PANEL,
    mean_logarithm,
    missed_inverse,
)
from analytic.common import Array, composite_gauss
from analytic.filaments.rings import flux_between, ring_field
from analytic.numerics.blocks import slices_of, times_block_diagonal
from analytic.numerics.elliptic import QUICK

_NEAR = 3.0  # half-lengths from a panel's centre; nearer than this its Gauss rule fails
_NEAR_FIELD_NODES = 10  # on each side of a point's foot on a panel
_PAIRS_AT_ONCE = 30_000  # of points and nodes, which then stay in the processor's cache
_EACH_NODE = np.arange(NODES)[:, None]


class Panels:
    """Panels that reach by `halves` either way from their centres, with their Gauss `nodes` in order.

    `plates` (2, panels) holds the middle height and half the thickness of each one's plate [m].
    `moments` has a matrix (nodes, functions) for each side of each plate: the ring current that each of
    its functions puts at each of its nodes. `softening` [m²] keeps a ring finite on itself.
    """

    def __init__(
        self, nodes: Array, halves: Array, plates: Array, moments: list[Array], softening: float
    ) -> None:
        self.nodes, self._halves, self._plates, self.moments = nodes, halves, plates, moments
        self._centres, self._softening = nodes[NODES // 2 :: NODES], softening
        self._r, self._z = nodes.real.copy(), nodes.imag.copy()
        self._per_half, self._squared_halves = np.reciprocal(halves), np.abs(halves * halves)

    @classmethod
    def joined(cls, parts: Sequence["Panels"]) -> "Panels":
        """Of several plates, whose kernels then take one pass. There must be at least one."""
        if len(parts) == 1:
            return parts[0]
        each = zip(*[(part.nodes, part._halves, part._plates) for part in parts], strict=True)
        nodes, halves, plates = [np.concatenate(arrays, -1) for arrays in each]
        moments = [own for part in parts for own in part.moments]
        return cls(nodes, halves, plates, moments, min([part._softening for part in parts]))

    def flux(self, points: Array) -> Array:
        """Flux over μ0 [m²] through the ring at each point, from each function."""
        return fluxes_of([(self, points)])[0]

    def correct(self, points: Array, kernel: Array) -> None:
        """Mends a `kernel` from `ring_field_and_flux`, (3, points, rings), whose first rings are the
        nodes. The points lie outside the plates, and off the axis."""
        point, panel = self._near_pairs(points)
        at, node = points.take(point), NODES * panel + _EACH_NODE
        r, inner = at.real.copy(), self._r.take(node)
        apart, dz, both = r - inner, at.imag - self._z.take(node), r + inner
        squared = dz * dz
        near, far = apart * apart + squared, both * both + squared
        per_half = self._per_half.take(panel)
        w = (at - self._centres.take(panel)) * per_half + OFF_THE_PANEL
        mean, cauchy = mean_logarithm(w)
        missed = np.log(near / self._squared_halves.take(panel)) - mean
        strength, slope = _strength(near, far), missed / np.sqrt(far)
        inverse = missed_inverse(w, cauchy) * per_half
        # Half the flux's gradient, over πr, is the field. That of c is taken to first order in x.
        of_far, per_ring = 1 / 8 - near / far / 32, 1 / (np.pi * r)
        h_r = strength * inverse.imag - slope * dz * (of_far + 1 / 16)
        h_z = strength * inverse.real + slope * (both * of_far + apart / 16)
        node += kernel.shape[2] * point
        for own, more in zip(
            kernel.reshape(3, -1), (h_r * per_ring, h_z * per_ring, strength * missed), strict=True
        ):
            own[node] += more

    def field_of_nodes(self, points: Array) -> Array:
        """(H_r, H_z) outside the plates, from each node's share of its panel: (2, points, nodes)."""
        kernel = ring_field(
            points.real[:, None], self._r, points.imag[:, None] - self._z, terms=QUICK
        )
        point, panel = self._near_pairs(points)
        if len(point):
            by_panel = kernel.reshape(2, len(points), -1, NODES)
            by_panel[:, point, panel] = self._near_field(points[point], panel)
        return kernel

    def _measure(self, points: Array, near: Array, product: Array) -> tuple[Array, Array, Array]:
        """Fills in what `flux_between` needs, (points, nodes). Of each point and panel that are too near
        for Gauss's rule, it gives their index among all such pairs, w, and the half-length squared."""
        r = points.real[:, None]
        np.square(np.subtract(r, self._r, near), near)
        near += np.square(np.subtract(points.imag[:, None], self._z, product), product)
        near += self._softening
        np.multiply(4 * r, self._r, product)
        is_near = near[:, NODES // 2 :: NODES] < _NEAR**2 * self._squared_halves
        pairs = is_near.ravel().nonzero()[0]
        point = pairs // len(self._halves)
        panel = pairs - point * len(self._halves)
        w = (points.take(point) - self._centres.take(panel)) * self._per_half.take(panel)
        return pairs, w, self._squared_halves.take(panel)

    def _near_pairs(self, points: Array) -> tuple[Array, ...]:
        """The points and the panels between which Gauss's rule fails for the field. Measuring to the
        nearer face gives both faces one rule, so that their errors cancel."""
        middles, half_thicknesses = self._plates
        beside = points.real[:, None] - self._centres.real
        above = np.maximum(np.abs(points.imag[:, None] - middles) - half_thicknesses, 0.0)
        is_near = beside * beside + above * above < (2 * _NEAR) ** 2 * self._squared_halves
        return is_near.nonzero()

    def _near_field(self, points: Array, panel: Array) -> Array:
        """The kernel averaged over each node's share of a panel, by a sinh substitution from the
        point's foot to the farther end, and to the nearer one too unless the foot lies on it."""
        local = (points - self._centres[panel]) / self._halves[panel]
        foot = np.minimum(np.maximum(local.real, -1), 1)
        distance, farther = np.maximum(np.abs(local - foot), 1e-6), np.copysign(1, -foot)
        both = np.flatnonzero(np.abs(foot) < 1)
        pair = np.concatenate([np.arange(len(points)), both])
        points, panel, foot, distance = points[pair], panel[pair], foot[pair], distance[pair]
        span = np.arcsinh((np.concatenate([farther, -farther[both]]) - foot) / distance)
        unit, unit_weights = _unit_rule()
        sinh = np.sinh(unit[:, None] * span)
        along, centres, halves = foot + distance * sinh, self._centres[panel], self._halves[panel]
        radii, dz = (
            centres.real + halves.real * along,
            (points - centres).imag - halves.imag * along,
        )
        terms = np.empty((NODES, 2, *along.shape))
        terms[0] = ring_field(points.real, radii, dz, terms=QUICK)
        terms[0] *= np.sqrt(1 + sinh * sinh) * (np.abs(span) * distance)
        for k in range(1, NODES):
            np.multiply(terms[k - 1], along, out=terms[k])
        means = (unit_weights @ terms).transpose(1, 2, 0) @ FROM_POWERS
        means[:, both] += means[:, len(local) :]
        return means[:, : len(local)]


def fluxes_of(wanted: Sequence[tuple[Panels, Array]]) -> list[Array]:
    """`Panels.flux` of several plates, each at points of its own. Small ones take one pass together."""
    if not wanted:
        return []
    sizes = [len(points) * len(panels.nodes) for panels, points in wanted]
    if sum(sizes) > _PAIRS_AT_ONCE and (len(wanted) > 1 or len(wanted[0][1]) > 1):
        return [
            np.concatenate([panels.flux(part) for part in np.array_split(points, count)])
            for (panels, points), size in zip(wanted, sizes, strict=True)
            for count in [min(size // _PAIRS_AT_ONCE + 1, len(points)) or 1]
        ]
    near, product, spans, found = np.empty(sum(sizes)), np.empty(sum(sizes)), slices_of(sizes), []
    for (panels, points), own in zip(wanted, spans, strict=True):
        shape = len(points), len(panels.nodes)
        pairs, *rest = panels._measure(
            points, near[own].reshape(shape), product[own].reshape(shape)
        )
        found.append((NODES * pairs + own.start, *rest))
    first_nodes, w, squared_halves = map(np.concatenate, zip(*found, strict=True))
    node = first_nodes + _EACH_NODE
    nearby = near.take(node)
    missed = np.log(nearby / squared_halves) - mean_logarithm(w + OFF_THE_PANEL)[0]
    missed *= _strength(nearby, nearby + product.take(node))
    kernel = flux_between(near, product, QUICK)
    kernel[node] += missed
    return [
        times_block_diagonal(kernel[own].reshape(-1, len(panels.nodes)), panels.moments)
        for (panels, _), own in zip(wanted, spans, strict=True)
    ]


def _strength(near: Array, far: Array) -> Array:
    """c [m], from the squared distances to the near and to the far side of a ring."""
    x = near / far
    return np.sqrt(far) * ((x * (1 / 256) + 1 / 16) * x + 1 / 4)


@cache
def _unit_rule() -> tuple[Array, Array]:
    return composite_gauss(np.array([0.0, 1.0]), _NEAR_FIELD_NODES)
