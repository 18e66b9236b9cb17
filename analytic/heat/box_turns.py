"""A winding on a box's grid: the cells that its turns heat, and what its copper conducts along them.

Copper conducts some hundred times better along a turn than the winding does across it. On a bend,
links along x and y would let that heat cross from turn to turn. So it is carried by the symmetric scheme
of Günter, Yu, Krüger and Lackner (2005). Between four cells' centres lies wire of length L and vector
length D, with the section A, and it adds k A (D · grad T)² / L to the quadratic form of the conduction.
"""

import numpy as np

from analytic.common import Array
from analytic.geometry.outlines import grown, points_along
from analytic.geometry.parts import Winding
from analytic.heat.cells import (
    ROUNDING,
    Paths,
    Sites,
    conductor_sides,
    distinct,
    middles,
    wire_conductivities,
)

_POINTS_IN_CELL = 8  # each way, that stand for a turn
_CORNERS = np.array([[0, 0], [1, 0], [0, 1], [1, 1]])

Breaks = tuple[Array, Array, Array]


def turns_on_grid(winding: Winding, potting: float, breaks: Breaks) -> tuple[Sites, Paths]:
    """Each turn's heat is spread over its pitch p, or over a cell if that is less. For each watt in a
    metre of it, a wire of girth g is warmer than that by ln(p / g) / (2πk), as in any row of wires."""
    width, height = conductor_sides(winding)
    sizes = [np.diff(own[1:-1]) for own in breaks[:2]]  # without the cover's
    cell, usual = (min(pick(own) for own in sizes) for pick in (np.min, np.median))
    steps = np.diff(distinct(winding.table[:, 2], ROUNDING))
    pitch = steps.min(initial=np.inf)
    spread = max(width, min(pitch, cell)) if len(steps) else width
    points, chords = _chords_along(winding, spread, cell / _POINTS_IN_CELL, usual / _POINTS_IN_CELL)

    depths, which = np.unique(points[:, 2], return_inverse=True)
    tops, bottoms = depths[:, None] + height / 2, depths[:, None] - height / 2
    overlaps = np.minimum(tops, breaks[2][1:]) - np.maximum(bottoms, breaks[2][:-1])
    point, layers = np.nonzero((overlaps > ROUNDING)[which])
    points, chords = points[point], chords[point] * overlaps[which[point], layers] / height

    cells, lengths, centres = _in_cells(points, np.abs(chords), layers, breaks)
    x, y, _ = np.unravel_index(cells, [len(own) - 1 for own in breaks])
    apart = np.minimum(pitch, np.minimum(np.diff(breaks[0])[x], np.diff(breaks[1])[y]))
    per_metre = np.maximum(np.log(apart / (2 * (width + height))), 0.0) / (2 * np.pi * potting)
    across, along = wire_conductivities(winding, potting)
    # A solid wire is one temperature all through, but its band conducts no better for that.
    in_band = potting if winding.conductor.solid else across
    return (
        Sites(cells, lengths / lengths.sum(), centres, per_metre / lengths),
        _paths(points, chords, layers, breaks, max(along - in_band, 0.0) * width * height),
    )


def _in_cells(
    points: Array, lengths: Array, layers: Array, breaks: Breaks
) -> tuple[Array, Array, Array]:
    """The cells that have any wire, its length in each, and its centre there."""
    places = [np.searchsorted(own[1:-1], points[:, axis]) for axis, own in enumerate(breaks[:2])]
    flat = np.ravel_multi_index((*places, layers), [len(own) - 1 for own in breaks])
    cells = np.flatnonzero(np.bincount(flat, lengths))
    in_cell, *moments = (np.bincount(flat, lengths * own)[cells] for own in (1, *points.T))
    return cells, in_cell, np.column_stack(moments) / in_cell[:, None]


def _paths(points: Array, chords: Array, layers: Array, breaks: Breaks, conducts: float) -> Paths:
    """The wire `conducts` k A [W m/K]. What lies past the outermost centres counts with its neighbour."""
    shape, centres = [len(own) - 1 for own in breaks], [middles(own) for own in breaks[:2]]
    places = [np.searchsorted(own[1:-1], points[:, axis]) for axis, own in enumerate(centres)]
    flat = np.ravel_multi_index((*places, layers), shape)
    lengths = np.bincount(flat, np.abs(chords))
    first = np.flatnonzero(lengths)
    x, y, _ = np.unravel_index(first, shape)
    along_x = np.bincount(flat, chords.real)[first] / np.diff(centres[0])[x]
    along_y = np.bincount(flat, chords.imag)[first] / np.diff(centres[1])[y]
    weights = np.column_stack([along_x, along_y]) @ (_CORNERS.T - 0.5)
    return Paths(
        first[:, None] + _CORNERS @ (shape[1] * shape[2], shape[2]),
        weights * np.sqrt(conducts / lengths[first])[:, None],
    )


def _chords_along(
    winding: Winding, spread: float, apart: float, step: float
) -> tuple[Array, Array]:
    """Points at each `step` along lines that lie `apart`, over a strip `spread` wide about each turn, and
    the wire that each stands for, as x + jy along its current. All are in the pad's frame."""
    lines = int(np.ceil(spread / apart))
    points, chords = [], []
    for turn in winding.turns:
        count = 4 * int(np.ceil(turn.perimeter / step / 4))
        for offset in spread * ((np.arange(lines) + 0.5) / lines - 0.5):
            line = grown(turn, max(offset, -min(turn.half_length, turn.half_width)))
            ends = points_along(line, np.arange(count + 1) / count)
            points.append((ends[1:] + ends[:-1]) / 2)
            chords.append(np.diff(ends[:, 0] + 1j * ends[:, 1]) * np.sign(turn.weight) / lines)
    turned = np.concatenate(chords) * np.exp(1j * winding.placement.angle)
    return winding.placement.to_pad(np.concatenate(points)), turned
