"""Whether two pads can be solved apart, each in its own frame, and meet only through `Waves`.

A pad's mesh then takes no more from the other pad than a longest element, so the pad's own work serves
with any partner. Pads that are too near for that are solved as one group.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from analytic.coaxial.group import GroupKey, PadGroup, Resolution, groups_of
from analytic.coaxial.meshing import elements_across
from analytic.coaxial.plates import MOST_KEPT
from analytic.coaxial.traces import CLEAR_OF_A_TRACE
from analytic.coaxial.waves import Waves
from analytic.common import Array
from analytic.geometry.parts import Pad, PlacedPad

_DECAYS = 12.0, 18.0  # across the gap, of the waves that are left out: see `_decays`
_MOST_WAVES = 128  # more cost as much as one matrix for both pads
_MOST_ELEMENTS = 12  # in a radius; past it, a mesh that follows the other pad's edges is smaller


class Frame(NamedTuple):
    """A `group` in the world: its z = 0 lies at `level` [m], and its +z is the world's times `facing`.
    That is a mirror image, in which currents about the axis keep their sense and H_r changes sign."""

    group: PadGroup
    level: float = 0.0
    facing: float = 1.0

    def to_local(self, points: Array) -> Array:
        """Of points r + j·z."""
        return points.real + 1j * self.facing * (points.imag - self.level)

    def to_world(self, points: Array) -> Array:
        return points.real + 1j * (self.level + self.facing * points.imag)


class Gap(NamedTuple):
    """The `waves` that cross the `clear` air [m] between two groups' `fronts`, each a z of its frame."""

    waves: Waves
    clear: float
    fronts: tuple[float, float]


class _Extent(NamedTuple):
    radius: float
    back: float
    front: float
    longest_trace: float
    least_radius: float


def arranged(
    pads: Sequence[PlacedPad], frequency: float, refinement: float, of_plates: Sequence[float]
) -> tuple[list[Frame], Gap | None]:
    """One group, or one for each pad with the gap between them. `refinement` is the flat turns',
    and `of_plates` that of each pad's plates."""
    if gap := _gap_between(pads):
        counts = [
            tuple(elements_across(b, gap.clear + front - b.top) for b in placed.pad.bodies)
            for placed, front in zip(pads, gap.fronts, strict=True)
        ]
        if max(counts[0] + counts[1], default=0) <= _MOST_ELEMENTS:
            keys = [
                GroupKey((_upright(placed),), frequency, Resolution(refinement, finer, own))
                for placed, finer, own in zip(pads, of_plates, counts, strict=True)
            ]
            groups = zip(groups_of(keys), pads, strict=True)
            return [Frame(group, placed.origin[2], placed.facing) for group, placed in groups], gap
    least = tuple(elements_across(b, math.inf) for placed in pads for b in placed.pad.bodies)
    key = GroupKey(tuple(pads), frequency, Resolution(refinement, max(of_plates), least))
    return [Frame(groups_of([key])[0])], None


def _upright(placed: PlacedPad) -> PlacedPad:
    return PlacedPad(placed.pad, polarity=placed.polarity * placed.facing)


def _gap_between(pads: Sequence[PlacedPad]) -> Gap | None:
    if len(pads) != 2 or pads[0].facing * pads[1].facing > 0:
        return None
    if all(_is_bare_wire(placed.pad) for placed in pads):  # nothing of theirs is worth keeping
        return None
    first, second = (_extent(placed.pad) for placed in pads)
    clear = pads[0].facing * (pads[1].height_of(second.front) - pads[0].height_of(first.front))
    if clear <= CLEAR_OF_A_TRACE * max(first.longest_trace, second.longest_trace):
        return None
    along = clear + first.front - first.back + second.front - second.back
    decays = _decays(along / min(first.least_radius, second.least_radius))
    waves = Waves.across(clear, math.hypot(first.radius + second.radius, along), decays)
    return Gap(waves, clear, (first.front, second.front)) if waves.count <= _MOST_WAVES else None


def _decays(remoteness: float) -> float:
    """For rings that are up to `remoteness` radii apart, so that under 3e-6 of their M is left out.
    Most of it is in the longest waves if they are close, but spread as k² exp(-kd) if they are far."""
    return min(_DECAYS[0] + 3 * math.log(max(remoteness, 1.0)), _DECAYS[1])


def _is_bare_wire(pad: Pad) -> bool:
    return not pad.bodies and not any(winding.conductor.is_flat for winding in pad.windings)


@lru_cache(maxsize=MOST_KEPT)
def _extent(pad: Pad) -> _Extent:
    boxes = [
        (body.half_length, body.bottom, body.top, 0.0, body.half_length) for body in pad.bodies
    ]
    for winding in pad.windings:
        conductor, (_, heights, radii, *_) = winding.conductor, zip(*winding.turns, strict=True)
        radius, half = max(radii) + conductor.half_width, conductor.half_height
        side = max(conductor.sides or (0.0,))
        boxes.append((radius, min(heights) - half, max(heights) + half, side, min(radii)))
    radii, backs, fronts, sides, least = zip(
        (0.0, 0.0, -math.inf, 0.0, math.inf), *boxes, strict=True
    )
    return _Extent(max(radii), min(backs), max(fronts) if boxes else 0.0, max(sides), min(least))
