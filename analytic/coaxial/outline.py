"""The outline of a disc or a ring in the (r, z) plane, cut into panels, and the fields of a current on it.

Points are complex: r + j·z [m]. The current density is a spline on the top face, on the bottom
face and on each rim. It must be smooth along a face: a thin plate carries nearly opposite currents
on its two faces, and a jump in them would swamp the small difference that matters.
"""

from bisect import bisect_left
from collections.abc import Callable
from functools import cache
from itertools import pairwise

import numpy as np

from analytic.coaxial.waves import Waves
from analytic.common import Array, composite_gauss, gauss_legendre
from analytic.filaments.rings import flux_between, ring_field
from analytic.numerics.blocks import block_diagonal, split_rows
from analytic.numerics.grading import cut_to
from analytic.numerics.splines import Splines

Flux = Callable[[Array], Array]
"""Flux over μ0 through the ring at each point, from each of some functions: (points, functions)."""

DEGREE = 2
JOINT = 0.02
"""Of a piece's radius: less air than this between magnetic pieces is a joint."""
_NODES = DEGREE + 1
_NEAR = 3.0  # half-lengths from a panel's centre; nearer than this its Gauss rule fails
_JOINT_NODES = 8
_JOINT_PANEL = 1.7  # its outer radius over its inner, at most
_NEAREST_THE_AXIS = 8  # the first element over its first panel
_NEAR_FIELD_NODES = 10  # on each side of a point's foot on a panel


class Outline:
    """Its faces are cut at `radii`, which for a disc start at zero, and its rims at `heights`.

    It `has_joint` if it is magnetic, and all but touches another such piece. Across that joint V and
    the pieces' response cancel to one part in μr, so both must then be found to more digits than that.
    """

    def __init__(self, radii: Array, heights: Array, *, has_joint: bool = False) -> None:
        self.has_joint = has_joint
        self.face, self.rim = Splines(radii, DEGREE), Splines(heights, DEGREE)
        self.radius, self.bottom, self.top = radii[-1], heights[0], heights[-1]
        self.inner_radius, self.is_ring = radii[0], bool(radii[0])
        self.rim_radii = radii[[-1, 0] if self.is_ring else [-1]]
        radii = _cut_near_the_axis(radii) if has_joint else radii
        sides = [radii + 1j * self.top, radii + 1j * self.bottom]
        sides += [radius + 1j * heights for radius in self.rim_radii]
        starts = np.concatenate([side[:-1] for side in sides])
        self._halves = (np.concatenate([side[1:] for side in sides]) - starts) / 2
        self._centres, self._half_lengths = starts + self._halves, np.abs(self._halves)
        abscissae, weights = gauss_legendre(_NODES)
        self.nodes = (self._centres[:, None] + self._halves[:, None] * abscissae).ravel()
        self._r, self._z = self.nodes.real.copy(), self.nodes.imag.copy()
        self._softening = (1e-7 * self._half_lengths.min()) ** 2
        self._face_nodes = _NODES * (len(radii) - 1)
        on_face = self.face_values(self._r[: self._face_nodes])
        on_rim = self.rim.values(self._z[-_NODES * (len(heights) - 1) :])
        self.moments = block_diagonal([on_face, on_face, *[on_rim] * len(self.rim_radii)])
        """(nodes, functions): the ring current that each function puts at each node."""
        self.moments *= (self._half_lengths[:, None] * weights).reshape(-1, 1)
        self.size = self.moments.shape[1]

    def face_values(self, r: Array) -> Array:
        """The face functions at radii `r`. A disc leaves out the first: no current circles r = 0."""
        return self.face.values(r)[:, 0 if self.is_ring else 1 :]

    def distance_to(self, points: Array) -> Array:
        """[m] Zero inside it."""
        r, z = points.real, points.imag
        beside = np.maximum(np.maximum(r - self.radius, self.inner_radius - r), 0)
        return np.hypot(beside, np.maximum(np.maximum(z - self.top, self.bottom - z), 0))

    def flux(self, points: Array) -> Array:
        """Flux over μ0 [m²] through the ring at each point, from each function."""
        r, z = points.real[:, None], points.imag[:, None]
        near, dz, product = r - self._r, z - self._z, 4 * r * self._r
        near *= near
        dz *= dz
        near += dz
        near += self._softening
        kernel = flux_between(near, product)

        # Near a panel the kernel is -c·ln(distance) + smooth: integrate the logarithm exactly.
        to_centres = near[:, _NODES // 2 :: _NODES]
        pairs = np.flatnonzero(to_centres < (_NEAR * self._half_lengths) ** 2)
        if len(pairs):
            point, panel = np.divmod(pairs, len(self._halves))
            node = _NODES * pairs + np.arange(_NODES)[:, None]
            near = near.take(node)
            far = near + product.take(node)
            ratio = near / far
            strength = np.sqrt(far) * (1 / 2 + ratio * (1 / 8 + ratio / 128))
            sampled = np.log(near / self._half_lengths[panel] ** 2) / 2
            local = (points[point] - self._centres[panel]) / self._halves[panel]
            kernel.reshape(-1)[node] += strength * (sampled - _mean_logarithm(local))
        return kernel @ self.moments

    def spectrum(self, waves: Waves, plane: float) -> Array:
        """What each function sends to z = `plane` [m], above it: (functions, waves)."""
        face, count = self.face.size - (not self.is_ring), self._face_nodes
        top = self.moments[:count, :face].T @ waves.sent(self._r[:count], plane - self._z[:count])
        on_rims = waves.sent(self._r[2 * count :], plane - self._z[2 * count :])
        bottom = top * np.exp((self.bottom - self.top) * waves.wavenumbers)
        return np.concatenate([top, bottom, self.moments[2 * count :, 2 * face :].T @ on_rims])

    def rings(self, longest: float) -> tuple[Array, Array]:
        """Finer `nodes` and their `moments`, on panels of at most `longest` [m]."""
        (r, dr), (z, dz) = (
            composite_gauss(cut_to(line.breaks, longest), _NODES + 1)
            for line in (self.face, self.rim)
        )
        sides = [r + 1j * self.top, r + 1j * self.bottom, *(at + 1j * z for at in self.rim_radii)]
        on_face, on_rim = dr[:, None] * self.face_values(r), dz[:, None] * self.rim.values(z)
        moments = block_diagonal([on_face, on_face, *[on_rim] * len(self.rim_radii)])
        return np.concatenate(sides), moments

    def own_inductance(self) -> Array:
        """V between the outline's own functions. Its lower half mirrors its upper half, unless
        something beside it has graded its rims unevenly."""
        panels = self.rim.breaks[1:] - self.rim.breaks[:-1]
        if (np.abs(panels - panels[::-1]) > 1e-6 * panels).any():
            return self.mutual_inductance(self)
        face, count = self.face.size - (not self.is_ring), _NODES * (len(self.face.breaks) - 1)
        if self.has_joint:
            rules = (_joint_rule(line.breaks, line.breaks) for line in (self.face, self.rim))
            on_top, *on_rims = self._tested(self.flux, *rules, faces=(self.top,))
            form = np.vstack([on_top, on_top, *on_rims])
        else:
            sampled = np.arange(len(self.nodes) - count)
            sampled[count:] += count
            form = self.moments[sampled].T @ self.flux(self.nodes[sampled])
        top, bottom, rim = slice(face), slice(face, 2 * face), slice(2 * face, None)
        mirrored = form[top, rim].reshape(face, len(self.rim_radii), -1)[:, :, ::-1]
        form[bottom] = np.concatenate(
            [form[top, bottom], form[top, top], mirrored.reshape(face, -1)], axis=1
        )
        return form

    def mutual_inductance(self, larger: "Outline") -> Array:
        """V between this outline's functions and those of one whose radius is no smaller.

        This one is sampled, since the other's flux has no singular point on it; and more finely
        than its own panels wherever the other is near and has finer ones.
        """
        above = max(larger.bottom - self.top, self.bottom - larger.top, 0.0)
        beside = max(larger.inner_radius - self.radius, 0.0)
        apart = float(np.hypot(above, beside))
        jointed = self.has_joint and larger.has_joint and apart < JOINT * self.radius
        rules = (
            _joint_rule(own.breaks, other.breaks)
            if jointed
            else _rule(own.breaks, other.breaks, apart)
            for own, other in ((self.face, larger.face), (self.rim, larger.rim))
        )
        return np.vstack(self._tested(larger.flux, *rules, faces=(self.top, self.bottom)))

    def moments_of(self, flux: Flux, cuts: Array) -> Array:
        """A `flux` against each function, on panels that are also cut at the r and the z of `cuts`."""
        rules = (
            composite_gauss(np.union1d(breaks, at.clip(breaks[0], breaks[-1])), _NODES)
            for breaks, at in ((self.face.breaks, cuts.real), (self.rim.breaks, cuts.imag))
        )
        return np.vstack(self._tested(flux, *rules, faces=(self.top, self.bottom)))

    def _tested(
        self, source: Flux, *rules: tuple[Array, Array], faces: tuple[float, ...]
    ) -> list[Array]:
        """The flux that `source` gives against the functions on those `faces` and on each rim, by the `rules`
        along a face and along a rim."""
        (r, dr), (z, dz) = rules
        on_face, on_rim = self.face_values(r).T * dr, self.rim.values(z).T * dz
        sides = [(on_face, r + 1j * at) for at in faces] + [
            (on_rim, at + 1j * z) for at in self.rim_radii
        ]
        fluxes = source(np.concatenate([points for _, points in sides]))
        rules_of_sides = [rule for rule, _ in sides]
        parts = split_rows(fluxes, [rule.shape[1] for rule in rules_of_sides])
        return [rule @ flux for rule, flux in zip(rules_of_sides, parts, strict=True)]

    def field(self, points: Array) -> Array:
        """(H_r, H_z) at points outside the plate, from each function: (2, points, functions)."""
        return self.field_of_nodes(points) @ self.moments

    def field_of_nodes(self, points: Array) -> Array:
        """The same from each node's share of its panel: (2, points, nodes)."""
        r, z = points.real[:, None], points.imag[:, None]
        kernel = ring_field(r, self._r, z - self._z)
        # Measuring to the nearer face gives both faces one rule, so that their errors cancel.
        beside = r - self._centres.real
        above = np.maximum(np.maximum(z - self.top, self.bottom - z), 0)
        point, panel = np.nonzero(beside**2 + above**2 < (2 * _NEAR * self._half_lengths) ** 2)
        if len(point):
            by_panel = kernel.reshape(2, len(points), -1, _NODES)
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
        terms = np.empty((_NODES, 2, *along.shape))
        terms[0] = ring_field(points.real, radii, dz)
        terms[0] *= np.sqrt(1 + sinh * sinh) * (np.abs(span) * distance)
        for k in range(1, _NODES):
            np.multiply(terms[k - 1], along, out=terms[k])
        means = (unit_weights @ terms).transpose(1, 2, 0) @ _from_powers()
        means[:, both] += means[:, len(local) :]
        return means[:, : len(local)]


def _cut_near_the_axis(breaks: Array) -> Array:
    """Panels for the elements `breaks` that are short beside their radius, as the ring kernel needs."""
    cuts = [breaks]
    for start, stop in pairwise(breaks):
        start = start or stop / _NEAREST_THE_AXIS
        cuts.append(
            np.geomspace(start, stop, int(np.log(stop / start) / np.log(_JOINT_PANEL)) + 2)[:-1]
        )
    return np.unique(np.concatenate(cuts))


def _rule(own: Array, other: Array, apart: float) -> tuple[Array, Array]:
    """Gauss points on the panels `own`, which are also cut where those of the `other` line are finer."""
    breaks, cuts = own.tolist(), other.tolist()
    finer = [
        cut
        for before, cut, after in zip(
            [cuts[0], *cuts[:-1]], cuts, [*cuts[1:], cuts[-1]], strict=True
        )
        if 0 < (index := bisect_left(breaks, cut)) < len(breaks)
        and cut < breaks[index]
        and (after - before if before < cut < after else 0.0) + apart
        < breaks[index] - breaks[index - 1]
    ]
    return composite_gauss(np.array(sorted(breaks + finer)), _NODES)


def _joint_rule(own: Array, other: Array) -> tuple[Array, Array]:
    """On the panels of both lines, with points that crowd to each one's ends, where flux has a kink."""
    breaks = np.union1d(own, other[(other > own[0]) & (other < own[-1])])
    t, dt = composite_gauss(np.array([0.0, 1.0]), _JOINT_NODES)
    lengths = np.diff(breaks)[:, None]
    return (breaks[:-1, None] + lengths * t * t * (3 - 2 * t)).ravel(), (
        lengths * 6 * t * (1 - t) * dt
    ).ravel()


@cache
def _from_powers() -> Array:
    """Turns integrals against 1, s, s², ... on [-1, 1] into means over each node's share."""
    abscissae, weights = gauss_legendre(_NODES)
    return np.linalg.inv(np.vander(abscissae, increasing=True)) / weights


@cache
def _unit_rule() -> tuple[Array, Array]:
    return composite_gauss(np.array([0.0, 1.0]), _NEAR_FIELD_NODES)


def _mean_logarithm(local: Array) -> Array:
    """ln|s - `local`| averaged over each node's share of [-1, 1]: (nodes, len(local))."""
    local = local + 1e-14j  # off the panel's ends, where 0·ln 0 would be NaN
    along, across = local.real, local.imag**2
    right, left = np.log((1 - along) ** 2 + across) / 2, np.log((1 + along) ** 2 + across) / 2
    by_parity = right - left, right + left
    angle = np.arctan2(2 * local.imag, (along - 1) * (along + 1) + across)
    cauchy = by_parity[0] + 1j * angle  # ∫ sᵏ / (s - local), from k = 0 upward
    integrals = np.empty((_NODES, len(local)))
    for k in range(1, _NODES + 1):
        cauchy *= local
        if k % 2:
            cauchy += 2 / k
        integrals[k - 1] = (by_parity[k % 2] - cauchy.real) / k
    return _from_powers().T @ integrals
