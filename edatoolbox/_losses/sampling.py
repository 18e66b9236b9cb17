"""Where a magnetic piece's flux density is read, for its peak and its core loss.

B is infinite at a sharp edge, so its peak is that of an average. With a the least of a piece's
thickness, length and width (for a ring, its wall), B is averaged along a line through the thickness,
which is cut into stretches no longer than a. The line stays a / 2 in from the rim, or a quarter of the
piece's width if that is less. In steel the flux keeps to a skin, which a mean would hide, so there the
peak is the largest B along the line, which includes the faces.

The loss is integrated by Gauss's rule, on cells that are halved wherever a winding of either pad
comes near. The peak is sought at those points, and also right under the turns and by the rim. A
winding that lies farther off than the longest cell marks no place, so the points are then the same in
every pose.
"""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

import numpy as np

from analytic.common import Array, composite_gauss, gauss_legendre
from analytic.geometry.clearance import extreme_points, least_height
from analytic.geometry.outlines import distance_to_body, points_along
from analytic.geometry.parts import Body, Pad, PlacedPad, Turn, Winding
from analytic.numerics.grading import graded_breaks

_UNDER_THE_FACE = 0.01  # skin depths: safely inside, with B within 1 % of that at the face
_METALLIC = 1e3  # S/m: a ferrite conducts less
_ORDER = 3  # of Gauss's rule in each cell
_CELLS_ACROSS_PAD = 7  # at least; and each piece has two or more each way
_BLUR = 3.0  # a wire's flux spreads over this many times its distance
_RINGS_PER_CELL = 4  # on one axis a point stands for a whole ring, so more cost little
_TURNS_PROBED = 9  # across each band of turns: the peak then lies within 0.5 % of a probe's value
_PROBES_PER_TURN = 32
_MOST_PER_TURN = 1024  # points that stand for a turn; it bounds the count of cells too


class Samples(NamedTuple):
    """`points` (lines, through, 3) are in the pad's frame, and stand for `volumes` [m³].

    `shares` (lines, through) average B along each line, and are zero where it is too near the rim.
    `has_skin` says that the largest B on a line counts, and not its mean.
    """

    points: Array
    volumes: Array
    shares: Array
    has_skin: bool


def samples_of(
    placed: PlacedPad, pads: Sequence[PlacedPad], frequency: float, pieces: range
) -> tuple[Samples, ...]:
    """Of those `pieces`, by their index, of one pad, `placed`, among all the `pads`."""
    if is_sampled_alone(placed, pads):
        return _samples_alone(placed.pad, frequency, all(own.is_coaxial for own in pads), pieces)
    return tuple(map(Sampler(placed, pads, frequency), (placed.pad.bodies[i] for i in pieces)))


def is_sampled_alone(placed: PlacedPad, pads: Sequence[PlacedPad]) -> bool:
    """Whether the other pad's windings are too far off to move any of this one's points. Steel's peak is
    a single point's, and so is always sought under them too."""
    bodies = placed.pad.bodies
    if any(body.relative_permeability > 1 and body.conductivity > _METALLIC for body in bodies):
        return False
    heights = (
        least_height(_hull_of(winding), other, placed)
        for other in pads
        if other is not placed
        for winding in other.pad.windings
    )
    nearest = min(heights, default=math.inf)
    far = max(_longest_cell(bodies), *(body.thickness for body in bodies), 0.0)
    return bool(placed.pad.windings) and all(nearest - body.top > far for body in bodies)


_hull_of = lru_cache(maxsize=64)(extreme_points)


@lru_cache(maxsize=32)
def _samples_alone(
    pad: Pad, frequency: float, is_coaxial: bool, pieces: range
) -> tuple[Samples, ...]:
    placed = PlacedPad(pad)
    sampler = Sampler(placed, [placed], frequency, is_off_axis=not is_coaxial)
    return tuple(sampler(pad.bodies[index]) for index in pieces)


def _longest_cell(bodies: Sequence[Body]) -> float:
    reaches = [math.hypot(*b.placement[:2]) + max(b.half_length, b.half_width) for b in bodies]
    return 2 * max(reaches, default=0.0) / _CELLS_ACROSS_PAD


class Sampler:
    """Samples the pieces of one pad, `placed`, among all the `pads`. `is_off_axis` says that a pad
    which is not among them breaks their symmetry."""

    def __init__(
        self,
        placed: PlacedPad,
        pads: Sequence[PlacedPad],
        frequency: float,
        *,
        is_off_axis: bool = False,
    ) -> None:
        self._frequency, self._largest = frequency, _longest_cell(placed.pad.bodies)
        self._coaxial = not is_off_axis and all(each.is_coaxial for each in pads)
        per_turn = _PROBES_PER_TURN * (2 if is_off_axis else 1)  # in place of the other pad's
        paths: list[Array] = []
        probes: list[Array] = []
        bands: list[float] = []
        for owner, winding in [(each, own) for each in pads for own in each.pad.windings]:
            on_paths, on_probes = [], []
            for turn, band, count in _probed_turns(winding):
                on_paths.append(self._along(turn, count))
                on_probes.append(self._along(turn, per_turn))
                bands += [max(band, turn.perimeter / count)] * len(on_paths[-1])
            for found, own in ((paths, on_paths), (probes, on_probes)):
                in_its_pad = winding.placement.to_pad(np.concatenate(own))
                found.append(placed.to_local(owner.to_world(in_its_pad)))
        self._paths, self._probes = np.concatenate(paths), np.concatenate(probes)
        self._bands = np.array(bands)

    def _along(self, turn: Turn, count: int) -> Array:
        """On one axis, a single point stands for a whole ring."""
        if self._coaxial:
            return np.array([[turn.half_length, 0.0, turn.z]])
        return points_along(turn, np.arange(count) / count)

    def __call__(self, body: Body) -> Samples:
        paths, probes = (self._in_frame_of(body, each) for each in (self._paths, self._probes))
        distances = np.maximum(distance_to_body(body, paths), 0)
        quadrature = self._rings if self._coaxial else self._cells
        plan, areas = quadrature(body, paths, np.maximum(self._bands, _BLUR * distances))

        wall = body.half_length - body.inner_radius
        narrowest = wall if body.inner_radius else 2 * min(body.half_length, body.half_width)
        stretch = min(body.thickness, narrowest)
        inset = min(stretch / 2, narrowest / 4)
        counts = body.depth_inside_rim(plan.real, plan.imag) >= inset
        extra = self._peak_probes(body, probes, inset)
        plan, areas = np.append(plan, extra), np.append(areas, np.zeros(len(extra)))
        counts = np.append(counts, np.ones(len(extra), bool))

        stretches = int(np.ceil(body.thickness / stretch - 1e-9))
        length = body.thickness / stretches
        skin_depth = body.skin_depth(self._frequency)
        skin = [(z, min(skin_depth, 4 * length)) for z in (0.0, length)]
        order = 2 if body.conductivity or length < distances.min() else 3
        z, dz = composite_gauss(graded_breaks(0.0, length, skin, 1.0), order)
        if has_skin := skin_depth < body.thickness:
            faces = _UNDER_THE_FACE * min(skin_depth, length)
            z, dz = np.append(z, [faces, length - faces]), np.append(dz, [0.0, 0.0])
        heights = body.bottom + length * np.arange(stretches)[:, None, None] + z
        own = np.empty((stretches, len(plan), len(z), 3))
        own[..., 0], own[..., 1], own[..., 2] = plan.real[:, None], plan.imag[:, None], heights
        return Samples(
            body.placement.to_pad(own.reshape(-1, len(z), 3)),
            np.concatenate([areas] * stretches)[:, None] * dz,
            np.concatenate([counts] * stretches)[:, None] * (dz / length),
            has_skin,
        )

    def _in_frame_of(self, body: Body, points: Array) -> Array:
        own = body.placement.from_pad(points)
        if self._coaxial:
            own[:, 0], own[:, 1] = np.hypot(own[:, 0], own[:, 1]), 0.0
        return own

    def _rings(self, body: Body, paths: Array, scales: Array) -> tuple[Array, Array]:
        """As `_cells`, on one axis, where a point stands for a whole ring."""
        pairs = zip(paths[:, 0].tolist(), scales.tolist(), strict=True)
        wires = [(r, scale) for r, scale in pairs if scale < self._largest] or [(0.0, math.inf)]
        breaks, stops = [body.inner_radius], [body.half_length]
        while stops:
            middle, side = (breaks[-1] + stops[-1]) / 2, _RINGS_PER_CELL * (stops[-1] - breaks[-1])
            apart, scale = min([(abs(r - middle), scale) for r, scale in wires])
            wanted = min(self._largest, body.half_length, scale + max(apart - side / 2, 0))
            if side > (1 + 1e-9) * wanted:
                stops.append(middle)
            else:
                breaks.append(stops.pop())
        r, dr = composite_gauss(np.array(breaks), _ORDER)
        return r + 0j, 2 * np.pi * r * dr

    def _cells(self, body: Body, paths: Array, scales: Array) -> tuple[Array, Array]:
        """Points x + jy and their areas. B varies over `scales` [m] by the points `paths`.

        A cell is a box in (x, y), or in a disc's (r, θ).
        """
        from scipy.spatial import KDTree  # round pads on one axis do without it

        def in_plan(at: Array) -> Array:
            return at[..., 0] * np.exp(1j * at[..., 1]) if body.is_round else at @ (1, 1j)

        if body.is_round:
            centres, halves = (
                np.array([[(body.half_length + body.inner_radius) / 2, 0.0]]),
                np.array([[(body.half_length - body.inner_radius) / 2, np.pi]]),
            )
        else:
            centres, halves = np.zeros((1, 2)), np.array([[body.half_length, body.half_width]])
        longest = np.minimum(self._largest, (body.half_length, body.half_width))
        near = scales < self._largest
        nearest_wire = KDTree(paths[near, :2]).query
        done = []
        while len(centres):
            sides = 2 * halves
            if body.is_round:
                sides[:, 1] *= centres[:, 0] + halves[:, 0]
            middles = in_plan(centres)
            apart, nearest = nearest_wire(np.column_stack([middles.real, middles.imag]))
            wanted = np.append(scales[near], np.inf)[nearest] + np.maximum(
                apart - sides.max(1) / 2, 0
            )
            excess = sides / np.minimum(longest, wanted[:, None])
            split = excess.max(1) > 1 + 1e-9
            done.append(np.stack([centres[~split], halves[~split]]))
            steps = halves[split] / 2 * np.eye(2)[excess[split].argmax(1)]
            centres = np.vstack([centres[split] - steps, centres[split] + steps])
            halves = np.tile(halves[split] - steps, (2, 1))
        centres, halves = np.concatenate(done, axis=1)
        along, weights = gauss_legendre(_ORDER)
        nodes = np.stack(np.meshgrid(along, along, indexing="ij"), axis=-1).reshape(-1, 2)
        points = centres[:, None] + halves[:, None] * nodes
        areas = np.outer(halves.prod(1), np.outer(weights, weights))
        return in_plan(points).ravel(), (areas * points[..., 0] if body.is_round else areas).ravel()

    def _peak_probes(self, body: Body, under_turns: Array, inset: float) -> Array:
        """Points x + jy under the turns, and along the line `inset` from the rim."""
        x, y, _ = under_turns.T
        under = (x + 1j * y)[body.depth_inside_rim(x, y) > inset]
        if body.is_round:
            count = 1 if self._coaxial else _PROBES_PER_TURN
            radii = [body.half_length - inset] + [body.inner_radius + inset] * (
                body.inner_radius > 0
            )
            rim = np.outer(radii, np.exp(2j * np.pi * np.arange(count) / count))
        else:
            steps = np.array([-1, 0, 1])
            rim = np.add.outer(
                (body.half_length - inset) * steps, 1j * (body.half_width - inset) * steps
            )
        return np.append(under, rim)


def _probed_turns(winding: Winding) -> Iterator[tuple[Turn, float, int]]:
    """A few across each band of turns, with that band's width [m] and the points that stand for one."""
    for _, nest in groupby(winding.turns, key=lambda turn: turn.centre_x):
        turns = sorted({t.half_length: t for t in nest}.values(), key=lambda t: t.half_length)
        band = turns[-1].half_length - turns[0].half_length + 2 * winding.conductor.half_width
        count = int(min(max(2 * turns[-1].perimeter / band, _PROBES_PER_TURN), _MOST_PER_TURN))
        step = (len(turns) - 1) / (_TURNS_PROBED - 1)
        for index in sorted({round(k * step) for k in range(_TURNS_PROBED)}):
            yield turns[index], band, count
