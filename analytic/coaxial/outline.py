"""The outline of a disc or a ring in the (r, z) plane, and the functions of a current on it.

Points are complex: r + j·z [m]. The current density is a spline on the bottom face, on the top
face and on each rim. It must be smooth along a face: a thin plate carries nearly opposite currents
on its two faces, and a jump in them would swamp the small difference that matters.
"""

import math
from bisect import bisect_left
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from analytic.coaxial.logarithm import NODES
from analytic.coaxial.panels import Panels
from analytic.coaxial.waves import Waves
from analytic.common import Array, composite_gauss
from analytic.numerics.blocks import times_block_diagonal
from analytic.numerics.grading import cut_to
from analytic.numerics.quadratics import gauss_rule
from analytic.numerics.splines import Splines

DEGREE = NODES - 1
JOINT = 0.02
"""Of a piece's radius: less air than this between magnetic pieces is a joint."""
_SOFTENING = 1e-7  # of the shortest half-panel
_JOINT_NODES = 8
_JOINT_PANEL = 1.7  # its outer radius over its inner, at most
_NEAREST_THE_AXIS = 8  # the first element over its first panel


class Side(NamedTuple):
    """`points` along a face or a rim, and the ring current that each of its functions puts at each:
    `moments` (points, functions)."""

    points: Array
    moments: Array


class Rule(NamedTuple):
    """`points` on an outline, side after side, and the `moments` of each `Side`."""

    points: Array
    moments: list[Array]

    def integrals(self, flux: Array) -> Array:
        """Against each function, of a `flux` (points, columns)."""
        return times_block_diagonal(flux.T, self.moments).T


class Rim:
    """The functions on a rim of unit height, which is cut at `levels`."""

    def __init__(self, levels: tuple[float, ...]) -> None:
        self.levels, self.splines = levels, Splines(np.array(levels), DEGREE)
        heights, weights = composite_gauss(self.splines.breaks, NODES)
        self.rule = Side(heights, weights[:, None] * self.splines.values(heights))
        self.halves = [0.5j * (upper - lower) for lower, upper in pairwise(levels)]
        steps = [upper - lower for lower, upper in pairwise(levels)]
        self.is_mirrored = all(
            abs(one - other) <= 1e-6 * one for one, other in zip(steps, steps[::-1], strict=True)
        )
        """Its lower half mirrors its upper half, unless something beside it graded it unevenly."""


_rim_of = lru_cache(maxsize=64)(Rim)


class Outline:
    """Its faces are cut at `radii`, which for a disc start at zero. Its rims are cut at `levels`,
    from 0 at its `bottom` to 1 at its `top` [m].

    It `has_joint` if it is magnetic, and all but touches another such piece. Across that joint V and
    the pieces' response cancel to one part in μr, so both must then be found to more digits than that.
    """

    def __init__(
        self, radii: Array, bottom: float, top: float, levels: tuple[float, ...], *, has_joint: bool
    ) -> None:
        self.has_joint, self.face, self.rim = has_joint, Splines(radii, DEGREE), _rim_of(levels)
        self.bottom, self.top, self.thickness = bottom, top, top - bottom
        self.radius, self.inner_radius = radii.item(-1), radii.item(0)
        self.is_ring = bool(self.inner_radius)
        self._rim_radii = [self.radius, self.inner_radius] if self.is_ring else [self.radius]
        if has_joint:
            radii = _cut_near_the_axis(radii)
            self._on_face = self._face_rule(*composite_gauss(radii, NODES))
        else:
            rule = gauss_rule(len(radii))
            (r, dr), values = rule.on(radii), rule.places.values(radii)
            self._on_face = Side(r, dr[:, None] * values[:, 0 if self.is_ring else 1 :])
        unit = self.rim.rule
        self._on_rim = Side(bottom + self.thickness * unit.points, self.thickness * unit.moments)
        self._usual = usual = self._around(self._on_face, self._on_rim)
        self.size = sum([own.shape[1] for own in usual.moments])
        self.panels = self._panels_between(radii)

    def _panels_between(self, radii: Array) -> Panels:
        along = [0.5 * (stop - start) for start, stop in pairwise(radii.tolist())]
        up = [self.thickness * half for half in self.rim.halves]
        halves, shortest = 2 * along + len(self._rim_radii) * up, min(*along, *map(abs, up))
        plate = np.array([[self.bottom + self.thickness / 2], [self.thickness / 2]])
        (nodes, moments), softening = self._usual, (_SOFTENING * shortest) ** 2
        return Panels(nodes, np.array(halves), plate.repeat(len(halves), 1), moments, softening)

    @property
    def heights(self) -> Array:
        """[m] At which its rims are cut."""
        return self.bottom + self.thickness * self.rim.splines.breaks

    def face_values(self, r: Array) -> Array:
        """The face functions at radii `r`. A disc leaves out the first: no current circles r = 0."""
        return self.face.values(r)[:, 0 if self.is_ring else 1 :]

    @property
    def hair(self) -> float:
        """[m] H jumps at its surface, so a point is kept this far off that."""
        return 1e-3 * min(self.thickness, self.radius / 100)

    def holds(self, points: Array, margin: float = 0.0) -> Array:
        """Which `points` lie inside it, once it has grown by `margin` [m]."""
        r, z = points.real, points.imag
        found = (z > self.bottom - margin) & (z < self.top + margin) & (r < self.radius + margin)
        return found & (r > self.inner_radius - margin) if self.is_ring else found

    def distance_to(self, points: Array) -> Array:
        """[m] Zero inside it."""
        r, z = points.real, points.imag
        beside = np.maximum(np.maximum(r - self.radius, self.inner_radius - r), 0)
        return np.hypot(beside, np.maximum(np.maximum(z - self.top, self.bottom - z), 0))

    def spectrum(self, waves: Waves, plane: float) -> Array:
        """What each function sends to z = `plane` [m], above it: (functions, waves)."""
        (r, on_face), (z, on_rim), k = self._on_face, self._on_rim, waves.wavenumbers
        level = waves.sent(np.concatenate([r, self._rim_radii]))
        decays = np.exp((np.concatenate([(self.bottom, self.top), z]) - plane)[:, None] * k)
        faces = decays[:2, None] * (on_face.T.dot(level[: len(r)]))
        rims = level[len(r) :, None] * on_rim.T.dot(decays[2:])
        return np.concatenate([*faces, *rims])

    def own_rule(self) -> Rule:
        """For its own flux, whose integrals `own_inductance` completes."""
        if not self.rim.is_mirrored:
            return self.rule_for(self)
        face, rule = self._on_face, self._usual
        if self.has_joint:
            face = self._face_rule(*_joint_rule(self.face.breaks, self.face.breaks))
            rule = self._around(face, self._rim_rule(*_joint_rule(self.heights, self.heights)))
        # The bottom face is the top's mirror image.
        return Rule(rule.points[len(face.points) :], rule.moments[1:])

    def own_inductance(self, integrals: Array) -> Array:
        """V between its own functions, from their flux integrated by `own_rule`."""
        if not self.rim.is_mirrored:
            return integrals
        face = self.size - len(integrals)
        mirrored = _mirror_images(face, self.rim.splines.size, len(self._rim_radii))
        return np.concatenate([integrals[:face].take(mirrored, 1), integrals])

    def rule_for(self, larger: "Outline") -> Rule:
        """For the flux of an outline whose radius is no smaller, and so has no singular point on this
        one. It is finer than this one's panels wherever the other is near and has finer ones."""
        above = max(larger.bottom - self.top, self.bottom - larger.top, 0.0)
        apart = math.hypot(above, max(larger.inner_radius - self.radius, 0.0))
        jointed = self.has_joint and larger.has_joint and apart < JOINT * self.radius
        rules = []
        for own, other, make, usual in (
            (self.face.breaks, larger.face.breaks, self._face_rule, self._on_face),
            (self.heights, larger.heights, self._rim_rule, self._on_rim),
        ):
            if jointed:
                rules.append(make(*_joint_rule(own, other)))
            elif (finer := _finer_cuts(own.tolist(), other.tolist(), apart)) or self.has_joint:
                rules.append(make(*composite_gauss(np.array(sorted([*own, *finer])), NODES)))
            else:
                rules.append(usual)
        is_usual = rules[0] is self._on_face and rules[1] is self._on_rim
        return self._usual if is_usual else self._around(*rules)

    def rule_with_cuts(self, cuts: Array) -> Rule:
        """On panels that are also cut at the r and the z of `cuts`."""
        face, rim = (
            composite_gauss(np.union1d(breaks, at.clip(breaks[0], breaks[-1])), NODES)
            for breaks, at in ((self.face.breaks, cuts.real), (self.heights, cuts.imag))
        )
        return self._around(self._face_rule(*face), self._rim_rule(*rim))

    def fine_rule(self, longest: float) -> Rule:
        """On panels of at most `longest` [m], with one node more."""
        face, rim = (
            composite_gauss(cut_to(breaks, longest), NODES + 1)
            for breaks in (self.face.breaks, self.heights)
        )
        return self._around(self._face_rule(*face), self._rim_rule(*rim))

    def _face_rule(self, r: Array, dr: Array) -> Side:
        return Side(r, dr[:, None] * self.face_values(r))

    def _rim_rule(self, z: Array, dz: Array) -> Side:
        return Side(z, dz[:, None] * self.rim.splines.values((z - self.bottom) / self.thickness))

    def _around(self, face: Side, rim: Side) -> Rule:
        """From the rules along a face and along a rim."""
        along, up, count = face.points + 0j, 1j * rim.points, len(self._rim_radii)
        points = [along + 1j * self.bottom, along + 1j * self.top]
        points += [radius + up for radius in self._rim_radii]
        return Rule(np.concatenate(points), [face.moments, face.moments, *[rim.moments] * count])


@lru_cache(maxsize=256)
def _mirror_images(on_face: int, on_rim: int, rims: int) -> Array:
    """Which function each one becomes when the plate is turned over."""
    images = [*range(on_face, 2 * on_face), *range(on_face)]
    for start in range(2 * on_face, 2 * on_face + rims * on_rim, on_rim):
        images += reversed(range(start, start + on_rim))
    return np.array(images)


def _cut_near_the_axis(breaks: Array) -> Array:
    """Panels for the elements `breaks` that are short beside their radius, as the ring kernel needs."""
    cuts = [breaks]
    for start, stop in pairwise(breaks):
        start = start or stop / _NEAREST_THE_AXIS
        cuts.append(
            np.geomspace(start, stop, int(np.log(stop / start) / np.log(_JOINT_PANEL)) + 2)[:-1]
        )
    return np.unique(np.concatenate(cuts))


def _finer_cuts(own: list[float], other: list[float], apart: float) -> list[float]:
    """The breaks of an `other` line, `apart` [m] away, whose two panels are finer than the `own` one
    that they lie over."""
    cuts = []
    for before, cut, after in zip([other[0], *other], other, [*other[1:], other[-1]], strict=False):
        if own[0] < cut < own[-1] and own[index := bisect_left(own, cut)] != cut:
            both = after - before if before < cut < after else 0.0
            if both + apart < own[index] - own[index - 1]:
                cuts.append(cut)
    return cuts


def _joint_rule(own: Array, other: Array) -> tuple[Array, Array]:
    """On the panels of both lines, with points that crowd to each one's ends, where flux has a kink."""
    breaks = np.union1d(own, other[(other > own[0]) & (other < own[-1])])
    t, dt = composite_gauss(np.array([0.0, 1.0]), _JOINT_NODES)
    lengths = np.diff(breaks)[:, None]
    return (breaks[:-1, None] + lengths * t * t * (3 - 2 * t)).ravel(), (
        lengths * 6 * t * (1 - t) * dt
    ).ravel()
