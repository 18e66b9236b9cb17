"""The cells of a round pad: rings that follow each turn and each body, cut into equal sectors."""

import numpy as np

from analytic.common import Array
from analytic.geometry.parts import Body, Winding
from analytic.heat.cells import (
    ROUNDING,
    Cells,
    PottedPad,
    Sites,
    conductor_sides,
    distinct,
    height_range,
    is_lone_bundle,
    middles,
    wire_conductivities,
)
from analytic.numerics.grading import graded_breaks

_CELLS_ACROSS_CONDUCTOR = 4
_STRIPS_IN_BUNDLE = 24
_CELLS_ACROSS_BLOCK = 24  # at least, along its radius; and half as many through its height
_GROWTH = 0.35  # of a cell's size, with its distance from an edge
_MOST_CELLS = 60_000  # in the section. With hundreds of turns in a row, each gets fewer


def cylinder_cells(potted: PottedPad, sectors: int, refinement: float = 1.0) -> Cells:
    """One sector will do where the heat is the same all the way round."""
    pad = potted.pad
    boxes = [*map(_turn_boxes, pad.windings), *map(_body_box, pad.bodies)]
    radii, heights = _section_breaks(potted, boxes, refinement)
    while (len(radii) * len(heights) > _MOST_CELLS) and refinement > 1 / _CELLS_ACROSS_CONDUCTOR:
        refinement /= 2
        radii, heights = _section_breaks(potted, boxes, refinement)
    angles = 2 * np.pi * (np.arange(sectors + 1) - 0.5) / sectors
    section = np.full((3, len(radii) - 1, 1, len(heights) - 1), potted.potting)
    wires = [wire_conductivities(winding, potted.potting) for winding in pad.windings]
    parts = []
    for part, own, (across, along) in zip(
        pad.parts, boxes, [*wires, *((k, k) for k in potted.conductivities)], strict=True
    ):
        box, ring, layer = _cells_in(own, radii, heights)
        section[:, ring, 0, layer] = np.array([[across], [along], [across]])
        r, z = middles(radii)[ring], middles(heights)[layer]
        volumes = r * np.diff(radii)[ring] * np.diff(heights)[layer]
        if isinstance(part, Winding) and not is_lone_bundle(part):
            r, z = part.table[box, 2], part.table[box, 1]
        turned = np.outer(np.exp(1j * middles(angles)), r).ravel()
        cells = (ring * sectors + np.arange(sectors)[:, None]) * (len(heights) - 1) + layer
        parts.append(
            Sites(
                cells.ravel(),
                np.tile(volumes / volumes.sum() / sectors, sectors),
                np.column_stack([turned.real, turned.imag, np.tile(z, sectors)]),
                np.zeros(cells.size),
            )
        )
    return Cells(True, (radii, angles, heights), np.repeat(section, sectors, axis=2), tuple(parts))


def _turn_boxes(winding: Winding) -> Array:
    """(boxes, r or z, least or greatest), with one for each turn.

    A lone bundle is often far wider than the potting round it, so that its shape counts. It is cut into
    upright strips, each with the area that the circle has there.
    """
    wire = winding.conductor
    halves = np.outer(conductor_sides(winding), [-0.5, 0.5])
    if is_lone_bundle(winding):
        angles = np.linspace(0, np.pi, _STRIPS_IN_BUNDLE + 1)
        sides = -wire.radius * np.cos(angles)
        heights = wire.radius**2 * np.diff(angles - np.sin(2 * angles) / 2) / np.diff(sides)
        across = np.column_stack([sides[:-1], sides[1:]])
        halves = np.stack([across, np.outer(heights, [-0.5, 0.5])], axis=1)
    return winding.table[:, [2, 1], None] + halves


def _body_box(body: Body) -> Array:
    return np.array([[[body.inner_radius, body.half_length], [body.bottom, body.top]]])


def _section_breaks(
    potted: PottedPad, boxes: list[Array], refinement: float
) -> tuple[Array, Array]:
    """Every part's edges are among them."""
    pad, (back, front) = potted.pad, height_range(potted)
    rims = [w.table[:, 2].max() + w.conductor.half_width for w in pad.windings]
    radius = max([*rims, *(body.half_length for body in pad.bodies)]) + potted.cover
    wanted = [max(conductor_sides(w)) / _CELLS_ACROSS_CONDUCTOR for w in pad.windings]
    wanted += [min(front - back, radius) / _CELLS_ACROSS_BLOCK * 2] * len(pad.bodies)
    sizes = np.repeat(wanted, [2 * len(own) for own in boxes]) / refinement
    edges, count = np.concatenate(boxes), _CELLS_ACROSS_BLOCK * refinement
    growth = _GROWTH / refinement
    return (
        _graded(0.0, radius, edges[:, 0].ravel(), sizes, growth, radius / count),
        _graded(back, front, edges[:, 1].ravel(), sizes, growth, (front - back) / count * 2),
    )


def _graded(
    start: float, stop: float, edges: Array, sizes: Array, growth: float, largest: float
) -> Array:
    """Breaks at each of `edges`, with cells of its `sizes` there, which grow away from it."""
    fixed = distinct(np.append(edges, [start, stop]), ROUNDING)
    wanted = np.full(len(fixed), largest)
    np.minimum.at(wanted, np.searchsorted(fixed, edges - ROUNDING), sizes)
    slope = growth * fixed
    from_below = np.minimum.accumulate(wanted - slope) + slope
    from_above = np.minimum.accumulate((wanted + slope)[::-1])[::-1] - slope
    wanted = np.minimum(from_below, from_above)
    breaks = [fixed[:1]]
    for low, high, first, last in zip(fixed, fixed[1:], wanted, wanted[1:], strict=False):
        count = int(np.ceil((high - low) / min(first, last) - 1e-6))
        if count <= _CELLS_ACROSS_CONDUCTOR:
            breaks.append(low + (high - low) * np.arange(1, max(count, 1) + 1) / max(count, 1))
        else:
            breaks.append(
                graded_breaks(low, high, [(low, first), (high, last)], growth, largest)[1:]
            )
    return np.concatenate(breaks)


def _cells_in(boxes: Array, radii: Array, heights: Array) -> Array:
    """For each cell that lies in one of `boxes`: that box, and its own ring and layer."""
    rings = np.searchsorted(middles(radii), boxes[:, 0])
    layers = np.searchsorted(middles(heights), boxes[:, 1])
    return np.hstack(
        [
            np.mgrid[box : box + 1, slice(*ring), slice(*layer)].reshape(3, -1)
            for box, (ring, layer) in enumerate(zip(rings, layers, strict=True))
        ]
    )
