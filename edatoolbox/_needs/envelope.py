"""A spec's envelope as axes: its corners, and a lattice between them."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from algorithms.worst_case import Point, corners_of
from edatoolbox._model.coupler import Coupler
from edatoolbox._spec.need_schema import Range
from edatoolbox._spec.ranges import refuse_too_many
from edatoolbox._spec.schema import SpecTable

MOST_CORNERS = 1000

_OFFSET_STEP = 0.25  # of the smallest loop's narrower side: M changes over about its radius
_ANGLE_STEP = math.radians(20)
_RATIO_STEP = 1.5  # of a gap, a load or a power
_COUPLING_STEP = 0.1
_MOST_STEPS = 12  # between two corners


@dataclass(frozen=True)
class Envelope:
    """For each of `keys`, its values at the corners and on the lattice. With none, it is one point."""

    keys: tuple[str, ...]
    ends: tuple[tuple[float, ...], ...]
    lattice: tuple[tuple[float, ...], ...]

    @property
    def corners(self) -> list[Point]:
        return corners_of(self.ends)

    def named(self, point: Point) -> dict[str, float]:
        return dict(zip(self.keys, point, strict=True))


def envelope_of(table: SpecTable, coupler: Coupler | None) -> Envelope:
    """Coils that are given by their values have no `coupler`."""
    ranges = table.envelope.ranges if table.envelope else {}
    windings = [port.winding for port in coupler.ports] if coupler else []
    loop = min((min(own.loop_length, own.width) for own in windings), default=0.0)
    ends = tuple(map(_ends, ranges.values()))
    refuse_too_many("[envelope]", math.prod(map(len, ends)), MOST_CORNERS)
    lattice = tuple(_lattice(key, own, loop) for key, own in zip(ranges, ends, strict=True))
    return Envelope(tuple(ranges), ends, lattice)


def _ends(given: Range) -> tuple[float, ...]:
    spanned = [0.0] if given.low < 0 < given.high else []
    return tuple(sorted({float(given.low), float(given.high), *spanned}))


def _lattice(key: str, ends: tuple[float, ...], loop: float) -> tuple[float, ...]:
    """With at least one point between each two corners."""
    even = {"offset_x": _OFFSET_STEP * loop, "offset_y": _OFFSET_STEP * loop}
    even |= {"tilt": _ANGLE_STEP, "rotation": _ANGLE_STEP, "coupling": _COUPLING_STEP}
    values = list(ends)
    for low, high in pairwise(ends):
        steps = (high - low) / even[key] if key in even else math.log(high / low, _RATIO_STEP)
        count = min(max(math.ceil(steps), 2), _MOST_STEPS) + 1
        spread = np.linspace if key in even or high < 2 * low else np.geomspace
        values += [float(f"{value:.6g}") for value in spread(low, high, count)[1:-1]]
    return tuple(sorted(set(values)))
