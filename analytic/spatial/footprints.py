"""As much of a pad as the mesh of its bodies follows. Pads that agree in it share their factorisation.

A winding's mirror image is sharpest under its two edges. The inner edge of a band of turns moves with
their number, so under a band the mesh is as fine as an edge needs all the way to the centre. It then
depends on the winding's outline alone. A few turns have a sharper image, and are followed as they lie.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from analytic.common import Array
from analytic.geometry.parts import Body, Pad, Placement, Turn, Winding

NARROW = 4  # a winding with fewer turns, or a band narrower than this many heights over its plate


@dataclass(frozen=True)
class Footprint:
    """One winding's `turns`. If it `is_band`, they are only the outermost of its first and last layers,
    and stand for any number of turns within them."""

    turns: tuple[Turn, ...]
    placement: Placement
    is_round: bool
    is_band: bool

    @cached_property
    def table(self) -> Array:
        """The turns as an (n, 6) array, in the order of `Turn`'s fields."""
        return np.array(self.turns, dtype=float)


@dataclass(frozen=True)
class Backing:
    """A pad's `bodies`, and the `footprints` of its windings."""

    bodies: tuple[Body, ...]
    footprints: tuple[Footprint, ...]


@lru_cache(maxsize=16)
def backing_of(pad: Pad) -> Backing:
    return Backing(pad.bodies, tuple(_footprint(winding, pad.bodies) for winding in pad.windings))


def is_narrow(table: Array, height: float) -> bool:
    """Whether the turns of `table` are few, or close together beside their `height` [m] over a face."""
    return bool(len(np.unique(table[:, 3])) < NARROW or np.ptp(table[:, 3]) < NARROW * height)


def _footprint(winding: Winding, bodies: tuple[Body, ...]) -> Footprint:
    table, turns = winding.table, winding.turns
    height = table[:, 1].min() - max((body.top for body in bodies), default=np.inf)
    if is_band := bool(height > 0) and not is_narrow(table, height):
        layers = {table[:, 1].min(), table[:, 1].max()}
        rising = sorted(turns, key=lambda turn: turn.half_width)
        outermost = {(turn.centre_x, turn.z): turn for turn in rising if turn.z in layers}
        turns = tuple(sorted(outermost.values()))
    return Footprint(turns, winding.placement, winding.is_round, is_band)
