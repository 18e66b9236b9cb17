"""The flux and field of currents about the axis, on straight panels in the (r, z) plane.

Points are complex: r + j·z [m]. The current is a polynomial on each panel, given at its Gauss nodes, and
from afar each node is a ring. Near a panel the flux's kernel is -c·ln(distance) + a smooth rest, and
the logarithm is integrated exactly. The field's is integrated there by a sinh substitution.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np

from analytic.common import Array, composite_gauss, gauss_legendre
from analytic.filaments.rings import flux_between, ring_field
from analytic.numerics.blocks import times_block_diagonal

NODES = 3
"""On each panel, for a quadratic. The middle one lies at its centre."""
_NEAR = 3.0  # half-lengths from a panel's centre; nearer than this its Gauss rule fails
_NEAR_FIELD_NODES = 10  # on each side of a point's foot on a panel
_PAIRS_AT_ONCE = 30_000  # of points and nodes, which then stay in the processor's cache
_ENDS = np.array([[1.0], [-1.0]])


class Panels:
    """Panels that reach by `halves` either way from their centres, with their Gauss `nodes` in order.

    `plates` (3, panels) holds the bottom and the top of each one's plate [m], and the softening [m²]
    that keeps a ring finite on itself. `moments` has a matrix (nodes, functions) for each plate: the
    ring current that each of its functions puts at each of its nodes.
    """

    def __init__(self, nodes: Array, halves: Array, plates: Array, moments: list[Array]) -> None:
        self.nodes, self._halves, self._plates, self.moments = nodes, halves, plates, moments
        self._centres, self._r, self._z = (
            nodes[NODES // 2 :: NODES],
            nodes.real.copy(),
            nodes.imag.copy(),
        )
        self._squared_halves, self._softening = np.abs(halves) ** 2, plates[2].repeat(NODES)

    @classmethod
    def of_plate(
        cls, nodes: Array, halves: Array, faces: tuple[float, float], moments: Array
    ) -> "Panels":
        """Of one plate, whose `faces` lie at those heights [m]."""
        softening = (1e-7 * min(map(abs, halves.tolist()))) ** 2
        return cls(
            nodes, halves, np.array([*faces, softening])[:, None].repeat(len(halves), 1), [moments]
        )

    @classmethod
    def joined(cls, parts: Sequence["Panels"]) -> "Panels":
        """Of several plates, whose kernels then take one pass. There must be at least one."""
        if len(parts) == 1:
            return parts[0]
        each = zip(*((part.nodes, part._halves, part._plates) for part in parts), strict=True)
        nodes, halves, plates = (np.concatenate(arrays, axis=-1) for arrays in each)
        return cls(nodes, halves, plates, [own for part in parts for own in part.moments])

    def flux(self, points: Array) -> Array:
        """Flux over μ0 [m²] through the ring at each point, from each function."""
        if len(points) > (most := _PAIRS_AT_ONCE // len(self.nodes) + 1):
            parts = np.array_split(points, len(points) // most + 1)
            return np.concatenate([self.flux(part) for part in parts])
        r, z = points.real[:, None], points.imag[:, None]
        near, dz, product = r - self._r, z - self._z, 4 * r * self._r
        near *= near
        dz *= dz
        near += dz
        near += self._softening
        kernel = flux_between(near, product)
        is_near = near[:, NODES // 2 :: NODES] < _NEAR**2 * self._squared_halves
        if len(pairs := is_near.ravel().nonzero()[0]):
            point, panel = np.divmod(pairs, len(self._halves))
            node = NODES * pairs + np.arange(NODES)[:, None]
            near = near.take(node)
            far = near + product.take(node)
            ratio = near / far
            strength = np.sqrt(far) * (1 / 4 + ratio * (1 / 16 + ratio / 256))
            local = (points[point] - self._centres[panel]) / self._halves[panel]
            missed = np.log(near / self._squared_halves[panel]) - _mean_logarithm(local)
            kernel.reshape(-1)[node] += strength * missed
        return times_block_diagonal(kernel, self.moments)

    def field(self, points: Array) -> Array:
        """(H_r, H_z) at points outside the plates, from each function: (2, points, functions)."""
        return times_block_diagonal(self.field_of_nodes(points), self.moments)

    def field_of_nodes(self, points: Array) -> Array:
        """The same from each node's share of its panel: (2, points, nodes)."""
        r, z = points.real[:, None], points.imag[:, None]
        kernel = ring_field(r, self._r, z - self._z)
        # Measuring to the nearer face gives both faces one rule, so that their errors cancel.
        beside, (bottom, top, _) = r - self._centres.real, self._plates
        above = np.maximum(np.maximum(z - top, bottom - z), 0)
        point, panel = (beside**2 + above**2 < (2 * _NEAR) ** 2 * self._squared_halves).nonzero()
        if len(point):
            by_panel = kernel.reshape(2, len(points), -1, NODES)
            by_panel[:, point, panel] = self._near_field(points[point], panel)
        return kernel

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
        terms[0] = ring_field(points.real, radii, dz)
        terms[0] *= np.sqrt(1 + sinh * sinh) * (np.abs(span) * distance)
        for k in range(1, NODES):
            np.multiply(terms[k - 1], along, out=terms[k])
        means = (unit_weights @ terms).transpose(1, 2, 0) @ _from_powers()
        means[:, both] += means[:, len(local) :]
        return means[:, : len(local)]


@cache
def _from_powers() -> Array:
    """Turns integrals against 1, s, s², ... on [-1, 1] into means over each node's share."""
    abscissae, weights = gauss_legendre(NODES)
    return np.linalg.inv(np.vander(abscissae, increasing=True)) / weights


@cache
def _unit_rule() -> tuple[Array, Array]:
    return composite_gauss(np.array([0.0, 1.0]), _NEAR_FIELD_NODES)


def _mean_logarithm(local: Array) -> Array:
    """ln|s - `local`|² averaged over each node's share of [-1, 1]: (nodes, len(local)).

    By parts, each power of s against the logarithm is its values at the ends, and a Cauchy integral
    cₖ = ∫ sᵏ / (s - local), for which cₖ = local · cₖ₋₁ + ∫ sᵏ⁻¹.
    """
    local = local + 1e-14j  # off the panel's ends, where 0·ln 0 would be NaN
    to_ends, across, terms = _ENDS - local.real, local.imag, np.empty((2 + NODES, len(local)))
    squared = across * across
    np.log(to_ends * to_ends + squared, out=terms[:2])
    angle = np.arctan2(2 * across, to_ends[0] * to_ends[1] + squared)
    cauchy = (terms[0] - terms[1]) / 2 + 1j * angle
    for k in range(1, NODES + 1):
        cauchy *= local
        if k % 2:
            cauchy += 2 / k
        terms[1 + k] = cauchy.real
    return _from_terms() @ terms


@cache
def _from_terms() -> Array:
    """Turns the logarithms at both ends, and Re c₁, Re c₂, ..., into those means."""
    k = np.arange(1, NODES + 1)[:, None]
    return _from_powers().T @ (np.hstack([1 + 0 * k, -((-1) ** k), -2 * np.eye(NODES)]) / k)
