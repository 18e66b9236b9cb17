"""The currents of a solved coaxial system in the world: a layer for each plate and each winding."""

from collections.abc import Callable, Iterator

import numpy as np

from analytic.coaxial.arrangement import Frame
from analytic.coaxial.exchange import Exchange
from analytic.coaxial.lattice import Layer, MeridianField
from analytic.coaxial.outline import Outline
from analytic.coaxial.traces import CLEAR_OF_A_TRACE, TraceRings
from analytic.coaxial.turns import Rings
from analytic.common import Array, real_times
from analytic.filaments.rings import ring_field
from analytic.numerics.blocks import block_diagonal


def layers_of(system: Exchange) -> Iterator[Layer]:
    """Each has a column for one ampere in each winding."""
    alone = np.eye(len(system.inductance))
    for frame, rows, columns in zip(system.frames, system.rows, system.columns, strict=True):
        group = frame.group
        parts = [system.coefficients[rows][own] for own in group.rows]
        for outline, currents in zip(group.plates.outlines, parts, strict=False):
            yield _of_plate(frame, outline, currents)
        for traces, patterns in zip(group.traces, parts[len(group.plates.rows) :], strict=True):
            yield _of_traces(frame, traces, patterns)
        for winding in np.unique(group.rings.owners):
            yield _of_wire(frame, group.rings, winding, alone[columns])


def _of_plate(frame: Frame, outline: Outline, coefficients: Array) -> Layer:
    def rings(longest: float) -> tuple[Array, Array]:
        points, moments = outline.fine_rule(longest)
        return points, real_times(block_diagonal(moments), coefficients)

    corners = outline.radius + 1j * np.array([outline.bottom, outline.top])
    panels = outline.panels
    currents = real_times(block_diagonal(panels.moments), coefficients)
    return _placed(
        frame, corners, 0.0, rings, lambda at: real_times(panels.field_of_nodes(at), currents)
    )


def _of_traces(frame: Frame, traces: TraceRings, coefficients: Array) -> Layer:
    margin = (CLEAR_OF_A_TRACE + 1) * max(traces.traces.section.sides)  # from the filaments
    return _placed(
        frame,
        traces.traces.points.ravel(),
        margin,
        lambda _: traces.rings(coefficients),
        lambda at: real_times(traces.field(at), coefficients),
    )


def _of_wire(frame: Frame, rings: Rings, winding: int, to_columns: Array) -> Layer:
    own = rings.owners == winding
    filaments, currents = rings.filaments[own], rings.currents[own] @ to_columns
    wire_radius = float(rings.wire_radii[own][0])

    def field(points: Array) -> Array:
        r, dz = points.real[:, None], points.imag[:, None] - filaments.imag
        return ring_field(r, filaments.real, dz, wire_radius) @ currents + 0j

    return _placed(frame, filaments, wire_radius, lambda _: (filaments, currents), field)


def _placed(
    frame: Frame,
    extremes: Array,
    margin: float,
    rings: Callable[[float], tuple[Array, Array]],
    field: MeridianField,
) -> Layer:
    """From the same in the `frame`, where the currents lie within the points `extremes`."""
    heights = frame.to_world(extremes).imag

    def rings_in_world(longest: float) -> tuple[Array, Array]:
        points, currents = rings(longest)
        return frame.to_world(points), currents

    def field_in_world(points: Array) -> Array:
        found = field(frame.to_local(points))
        found[0] *= frame.facing
        return found

    radius = extremes.real.max()
    return Layer(heights.min(), heights.max(), radius, margin, rings_in_world, field_in_world)
