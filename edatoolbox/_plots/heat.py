"""Each pad coloured by its temperature: a section through its hottest spot, and its plan."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure, SubFigure

from analytic.common import Array
from analytic.geometry.outlines import distance_to_body, distance_to_conductor
from analytic.geometry.parts import Pad
from analytic.heat.cells import middles
from edatoolbox._model.coupler import Coupler
from edatoolbox._model.placement import pad_geometry
from edatoolbox._plots.canvas import MM, new_figure
from edatoolbox._plots.shapes import body_edges
from edatoolbox._results.thermal import HeatMap
from edatoolbox._units import ZERO_CELSIUS

_COLOURS = "YlOrRd"
_OUTLINE_POINTS = (900, 160)  # along a section, and through it
_ROW_HEIGHT = 3.3  # inches


def heat_figure(maps: Sequence[HeatMap], coupler: Coupler, name: str | None) -> Figure:
    """The secondary is above the primary, and faces it."""
    figure = new_figure(11, 0.6 + _ROW_HEIGHT * len(maps), "steady temperatures, estimated", name)
    if coupler.position:
        where = f"At the spec's own position ({coupler.position}) and load. Others may be hotter."
        figure.supxlabel(where, fontsize=9)
    pads = dict(zip(coupler.roles, coupler.pads, strict=True))
    for row, own in zip(figure.subfigures(len(maps), squeeze=False)[:, 0], maps[::-1], strict=True):
        _draw_pad(row, own, pad_geometry(pads[own.role]))
    return figure


def _draw_pad(row: SubFigure, heat: HeatMap, pad: Pad) -> None:
    degrees = heat.temperatures - ZERO_CELSIUS
    scale = Normalize(degrees.min(), max(degrees.max(), degrees.min() + 0.1))
    _, second, layer = np.unravel_index(degrees.argmax(), degrees.shape)
    section, plan = row.subplots(1, 2, width_ratios=(2.4, 1))
    u, v, z = heat.breaks
    if heat.is_round:
        direction, origin = np.exp(1j * middles(v)[second]), 0j
        opposite = (second + degrees.shape[1] // 2) % degrees.shape[1]
        along = np.append(-u[:0:-1], u)
        cut = np.vstack([degrees[::-1, opposite], degrees[:, second]])
        label = f"Across the axis, at {np.degrees(middles(v)[second]):.0f}° to x (mm)"
        fine = np.linspace(v[0], v[-1], 97)
        corners = np.outer(u, np.exp(1j * fine))
        seen = degrees[:, np.searchsorted(v, middles(fine)) - 1, layer]
    else:
        direction, origin = 1.0, 1j * middles(v)[second]
        along, cut, label = u, degrees[:, second], f"x (mm), at y = {origin.imag * MM:z.0f} mm"
        corners, seen = np.add.outer(u, 1j * v), degrees[:, :, layer]

    image = section.pcolormesh(along * MM, -z * MM, cut.T, cmap=_COLOURS, norm=scale)
    _outline_parts(section, pad, origin + direction * along[[0, -1]], along, z)
    section.set(xlabel=label, ylabel="Depth from the front face (mm)")
    section.set_title(
        f"{heat.role.capitalize()}: a section through its hottest spot, stretched in depth",
        fontsize=10,
    )
    if heat.role == "primary":
        section.invert_yaxis()

    plan.pcolormesh(corners.real * MM, corners.imag * MM, seen, cmap=_COLOURS, norm=scale)
    rims = [edge[:, :2] * MM for body in pad.bodies for edge in body_edges(body)]
    plan.add_collection(LineCollection(rims, colors="black", linewidths=0.3, alpha=0.5))
    line = (origin + direction * along[[0, -1]]) * MM
    plan.plot(line.real, line.imag, "--", color="#1f5fa8", linewidth=0.8)
    plan.set(aspect="equal", xlabel="x (mm)", ylabel="y (mm)")
    plan.set_title(f"From above, {-middles(z)[layer] * MM:z.3g} mm deep", fontsize=10)
    row.colorbar(image, ax=plan, label="Temperature (°C)")


def _outline_parts(axes: Axes, pad: Pad, ends: Array, along: Array, heights: Array) -> None:
    """Where the section between those `ends`, x + jy, cuts each conductor and each piece."""
    plan = np.linspace(ends[0], ends[1], _OUTLINE_POINTS[0])
    faces = [z + side * 1e-7 for b in pad.bodies for z in (b.bottom, b.top) for side in (-1, 1)]
    centres = [z for winding in pad.windings for z in winding.table[:, 1]]
    z = np.unique([*np.linspace(heights[0], heights[-1], _OUTLINE_POINTS[1]), *faces, *centres])
    points = np.column_stack(
        [np.repeat(plan.real, len(z)), np.repeat(plan.imag, len(z)), np.tile(z, len(plan))]
    )
    nearest = np.full(len(points), np.ptp(heights))
    for body in pad.bodies:
        cut = body.depth_inside_rim(*body.placement.from_pad(points[:: len(z)]).T[:2]) > 0
        if cut.any():
            nearest = np.minimum(nearest, distance_to_body(body, body.placement.from_pad(points)))
    for winding in pad.windings:
        own, reach = winding.placement.from_pad(points), 2 * winding.conductor.half_height
        for turn in winding.turns:
            near = np.flatnonzero(np.abs(own[:, 2] - turn.z) < reach)
            found = distance_to_conductor(turn, winding.conductor, own[near])
            nearest[near] = np.minimum(nearest[near], found)
    if nearest.min() < 0:
        x = np.linspace(along[0], along[-1], len(plan))
        inside = nearest.reshape(len(plan), len(z)).T
        axes.contour(x * MM, -z * MM, inside, [0], colors="black", linewidths=0.5)
