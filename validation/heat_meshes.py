"""Meshes of a potted pad for NGSolve, with every turn and every piece drawn. Lengths are in metres.

A round pad is its (r, z) section, with round wires as circles. Any other pad is the quarter with x and y
over 0, as prisms on one plan, where a round wire is the square of equal area.
"""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import ngsolve as ng
import numpy as np
from netgen import meshing, occ

from analytic.common import Array
from analytic.geometry.outlines import (
    distance_to_body,
    distance_to_conductor,
    edges_of,
    grown,
    outside_distance,
    points_at,
)
from analytic.geometry.parts import Pad, Placement, Turn, Winding

POTTING = -1
_DRAWN = 0.99  # of a wire's size: the mesher needs some potting between parts that touch
_MM = 1e3  # OpenCascade's tolerances suit millimetres


@dataclass(frozen=True)
class PadMesh:
    """Its boundaries are "back", "front" and "side". `parts` has each element's index in `Pad.parts`,
    or POTTING. `extents` are the block's length, width and height."""

    mesh: Any
    parts: Array
    extents: tuple[float, float, float]


def section_mesh(pad: Pad, cover: float, fineness: float) -> PadMesh:
    back, front = _back_and_front(pad, cover)
    rims = [t.half_length + w.conductor.half_width for w in pad.windings for t in w.turns]
    radius = max(*rims, *(body.half_length for body in pad.bodies), 0.0) + cover
    largest = min(radius / 30, (front - back) / 2) / fineness
    faces = [_rectangle(0.0, radius, back, front)]
    for winding in pad.windings:
        wire = winding.conductor
        across, up = _DRAWN * wire.half_width, _DRAWN * wire.half_height
        for _, z, r, *_ in winding.turns:
            if wire.is_flat:
                faces.append(_rectangle(r - across, r + across, z - up, z + up))
            else:
                faces.append(occ.WorkPlane().Circle(r * _MM, z * _MM, up * _MM).Face())
            faces[-1].maxh = min(max(across, up) / 2 / fineness, largest) * _MM
    faces += [_rectangle(b.inner_radius, b.half_length, b.bottom, b.top) for b in pad.bodies]
    shape = occ.Glue(faces)
    for edge in shape.edges:
        r, z = edge.center.x / _MM, edge.center.y / _MM
        outer = {"back": z - back, "front": z - front, "side": r - radius}
        edge.name = next((name for name, off in outer.items() if abs(off) < 1e-9), "inner")
    drawn = occ.OCCGeometry(shape, dim=2).GenerateMesh(maxh=largest * _MM, grading=0.5 / fineness)
    drawn.Scale(1 / _MM)
    mesh = ng.Mesh(drawn)
    r, z = _centres(mesh).T
    points = np.column_stack([r, 0 * r, z])
    parts = np.full(len(points), POTTING)
    for index, part in enumerate(pad.parts):
        if not isinstance(part, Winding):
            parts[distance_to_body(part, points) < 0] = index
            continue
        wire = part.conductor
        for turn in part.turns:
            about = (points - (turn.half_length, 0, turn.z)) / _DRAWN + (
                turn.half_length,
                0,
                turn.z,
            )
            parts[distance_to_conductor(turn, wire, about) < 0] = index
    return PadMesh(mesh, parts, (2 * radius, 2 * radius, front - back))


def quarter_mesh(pad: Pad, cover: float, fineness: float) -> PadMesh:
    """The pad must be its own mirror image in x and in y."""
    back, front = _back_and_front(pad, cover)
    outlines = [(edge, body.placement) for body in pad.bodies for edge in edges_of(body, 0.0)]
    heights = [back, front, *(z for body in pad.bodies for z in (body.bottom, body.top))]
    reaches = [_points_on(*each) for each in outlines]
    for winding in pad.windings:
        across, up = _half_sides(winding)
        for turn in winding.turns:
            outlines += [(grown(turn, side), winding.placement) for side in (-across, across)]
            heights += [turn.z - up, turn.z + up]
            reaches.append(_points_on(grown(turn, winding.conductor.half_width), winding.placement))
    half_x, half_y = np.concatenate(reaches).max(axis=0)[:2] + cover
    quarter = _rectangle(0.0, half_x, 0.0, half_y)
    inside = [_face_within(*each) * quarter for each in outlines]
    plan = occ.OCCGeometry(occ.Glue([quarter, *(f for f in inside if f.faces)]), dim=2)
    plan = plan.GenerateMesh(maxh=math.sqrt(half_x * half_y) / 14 / fineness * _MM, grading=0.9)
    fixed = np.unique(np.round(heights, 9))
    thickest = (front - back) / 3 / fineness
    levels = [np.linspace(a, b, math.ceil((b - a) / thickest) + 1)[1:] for a, b in pairwise(fixed)]
    mesh = _extruded(plan, np.concatenate([fixed[:1], *levels]), (half_x, half_y))

    points = _centres(mesh)
    parts = np.full(len(points), POTTING)
    for index, part in enumerate(pad.parts):
        own = part.placement.from_pad(points)
        if not isinstance(part, Winding):
            parts[part.contains(own)] = index
            continue
        across, up = _half_sides(part)
        for turn in part.turns:
            within = outside_distance(grown(turn, across), own) < 0
            within &= outside_distance(grown(turn, -across), own) > 0
            parts[within & (np.abs(own[:, 2] - turn.z) < up)] = index
    return PadMesh(mesh, parts, (2 * half_x, 2 * half_y, front - back))


def _back_and_front(pad: Pad, cover: float) -> tuple[float, float]:
    faces = [z for body in pad.bodies for z in (body.bottom, body.top)]
    for winding in pad.windings:
        half = winding.conductor.half_height
        faces += [turn.z + side for turn in winding.turns for side in (-half, half)]
    return min(faces) - cover, max(faces) + cover


def _half_sides(winding: Winding) -> tuple[float, float]:
    wire = winding.conductor
    share = 1.0 if wire.is_flat else math.sqrt(math.pi) / 2
    return share * wire.half_width, share * wire.half_height


def _rectangle(left: float, right: float, bottom: float, top: float) -> Any:
    corner = occ.WorkPlane().MoveTo(left * _MM, bottom * _MM)
    return corner.Rectangle((right - left) * _MM, (top - bottom) * _MM).Face()


def _points_on(outline: Turn, placement: Placement) -> Array:
    """The start and the middle of each of its sides and corners."""
    return placement.to_pad(points_at(outline, np.arange(17) / 2)[0])


def _face_within(outline: Turn, placement: Placement) -> Any:
    points = [occ.Pnt(x, y, 0) for x, y, _ in _points_on(outline, placement) * _MM]
    edges = [
        occ.ArcOfCircle(start, middle, end) if piece % 2 else occ.Segment(start, end)
        for piece in range(8)
        for start, middle, end in [points[2 * piece : 2 * piece + 3]]
        if (end - start).Norm() > 1e-6
    ]
    return occ.Face(occ.Wire(edges))


def _extruded(plan: Any, heights: Array, sides: tuple[float, float]) -> Any:
    """The faces at x = 0 and y = 0 are mirrors, which no heat crosses."""
    corners = plan.Coordinates()[:, :2] / _MM
    triangles = plan.Elements2D().NumPy()["nodes"][:, :3] - 1
    count, solid = len(corners), meshing.Mesh(dim=3)
    solid.AddPoints(np.vstack([np.column_stack([corners, np.full(count, z)]) for z in heights]))
    edges = np.vstack([triangles[:, pair] for pair in ([0, 1], [1, 2], [2, 0])])
    rim = edges[(np.abs(corners[edges] - sides) < 1e-9).all(axis=1).any(axis=1)]
    layers = count * np.arange(len(heights) - 1)
    for name, dimension, elements in (
        ("pad", 3, [np.hstack([triangles + count, triangles]) + first for first in layers]),
        ("back", 2, [triangles]),
        ("front", 2, [triangles + layers[-1] + count]),
        ("side", 2, [np.hstack([rim, rim[:, ::-1] + count]) + first for first in layers]),
    ):
        region = solid.AddRegion(name, dim=dimension)
        solid.AddElements(dimension, region, np.vstack(elements).astype(np.int32), base=0)
    return ng.Mesh(solid)


def _centres(mesh: Any) -> Array:
    middle = ng.IntegrationRule([(1 / 3, 1 / 3, 1 / 2)[: mesh.dim]], [1.0])
    return ng.CF((ng.x, ng.y, ng.z)[: mesh.dim])(mesh.MapToAllElements(middle, ng.VOL))
