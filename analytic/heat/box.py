"""The cells of a pad that is not round: a grid in plan, and layers that follow the parts' faces.

The grid is too coarse for a wire or a joint. So each layer is first painted in much smaller pixels,
with each nest of turns as one uniform band. A cell then conducts as its pixels do, in series along an
axis and in parallel across it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np

from analytic.common import Array
from analytic.geometry.outlines import grown, outside_distance, points_along
from analytic.geometry.parts import Body, Part, Placement, Turn, Winding
from analytic.heat.cells import (
    Cells,
    PottedPad,
    Sites,
    conductor_sides,
    distinct,
    height_range,
    middles,
    wire_conductivities,
)
from analytic.numerics.grading import cut_to, graded_breaks, subdivided

_CELLS_ACROSS = 30  # over the windings, each way
_USUAL_LAYERS = 12  # with more, the plan gets fewer cells, so that the work stays the same
_FEWEST_ACROSS = 12
_GROWTH = 0.3  # of a cell's size, with its distance from the windings
_PIXELS = 6  # along a cell's side
_LAYERS_IN_WINDING = 2
_LAYERS_IN_BLOCK = 6  # at least
_POINTS_IN_CELL = 8  # each way, that stand for a turn
_ROUNDING = 1e-9  # m


@dataclass(frozen=True)
class _Patch:
    """A band of turns or a body, between two heights. It `covers` that share of each pixel in a
    `window` of the plan, and has `conductivities` there along x, y and z."""

    bottom: float
    top: float
    window: tuple[slice, slice]
    covers: Array
    conductivities: tuple[float | Array, float | Array, float]


def box_cells(potted: PottedPad, refinement: float = 1.0) -> Cells:
    pad, heights = potted.pad, _heights(potted, refinement)
    crowding = min(1.0, _USUAL_LAYERS * refinement / (len(heights) - 1)) ** 0.75
    count = max(_CELLS_ACROSS * crowding, _FEWEST_ACROSS) * refinement
    x, y = (_plan_breaks(potted, axis, count, _GROWTH / refinement) for axis in (0, 1))
    breaks, pixels = (x, y, heights), (subdivided(x, _PIXELS), subdivided(y, _PIXELS))
    bands = [band for w in pad.windings for band in _bands(w, potted.potting, pixels)]
    bodies = [
        _body_patch(body, conductivity, pixels)
        for body, conductivity in zip(pad.bodies, potted.conductivities, strict=True)
    ]
    layers = [
        _layer([p for p in (*bands, *bodies) if p.bottom < z < p.top], potted.potting, pixels)
        for z in middles(heights)
    ]
    parts = (
        *(_turn_sites(winding, potted.potting, breaks) for winding in pad.windings),
        *(_body_sites(patch, breaks) for patch in bodies),
    )
    return Cells(False, breaks, np.stack(layers, axis=-1), parts)


def _band_heights(winding: Winding) -> tuple[float, float]:
    z, half = winding.table[:, 1], conductor_sides(winding)[1] / 2
    return z.min() - half, z.max() + half


def _heights(potted: PottedPad, refinement: float) -> Array:
    back, front = height_range(potted)
    count = round(_LAYERS_IN_WINDING * refinement) + 1
    faces: list[Any] = [
        [back, front],
        *([body.bottom, body.top] for body in potted.pad.bodies),
        *(np.linspace(*_band_heights(winding), count) for winding in potted.pad.windings),
    ]
    fixed = distinct(np.concatenate(faces), _ROUNDING)
    return cut_to(fixed, (front - back) / _LAYERS_IN_BLOCK / refinement)


def _reach(part: Part) -> Array:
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


def _plan_breaks(potted: PottedPad, axis: int, count: float, growth: float) -> Array:
    """Even over the windings, and growing beyond them."""
    pad = potted.pad
    everything = np.array([_reach(part)[axis] for part in pad.parts])
    heated = everything[: len(pad.windings) or None]
    start, stop, size = everything.min(), everything.max(), np.ptp(heated) / count
    features = [(at, size) for at in np.linspace(heated.min(), heated.max(), 4 * int(count))]
    inside = graded_breaks(start, stop, features, growth, max(size, 2 * (stop - start) / count))
    return distinct(np.append(inside, [start - potted.cover, stop + potted.cover]), _ROUNDING)


def _pixels_over(
    part: Part, pixels: tuple[Array, Array]
) -> tuple[tuple[slice, slice], Array, Array]:
    """The window of whole cells that holds `part`; and in the part's own frame, the centre and the
    extent of each pixel there, both (x or y, pixels along x, pixels along y)."""
    window, centres, sizes = [], [], []
    for breaks, (low, high) in zip(pixels, _reach(part), strict=True):
        cells = breaks[::_PIXELS]
        first = max(int(np.searchsorted(cells, low, "right")) - 1, 0) * _PIXELS
        last = min(int(np.searchsorted(cells, high)), len(cells) - 1) * _PIXELS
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


def _body_patch(body: Body, conductivity: float, pixels: tuple[Array, Array]) -> _Patch:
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
    return _Patch(body.bottom, body.top, window, covers, (conductivity,) * 3)


def _nests(winding: Winding) -> Iterator[list[Turn]]:
    """The turns about each centre, from the innermost: a DD has two such nests."""
    ordered = sorted(winding.turns, key=lambda turn: (turn.centre_x, turn.half_length))
    return (list(turns) for _, turns in groupby(ordered, key=lambda turn: turn.centre_x))


def _bands(winding: Winding, potting: float, pixels: tuple[Array, Array]) -> Iterator[_Patch]:
    """Heat follows the copper only where that runs along the grid. Elsewhere the grid would let it
    cross from turn to turn as easily, and hide a hot spot; so there it is left out."""
    window, (x, y), (along_x, along_y) = _pixels_over(winding, pixels)
    (width, height), (bottom, top) = conductor_sides(winding), _band_heights(winding)
    across, along = wire_conductivities(winding, potting)
    for turns in _nests(winding):
        outer = turns[-1]
        band = outer.half_length - turns[0].half_length + width
        filled = len(turns) * width * height / (band * (top - bottom))
        in_row = min(len({round(turn.half_length, 9) for turn in turns}) * width / band, 1.0)
        in_column = filled / in_row
        row = 1 / (in_row / across + (1 - in_row) / potting)
        column = 1 / (in_column / across + (1 - in_column) / potting)
        sideways = in_column * row + (1 - in_column) * potting
        lengthways = filled * along + (1 - filled) * potting
        past_x = np.abs(x - outer.centre_x) - outer.half_length + outer.corner_radius
        past_y = np.abs(y) - outer.half_width + outer.corner_radius
        straights = [past_x < np.minimum(past_y, 0), past_y < np.minimum(past_x, 0)]
        first, second = (
            np.where(straight, lengthways, sideways)
            for straight in _along_the_grid(straights, winding.placement)
        )
        outside = outside_distance(outer, np.column_stack([x.ravel(), y.ravel()])).reshape(x.shape)
        size = np.where(past_x > past_y, along_x, along_y)
        covers = _share_between(width / 2 - band, width / 2, outside, size)
        through = in_row * column + (1 - in_row) * potting
        yield _Patch(bottom, top, window, covers, (first, second, through))


def _along_the_grid(straights: Sequence[Array], placement: Placement) -> Array:
    """Where the wire runs along the pad's x and y, from where it runs along the winding's own."""
    return np.tensordot(np.abs(placement.rotation[:2, :2]) > 1 - 1e-9, straights, 1)


def _layer(patches: Sequence[_Patch], potting: float, pixels: tuple[Array, Array]) -> Array:
    """The conductivities of one layer's cells: (3, cells along x, cells along y)."""
    cells = [(len(breaks) - 1) // _PIXELS for breaks in pixels]
    if not patches:
        return np.full((3, *cells), potting)
    covered, *sums = np.zeros((4, cells[0] * _PIXELS, cells[1] * _PIXELS))
    for patch in patches:
        along_x, along_y, through = patch.conductivities
        covered[patch.window] += patch.covers
        for total, value in zip(sums, (1 / along_x, 1 / along_y, through), strict=True):
            total[patch.window] += patch.covers * value
    rest, whole = np.maximum(1 - covered, 0), np.maximum(covered, 1)  # bands may interleave
    resists_x, resists_y, conducts_z = (
        ((total + rest * value) / whole).reshape(cells[0], _PIXELS, cells[1], _PIXELS)
        for total, value in zip(sums, (1 / potting, 1 / potting, potting), strict=True)
    )
    return np.array(
        [
            (1 / resists_x.mean(axis=1)).mean(axis=2),
            (1 / resists_y.mean(axis=3)).mean(axis=1),
            conducts_z.mean(axis=(1, 3)),
        ]
    )


def _body_sites(patch: _Patch, breaks: tuple[Array, Array, Array]) -> Sites:
    rows, columns = patch.covers.shape
    covers = patch.covers.reshape(rows // _PIXELS, _PIXELS, columns // _PIXELS, _PIXELS)
    layers = slice(*np.searchsorted(middles(breaks[2]), [patch.bottom, patch.top]))
    in_plan = (slice(each.start // _PIXELS, each.stop // _PIXELS) for each in patch.window)
    places = np.mgrid[*in_plan, layers]
    sizes = [np.diff(own)[place] for own, place in zip(breaks, places, strict=True)]
    volumes = covers.mean(axis=(1, 3))[..., None] * np.prod(sizes, axis=0)
    places, volumes = places[:, volumes > 0], volumes[volumes > 0]
    points = [middles(own)[place] for own, place in zip(breaks, places, strict=True)]
    return Sites(
        np.ravel_multi_index(tuple(places), [len(own) - 1 for own in breaks]),
        volumes / volumes.sum(),
        np.column_stack(points),
        np.zeros(len(volumes)),
    )


def _turn_sites(winding: Winding, potting: float, breaks: tuple[Array, Array, Array]) -> Sites:
    """Each turn's heat is spread over its pitch p, or over a cell if that is less. For each watt in a
    metre of it, a wire of girth g is warmer than that by ln(p / g) / (2πk), as in any row of wires."""
    (width, height), cell = conductor_sides(winding), min(np.median(np.diff(b)) for b in breaks[:2])
    steps = np.diff(distinct(winding.table[:, 2], _ROUNDING))
    pitch = min(steps.min(initial=np.inf), cell)
    spread = max(width, pitch) if len(steps) else width
    points, lengths = _points_along(winding, spread, cell / _POINTS_IN_CELL)

    z = points[:, 2:]
    overlaps = np.minimum(z + height / 2, breaks[2][1:]) - np.maximum(
        z - height / 2, breaks[2][:-1]
    )
    point, layer = np.nonzero(overlaps > _ROUNDING)
    points, lengths = points[point], lengths[point] * overlaps[point, layer] / height
    places = [np.searchsorted(own[1:-1], points[:, axis]) for axis, own in enumerate(breaks[:2])]
    flat = np.ravel_multi_index((*places, layer), [len(own) - 1 for own in breaks])

    cells, which = np.unique(flat, return_inverse=True)
    in_cell = np.bincount(which, lengths)
    centres = [np.bincount(which, lengths * own) / in_cell for own in points.T]
    per_metre = max(np.log(pitch / (2 * (width + height))), 0.0) / (2 * np.pi * potting)
    return Sites(cells, in_cell / in_cell.sum(), np.column_stack(centres), per_metre / in_cell)


def _points_along(winding: Winding, spread: float, step: float) -> tuple[Array, Array]:
    """Points about `step` apart, over a strip `spread` wide about each turn, and the length of wire
    that each stands for. All are in metres, and in the pad's frame."""
    lines = int(np.ceil(spread / step))
    points, lengths = [], []
    for turn in winding.turns:
        count = 4 * int(np.ceil(turn.perimeter / step / 4))
        for offset in spread * ((np.arange(lines) + 0.5) / lines - 0.5):
            line = grown(turn, max(offset, -min(turn.half_length, turn.half_width)))
            points.append(points_along(line, (np.arange(count) + 0.5) / count))
            lengths.append(np.full(count, line.perimeter / count / lines))
    return winding.placement.to_pad(np.concatenate(points)), np.concatenate(lengths)
