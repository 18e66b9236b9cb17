"""A potted pad, and the cells that it is cut into."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from analytic.common import COPPER_THERMAL_CONDUCTIVITY, Array
from analytic.geometry.parts import Body, Pad, Part, Winding

ROUNDING = 1e-9
"""[m] Faces that are nearer than this are one."""


@dataclass(frozen=True)
class PottedPad:
    """The smallest cylinder or box that holds `pad`, with `cover` [m] more on every side.

    `potting` [W/(m K)] is the conductivity of all that lies between the parts, and
    `conductivities` are those of the bodies.
    """

    pad: Pad
    conductivities: tuple[float, ...]
    potting: float
    cover: float


class Sites(NamedTuple):
    """Where one part can be heated. Each site lies in one of `cells`, by its flat index, and stands
    for a `shares` of the part's wire length or volume.

    `points` (n, 3) [m] are in the pad's frame: on a turn's centre-line, or in a lone bundle or a body.
    A site is warmer than its cell by `resistances` [K/W] times its power,
    where the cell is too large to show a wire.
    """

    cells: Array
    shares: Array
    points: Array
    resistances: Array


class Paths(NamedTuple):
    """Stretches of wire that conduct along their length. Each adds w wᵀ [W/K] to the conductances
    among four `cells`, where w is its row of `weights`. Both are (stretches, 4)."""

    cells: Array
    weights: Array


@dataclass(frozen=True)
class Cells:
    """A grid with `breaks` along x, y and z, or along r, θ and z if it `is_round`.

    `conductivities` [W/(m K)] is (3, *shape), along each of those axes. `parts` are in the pad's
    order: its windings, then its bodies. In a box, the windings' copper conducts by `paths` too.
    """

    is_round: bool
    breaks: tuple[Array, Array, Array]
    conductivities: Array
    parts: tuple[Sites, ...]
    paths: tuple[Paths, ...] = ()

    @property
    def shape(self) -> tuple[int, ...]:
        return self.conductivities.shape[1:]

    @cached_property
    def sites(self) -> Sites:
        """Those of every part, one after another."""
        return Sites(*map(np.concatenate, zip(*self.parts, strict=True)))

    @cached_property
    def slices(self) -> list[slice]:
        """Where each part lies in `sites`."""
        ends = np.cumsum([0, *(len(part.cells) for part in self.parts)])
        return list(map(slice, ends[:-1], ends[1:]))

    @cached_property
    def sizes(self) -> Array:
        """[m] Of each cell along each axis, (3, *shape)."""
        sizes = np.array(np.meshgrid(*map(np.diff, self.breaks), indexing="ij"))
        if self.is_round:
            sizes[1] *= middles(self.breaks[0])[:, None, None]
        return sizes

    def areas(self, axis: int, *, upper: bool) -> Array:
        """[m²] Of each cell's face at the lower or the upper end of `axis`."""
        areas = self.sizes.prod(axis=0) / self.sizes[axis]
        if self.is_round and axis == 0:
            radii = self.breaks[0][1:] if upper else self.breaks[0][:-1]
            areas *= (radii / middles(self.breaks[0]))[:, None, None]
        return areas

    @property
    def extents(self) -> tuple[float, float, float]:
        """[m] The block's length, width and height."""
        first, second, height = (float(np.ptp(breaks)) for breaks in self.breaks)
        return (2 * first, 2 * first, height) if self.is_round else (first, second, height)


def middles(breaks: Array) -> Array:
    return (breaks[1:] + breaks[:-1]) / 2


def conductor_sides(winding: Winding) -> tuple[float, float]:
    """[m] Its conductor's extent outward and in z. A round one is taken as the square of equal area."""
    conductor = winding.conductor
    side = math.sqrt(math.pi) * conductor.radius
    return conductor.sides or (side, side)


def wire_conductivities(winding: Winding, potting: float) -> tuple[float, float]:
    """[W/(m K)] Across its conductor, and along it.

    The potting fills a stranded conductor. With a share f of copper, far the better conductor, the
    lower bound of Hashin and Shtrikman (1962) across parallel strands is k (1 + f β) / (1 - f β),
    where β = (k_copper - k) / (k_copper + k).
    """
    copper = COPPER_THERMAL_CONDUCTIVITY
    if winding.conductor.solid:
        return copper, copper
    fill = winding.branches * winding.copper_fill
    contrast = fill * (copper - potting) / (copper + potting)
    return potting * (1 + contrast) / (1 - contrast), fill * copper + (1 - fill) * potting


def height_range(potted: PottedPad) -> tuple[float, float]:
    """[m] From the block's back face to its front."""
    heights = [z for body in potted.pad.bodies for z in (body.bottom, body.top)]
    for winding in potted.pad.windings:
        z, half = winding.table[:, 1], winding.conductor.half_height
        heights += [z.min() - half, z.max() + half]
    return min(heights) - potted.cover, max(heights) + potted.cover


def distinct(positions: Array, nearest: float) -> Array:
    """`positions` in order, without any that follows another within `nearest`. Both ends stay."""
    ordered = np.sort(positions)
    kept = ordered[np.append(True, np.diff(ordered) > nearest)]
    kept[-1] = ordered[-1]
    return kept


def is_lone_bundle(winding: Winding) -> bool:
    """Whether it is a lumped winding, or one turn of litz."""
    return len(winding.turns) == 1 and not winding.conductor.solid


def band_width(winding: Winding) -> float:
    """[m] From the inside of its turns to their outside."""
    return float(np.ptp(winding.table[:, 2])) + 2 * winding.conductor.half_width


def band_heights(winding: Winding) -> tuple[float, float]:
    """[m] From the bottom of its turns to their top."""
    z, half = winding.table[:, 1], conductor_sides(winding)[1] / 2
    return z.min() - half, z.max() + half


def reach_of(part: Part) -> Array:
    """(x or y, least or greatest), in the pad's frame."""
    if isinstance(part, Body):
        half = np.array([[part.half_length, part.half_width]])
        centres, radii = np.zeros(1), half[:, :1] * part.is_round
    else:
        centres, margin = part.table[:, 0], part.conductor.half_width
        half, radii = part.table[:, 2:4] + margin, part.table[:, 4:5] + margin
    turning = part.placement.rotation[:2, :2]
    spans = (half - radii) @ np.abs(turning).T + radii
    middle = np.outer(centres, turning[:, 0]) + part.placement[:2]
    return np.column_stack([(middle - spans).min(axis=0), (middle + spans).max(axis=0)])
