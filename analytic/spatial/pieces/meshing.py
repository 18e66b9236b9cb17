"""Where each kind of piece is cut.

A line is graded from its features, each a position x_i and the element size h_i wanted there:

    h(x) = min(largest, h_i + growth · |x - x_i|).

The features are the piece's own rim, and the curves that pass near it: the free rims of other pieces,
and the edges of the windings. A curve that crosses a line at a slant varies more slowly along it, and
so asks for less. Equal pieces take the features of them all, so that they share one mesh, and the
charges on the two sides of a joint can cancel exactly.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from analytic.common import Array
from analytic.geometry.outlines import (
    distance_to_body,
    edge_of,
    piece_lengths,
    points_at,
)
from analytic.geometry.parts import CENTRED, Body, Placement, Turn
from analytic.numerics.grading import graded_breaks
from analytic.spatial.footprints import Backing, Footprint
from analytic.spatial.materials import is_insulating
from analytic.spatial.meshing import FAR, R, X, axes_of, half_size
from analytic.spatial.pieces.lines import PieceMesh, size_of


class _Rule(NamedTuple):
    """How finely one kind of material is cut. The element at the rim is the lesser of two shares. A
    half-side has at least `elements_across`, and a winding's half-side at most
    `elements_under_a_winding`, since `fine_scale` adds what is finer."""

    rim_per_thickness: float
    rim_per_length: float
    growth: float
    elements_across: float
    elements_under_a_winding: float


_FERRITE = {
    2: _Rule(0.25, 1 / 40, 1.4, 3, 10),
    8: _Rule(0.5, 1 / 12, 1.8, 2, 7),
    np.inf: _Rule(1.0, 1 / 6, 2.8, 1, 5),
}
"""By the most pieces of ferrite on the pad. The more there are, the less each one's rim matters, and
the more its unknowns cost."""
_METAL = _Rule(0.25, 1 / 60, 1.2, 4, 12)
"""A shield cancels field, which magnifies its errors, and much of its loss is at its rim."""
_RIM_PER_SKIN_DEPTH = 3  # a metal's current crowds into its edges, down to about the skin depth
_FINER_IF_FLUSH = 4  # where ferrite ends on a metal's edge, the field is at its most singular
_FINEST_RIM = 1 / 1500  # of the shorter half-side: a foil's own edge matters little

_PER_DISTANCE = 1.5  # the element under a curve, over the curve's distance
_UNDER_A_BAND = 1.7  # times the least element at an edge, which graded elements soon outgrow
_ELEMENTS_UNDER_A_SLANT = 14  # at most, along a half-side that a slanted curve crosses
_MOST_ELEMENTS = {True: 48, False: 24}  # along a half-side, for a disc and for a block
_ELEMENTS_ALONG_A_ROD = 8  # at least, where a piece is much taller than it is wide
_LEAST_ORDER, _MOST_ORDER = 6, 64  # of cos mθ on a disc; the work grows as the cube of it
_SAMPLES_PER_SIDE = 24  # of a curve: enough to find where it crosses a piece


class _Curve(NamedTuple):
    """`points` and outward `normals`, (n, 3) in the pad's frame. Its field is spread over `blur` [m]
    even at no distance, and it asks for no element under `floor` [m]."""

    points: Array
    normals: Array
    blur: float
    floor: float


def upright(body: Body) -> Body:
    """The same body, with no angle if it is round or lies along the pad's axes."""
    x, y, angle = body.placement
    quarters = round(angle / (np.pi / 2))
    if not body.is_round and abs(angle - quarters * np.pi / 2) > 1e-9:
        return body
    if quarters % 2:
        body = replace(body, half_length=body.half_width, half_width=body.half_length)
    return replace(body, placement=Placement(x, y))


def meshes_of(
    backing: Backing, frequency: float, detail: float, refinement: float
) -> list[PieceMesh]:
    """One for each of the pad's bodies, made `upright`. `detail` [m] is the largest element that the
    other pad's nearness allows, and `refinement` divides every size."""
    bodies = [upright(body) for body in backing.bodies]
    shapes = [replace(body, placement=CENTRED) for body in bodies]
    rims = [_free_rim(body, bodies) for body in bodies]
    far = FAR * max(size_of(body) + np.hypot(*body.placement[:2]) for body in bodies)
    count = sum(is_insulating(body, frequency) for body in bodies)
    for_ferrite = next(rule for most, rule in _FERRITE.items() if count <= most)
    meshes = {}
    for shape in set(shapes):
        rule = for_ferrite if is_insulating(shape, frequency) else _METAL
        nearer = [body for body in bodies if body.bottom >= shape.top]
        edges = [c for own in backing.footprints for c in _winding_edges(own, rule, nearer)]
        seen = [
            _seen_from(body, [*edges, *(r for j, r in enumerate(rims) if _marks(bodies, i, j))])
            for i, body in enumerate(bodies)
            if shapes[i] == shape
        ]
        meshes[shape] = _mesh(shape, rule, np.vstack(seen), frequency, detail, refinement, far)
    return [meshes[shape] for shape in shapes]


def _marks(bodies: Sequence[Body], index: int, other: int) -> bool:
    """Whether the rim of body `other` marks body `index`. Side by side, their own rims do that."""
    one, two = bodies[index], bodies[other]
    return (one.bottom, one.top, one.half_length, one.half_width) != (
        two.bottom,
        two.top,
        two.half_length,
        two.half_width,
    )


def _sampled(turn: Turn, placement: Placement) -> tuple[Array, Array]:
    steps = (np.arange(_SAMPLES_PER_SIDE) + 0.5) / _SAMPLES_PER_SIDE
    positions = (np.flatnonzero(piece_lengths(turn))[:, None] + steps).ravel()
    points, normals = points_at(turn, positions)
    return placement.to_pad(points), normals @ placement.rotation.T


def _winding_edges(winding: Footprint, rule: _Rule, nearer: Sequence[Body]) -> Iterator[_Curve]:
    """The innermost and the outermost turn of its first and last layers. A band's inner edge may lie
    anywhere, so it is stood for by a turn at every element inward, where no `nearer` body hides it."""
    table = winding.table
    floor = table[:, 2:4].max(0).min() / rule.elements_under_a_winding
    for centre in np.unique(table[:, 0]):
        for z in {table[:, 1].min(), table[:, 1].max()}:
            layer = [turn for turn in winding.turns if (turn.centre_x, turn.z) == (centre, z)]
            layer.sort(key=lambda turn: turn.half_width)
            for turn in {*layer[:1], *layer[-1:]}:
                yield _Curve(*_sampled(turn, winding.placement), 0.0, floor)
                for inner in _nested(turn, _UNDER_A_BAND * floor) if winding.is_band else ():
                    points, normals = _sampled(inner, winding.placement)
                    seen = _in_the_open(points, nearer)
                    yield _Curve(points[seen], normals[seen], 0.0, _UNDER_A_BAND * floor)


def _in_the_open(points: Array, bodies: Sequence[Body]) -> Array:
    """Which `points` lie over none of `bodies`, nor over a joint between them."""
    seen = np.ones(len(points), bool)
    for body in bodies:
        seen &= body.depth_inside_rim(*body.placement.from_pad(points).T[:2]) < -body.thickness / 2
    return seen


def _nested(turn: Turn, step: float) -> Iterator[Turn]:
    """The turns that lie within `turn`, at every `step` [m]."""
    for inset in np.arange(step, min(turn.half_length, turn.half_width) - step / 2, step).tolist():
        yield turn._replace(
            half_length=turn.half_length - inset,
            half_width=turn.half_width - inset,
            corner_radius=max(turn.corner_radius - inset, 0.0),
        )


def _free_rim(body: Body, bodies: Sequence[Body]) -> _Curve:
    """The two edges of a body's rim, but for joints narrower than it is thick: those leak little."""
    points, normals = _sampled(edge_of(body, (body.bottom + body.top) / 2), body.placement)
    outside, free = points + body.thickness * normals, np.ones(len(points), bool)
    for other in bodies:
        apart = np.hypot(body.placement.x - other.placement.x, body.placement.y - other.placement.y)
        if other is not body and apart < 1.5 * (size_of(body) + size_of(other)) + body.thickness:
            free &= ~other.contains(other.placement.from_pad(outside))
    edges = [points[free] + (0, 0, side * body.thickness / 2) for side in (-1, 1)]
    blur = min(body.thickness, body.half_length, body.half_width) / 2
    return _Curve(np.vstack(edges), np.vstack([normals[free]] * 2), blur, 0.0)


def _seen_from(body: Body, curves: Sequence[_Curve]) -> Array:
    """A row for each point of the curves, in the body's frame: x, y, z, the normal's x and y, and
    the element wanted across the curve."""
    rows = [np.empty((0, 6))]
    for curve in curves:
        if len(curve.points):
            points = body.placement.from_pad(curve.points)
            distance = np.maximum(distance_to_body(body, points), 0)
            wanted = np.maximum(_PER_DISTANCE * distance + curve.blur, curve.floor)
            normals = curve.normals @ body.placement.rotation
            rows.append(np.column_stack([points, normals[:, :2], wanted])[wanted < size_of(body)])
    return np.vstack(rows)


def _mesh(
    body: Body,
    rule: _Rule,
    seen: Array,
    frequency: float,
    detail: float,
    refinement: float,
    far: float,
) -> PieceMesh:
    shorter, growth = min(body.half_length, body.half_width), rule.growth / refinement
    rim = min(
        rule.rim_per_thickness * body.thickness,
        rule.rim_per_length * size_of(body),
        _RIM_PER_SKIN_DEPTH * body.skin_depth(frequency),
    )
    x, y, z, normal_x, normal_y, wanted = seen.T
    to_faces = np.minimum(np.abs(z - body.top), np.abs(z - body.bottom))
    if body.conductivity and (np.hypot(body.depth_inside_rim(x, y), to_faces) < rim).any():
        rim /= _FINER_IF_FLUSH
    rim = max(rim, _FINEST_RIM * shorter) / refinement
    largest = min(size_of(body) / rule.elements_across, detail) / refinement
    slant_floor = size_of(body) / _ELEMENTS_UNDER_A_SLANT

    r = np.maximum(np.hypot(x, y), 1e-9 * shorter)
    breaks = []
    for axis in axes_of(body):
        at = r if axis == R else np.abs(x if axis == X else y)
        radial = (x * normal_x + y * normal_y) / r
        cosine = np.abs(radial if axis == R else normal_x if axis == X else normal_y)
        sizes = np.where(cosine > 1 - 1e-6, wanted, np.maximum(wanted, slant_floor))
        sizes = sizes / np.maximum(cosine, 1e-9) / refinement
        most = round(_MOST_ELEMENTS[body.is_round] * refinement)
        breaks.append(_line(half_size(body, axis), at, sizes, rim, growth, largest, most))

    order = 0
    if body.is_round:
        sine = np.abs(x * normal_y - y * normal_x) / r
        around = np.minimum(r, body.half_length) * sine / np.maximum(wanted, slant_floor)
        elements = max(around.max(initial=0) * refinement, body.half_length / largest)
        order = int(np.clip(np.pi * elements, _LEAST_ORDER, _MOST_ORDER * refinement))

    # A tall rim must follow the curves that run beside it.
    beside = [
        (at, wanted[z == at].min() / refinement)
        for at in np.unique(z[(z > body.bottom) & (z < body.top)])
    ]
    features = [
        (body.bottom, 2 * rim),
        (body.top, 2 * rim),
        *((at, max(size, rim)) for at, size in beside),
    ]
    tallest = max(largest, body.thickness / (_ELEMENTS_ALONG_A_ROD * refinement))
    through = graded_breaks(body.bottom, body.top, features, growth, tallest)
    return PieceMesh(body, frequency, tuple(breaks), tuple(through.tolist()), order, far)


def _line(
    half: float, at: Array, sizes: Array, rim: float, growth: float, largest: float, most: int
) -> tuple[float, ...]:
    """The breaks of a half-line. Where they would be over `most`, the finest features give way."""
    useful = sizes < largest
    at, sizes, floor = np.minimum(at[useful], half), sizes[useful], rim
    while True:
        # Features within a quarter of an element of each other are one.
        floored = np.maximum(sizes, floor)
        step = 2.0 ** np.floor(np.log2(floored / 4))
        order = np.argsort(floored)
        distinct = order[np.unique((np.round(at / step) + 1j * step)[order], return_index=True)[1]]
        features = [(half, rim), *zip(at[distinct], floored[distinct], strict=True)]
        breaks = graded_breaks(0.0, half, features, growth, largest)
        if len(breaks) - 1 <= most or floor >= largest:
            return tuple(breaks.tolist())
        floor *= 1.5
