"""The conductivities of a box's cells, which are too coarse for a wire or a joint.

Each layer is painted in much smaller pixels, with each nest of turns as one uniform band. A cell then
conducts as its pixels do, in series along an axis and in parallel across it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from analytic.common import Array
from analytic.geometry.outlines import outside_distance
from analytic.geometry.parts import Body, Part, Turn, Winding
from analytic.heat.cells import (
    band_heights,
    conductor_sides,
    middles,
    reach_of,
    wire_conductivities,
)

PIXELS = 6
"""Along a cell's side."""


@dataclass(frozen=True)
class Patch:
    """A band of turns or a body, between two heights. It `covers` that share of each pixel in a
    `window` of the plan, and has a conductivity there `sideways` and one `through` its height."""

    bottom: float
    top: float
    window: tuple[slice, slice]
    covers: Array
    sideways: float
    through: float


def _pixels_over(
    part: Part, pixels: tuple[Array, Array]
) -> tuple[tuple[slice, slice], Array, Array]:
    """The window of whole cells that holds `part`; and in the part's own frame, the centre and the
    extent of each pixel there, both (x or y, pixels along x, pixels along y)."""
    window, centres, sizes = [], [], []
    for breaks, (low, high) in zip(pixels, reach_of(part), strict=True):
        cells = breaks[::PIXELS]
        first = max(int(np.searchsorted(cells, low, "right")) - 1, 0) * PIXELS
        last = min(int(np.searchsorted(cells, high)), len(cells) - 1) * PIXELS
        window.append(slice(first, last))
        centres.append(middles(breaks[first : last + 1]))
        sizes.append(np.diff(breaks[first : last + 1]))
    turning = part.placement.rotation[:2, :2].T
    moved = np.meshgrid(centres[0] - part.placement.x, centres[1] - part.placement.y, indexing="ij")
    return (
        (window[0], window[1]),
        np.tensordot(turning, moved, 1),
        np.tensordot(np.abs(turning), np.meshgrid(*sizes, indexing="ij"), 1),
    )


def _share_between(low: float, high: float, at: Array, size: Array) -> Array:
    """Of each stretch of that `size` about `at`."""
    return np.maximum(np.minimum(at + size / 2, high) - np.maximum(at - size / 2, low), 0) / size


def body_patch(body: Body, conductivity: float, pixels: tuple[Array, Array]) -> Patch:
    window, (x, y), (along_x, along_y) = _pixels_over(body, pixels)
    if body.is_round:
        radii, angles = np.hypot(x, y), np.arctan2(y, x)
        size = np.abs(np.cos(angles)) * along_x + np.abs(np.sin(angles)) * along_y
        covers = _share_between(
            body.inner_radius or -body.half_length, body.half_length, radii, size
        )
    else:
        covers = _share_between(-body.half_length, body.half_length, x, along_x)
        covers *= _share_between(-body.half_width, body.half_width, y, along_y)
    return Patch(body.bottom, body.top, window, covers, conductivity, conductivity)


def _nests(winding: Winding) -> Iterator[list[Turn]]:
    """The turns about each centre, from the innermost: a DD has two such nests."""
    ordered = sorted(winding.turns, key=lambda turn: (turn.centre_x, turn.half_length))
    return (list(turns) for _, turns in groupby(ordered, key=lambda turn: turn.centre_x))


def bands_of(winding: Winding, potting: float, pixels: tuple[Array, Array]) -> Iterator[Patch]:
    """With what they conduct from turn to turn. What follows the copper is in `box_turns`."""
    window, (x, y), (along_x, along_y) = _pixels_over(winding, pixels)
    (width, height), (bottom, top) = conductor_sides(winding), band_heights(winding)
    across = wire_conductivities(winding, potting)[0]
    for turns in _nests(winding):
        outer = turns[-1]
        band = outer.half_length - turns[0].half_length + width
        filled = len(turns) * width * height / (band * (top - bottom))
        in_row = min(len({round(turn.half_length, 9) for turn in turns}) * width / band, 1.0)
        in_column = filled / in_row
        row = 1 / (in_row / across + (1 - in_row) / potting)
        column = 1 / (in_column / across + (1 - in_column) / potting)
        sideways = in_column * row + (1 - in_column) * potting
        through = in_row * column + (1 - in_row) * potting
        at_ends = np.abs(x - outer.centre_x) - outer.half_length > np.abs(y) - outer.half_width
        outside = outside_distance(outer, np.column_stack([x.ravel(), y.ravel()])).reshape(x.shape)
        size = np.where(at_ends, along_x, along_y)
        covers = _share_between(width / 2 - band, width / 2, outside, size)
        yield Patch(bottom, top, window, covers, sideways, through)


def layer_conductivities(
    patches: Sequence[Patch], potting: float, pixels: tuple[Array, Array]
) -> Array:
    """Of one layer's cells: (3, cells along x, cells along y)."""
    cells = [(len(breaks) - 1) // PIXELS for breaks in pixels]
    if not patches:
        return np.full((3, *cells), potting)
    covered, *sums = np.zeros((3, cells[0] * PIXELS, cells[1] * PIXELS))
    for patch in patches:
        covered[patch.window] += patch.covers
        for total, value in zip(sums, (1 / patch.sideways, patch.through), strict=True):
            total[patch.window] += patch.covers * value
    rest, whole = np.maximum(1 - covered, 0), np.maximum(covered, 1)  # bands may interleave
    resists, conducts = (
        ((total + rest * value) / whole).reshape(cells[0], PIXELS, cells[1], PIXELS)
        for total, value in zip(sums, (1 / potting, potting), strict=True)
    )
    return np.array(
        [
            (1 / resists.mean(axis=1)).mean(axis=2),
            (1 / resists.mean(axis=3)).mean(axis=1),
            conducts.mean(axis=(1, 3)),
        ]
    )
