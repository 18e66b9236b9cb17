"""Draws placed pads as a FEMM model, with its mesh and its boundary.

FEMM's elements are linear and its mesher grades steeply, which alone leaves L up to 3.5 % low. So
nested boxes hold the element size to a share of the distance from the windings and the rims.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from analytic.common import Array
from analytic.geometry.clearance import hull_of
from analytic.geometry.parts import Body, Conductor, PlacedPad, Winding
from edatoolbox._model.coupler import ROLES
from edatoolbox._solvers.femm.model import MM, Arc, Label, Model, Segment
from edatoolbox._solvers.femm.painter import AIR, MOST_EDGE_ELEMENTS, Fineness, Painter
from edatoolbox._solvers.regions import (
    Box,
    Point,
    Regions,
    aligned,
    bounds_of,
    conductor_boxes,
    plate_box,
)

BOUNDARY = 100
"""A = 0 lies this many coupler radii away, which changes L by about a millionth."""

_LEVEL_RATIO = 2.0
_OPEN_BOUNDARY = 3.0  # coupler radii; what it gets wrong of L falls as the fifth power of this
_OPEN_CHORD = 3.0  # degrees
_SMALL = 3e-3  # [m] FEMM takes a millionth of the file's unit for zero, so below this use mm


def windings_of(pads: Sequence[PlacedPad]) -> list[tuple[PlacedPad, Winding]]:
    return [(placed, winding) for placed in pads for winding in placed.pad.windings]


def circuit_names(pads: Sequence[PlacedPad]) -> list[str]:
    """Each winding goes by its pad, with a number where the pad has several."""
    return [
        role if len(placed.pad.windings) == 1 else f"{role} {number + 1}"
        for role, placed in zip(ROLES, pads, strict=False)
        for number in range(len(placed.pad.windings))
    ]


def reach_of(pads: Sequence[PlacedPad]) -> float:
    """The distance [m] from the origin within which the coupler lies."""
    return float(max(np.linalg.norm(hull_of(placed), axis=1).max() for placed in pads))


def axisymmetric_model(
    pads: Sequence[PlacedPad], frequency: float, fineness: Fineness, *, compact: bool = False
) -> Model:
    """A `compact` model is for people: FEMM opens it with the coupler in full view, in millimetres.
    It has a near, open boundary, and so no far field."""
    model = Model(frequency, circuit_names(pads), scale=MM if compact else _scale_for(pads))
    bodies = [(placed, body) for placed in pads for body in placed.pad.bodies]
    plates = [plate_box(placed, body, index) for index, (placed, body) in enumerate(bodies)]
    windings = _merged([_winding_box(*each, plates, fineness) for each in windings_of(pads)])
    rims = [
        rim
        for plate, (_, body) in zip(plates, bodies, strict=True)
        for rim in _rims(plate, body, fineness)
    ]
    parts = [*plates, *windings]
    whole = replace(bounds_of(parts), left=0.0)
    features = [*windings, *rims, replace(whole, size=fineness.per_distance * reach_of(pads) / 4)]
    far = whole.right / 2 if compact else BOUNDARY * reach_of(pads)
    halos = aligned(_halos(features, far, fineness), [*parts, whole])
    boxes = [*parts, *(replace(halo, left=max(halo.left, 0.0)) for halo in halos)]

    traces: list[tuple[int, Conductor]] = []
    wires = []
    for index, (placed, winding) in enumerate(windings_of(pads)):
        if not winding.conductor.is_flat:
            wires.append((placed, winding, index, _centres(placed, winding, 1)))
            continue
        for section in conductor_boxes(placed, winding):
            boxes.append(replace(section, body=len(bodies) + len(traces)))
            traces.append((index, winding.conductor))
    painter = Painter(model, bodies, fineness, traces)
    if compact:  # one box around all, whose corners on the axis the boundary can be joined to
        outline = replace(bounds_of(boxes).grown(far / 2, fineness.per_distance * far), left=0.0)
        boxes.append(outline)
        _enclose(model, outline, whole)
    is_clear = _clear_of([(winding, centres) for _, winding, _, centres in wires])
    painter.regions(Regions(boxes), lambda point: point, is_clear, outermost=not compact)
    for each in wires:
        painter.wires(*each)
    return model


def planar_model(pads: Sequence[PlacedPad], frequency: float, fineness: Fineness) -> Model:
    """The section y = 0, drawn out straight to a depth that keeps the primary's wire length."""
    depth = math.pi * float(pads[0].pad.windings[0].table[:, 2].mean())
    model = Model(frequency, ROLES[: len(pads)], depth, _scale_for(pads))
    bodies = [(placed, body) for placed in pads for body in placed.pad.bodies]
    painter, reach = Painter(model, bodies, fineness), reach_of(pads)
    size = fineness.per_distance * max(b.pad.windings[0].table[:, 2].max() for b in pads) / 6
    for index, placed in enumerate(pads):
        plates = [
            Box(-body.half_length, body.half_length, body.bottom, body.top, size, number)
            for number, (owner, body) in enumerate(bodies)
            if owner is placed
        ]
        if plates:
            painter.regions(Regions(plates), _section_of(placed), outermost=False)
        (winding,) = placed.pad.windings
        for side in (1, -1):
            painter.wires(placed, winding, index, _centres(placed, winding, side), side)
    hull = np.vstack([hull_of(placed) for placed in pads])
    whole = Box(hull[:, 0].min(), hull[:, 0].max(), hull[:, 2].min(), hull[:, 2].max(), size)
    painter.regions(
        Regions(_halos([whole], BOUNDARY * reach, fineness)),
        lambda point: point,
        lambda points: points[:, 0] < whole.left,
    )
    return model


def _scale_for(pads: Sequence[PlacedPad]) -> float:
    return MM if reach_of(pads) < _SMALL else 1.0


def _enclose(model: Model, outline: Box, coupler: Box) -> None:
    """Draws the open boundary: a half circle of air around `outline`, centred on `coupler`."""
    middle = (coupler.bottom + coupler.top) / 2

    def reach(box: Box) -> float:
        return math.hypot(box.right, max(box.top - middle, middle - box.bottom))

    model.open_radius = radius = max(_OPEN_BOUNDARY * reach(coupler), 1.1 * reach(outline))
    poles = [(0.0, middle - radius), (radius, middle), (0.0, middle + radius)]
    south, east, north = map(model.node, poles)
    size = radius * math.radians(_OPEN_CHORD)
    model.arcs += [Arc(south, east, _OPEN_CHORD, True), Arc(east, north, _OPEN_CHORD, True)]
    for pole, z in ((south, outline.bottom), (north, outline.top)):
        model.segments.append(Segment(pole, model.node((0.0, z)), size))
    model.labels.append(Label(((outline.right + radius) / 2, middle), AIR, size))


def _section_of(placed: PlacedPad) -> Callable[[Point], Point]:
    def to_world(point: Point) -> Point:
        x, _, z = placed.to_world(np.array([point[0], 0.0, point[1]]))
        return x, z

    return to_world


def _centres(placed: PlacedPad, winding: Winding, side: float) -> Array:
    """Where the turns cut the drawing's plane, on the pad's +x (`side` 1) or -x side: (n, 2)."""
    table = winding.table
    return placed.to_world(np.column_stack([side * table[:, 2], 0 * table[:, 2], table[:, 1]]))[
        :, ::2
    ]


def _winding_box(
    placed: PlacedPad, winding: Winding, plates: Sequence[Box], fineness: Fineness
) -> Box:
    """Holds the conductors with a margin, and meets a plate's edge rather than leave a sliver.

    No other box's edge may cross it: FEMM would drive the whole current through each part of a turn.
    """
    conductor, tight = winding.conductor, bounds_of(conductor_boxes(placed, winding))
    size = max(conductor.half_width, conductor.half_height)
    margin = size / 2 if conductor.is_flat else size
    near = [plate for plate in plates if max(plate.gaps_to(tight)) < 2 * margin]

    def moved(edge: float, sense: int, others: list[float]) -> float:
        beyond = [other for other in others if -1e-6 * size < sense * (other - edge) < 2 * margin]
        return min(beyond, key=lambda other: abs(other - edge), default=edge + sense * margin)

    xs = [0.0, *(x for plate in near for x in (plate.left, plate.right))]
    zs = [z for plate in near for z in (plate.bottom, plate.top)]
    box = Box(
        moved(tight.left, -1, xs),
        moved(tight.right, 1, xs),
        moved(tight.bottom, -1, zs),
        moved(tight.top, 1, zs),
    )
    sparse = math.sqrt(box.width * box.height / len(winding.turns)) / 3
    # Of n conductors' energy about 1/n lies close round them, and its error goes as size². So a
    # lumped coil or a single loop needs smaller elements there than a spiral of many turns.
    coarseness = min(math.sqrt(len(winding.turns)), 2.0)
    return replace(box, size=coarseness * fineness.per_distance * max(margin, sparse), whole=True)


def _merged(boxes: Sequence[Box]) -> list[Box]:
    """Windings' boxes that overlap, or all but touch, become one."""
    for first, second in combinations(boxes, 2):
        size = min(first.size, second.size)
        if max(first.gaps_to(second)) < size / 2:
            both = replace(bounds_of([first, second]), size=size, whole=True)
            return _merged([both, *(b for b in boxes if b is not first and b is not second)])
    return list(boxes)


def _rims(plate: Box, body: Body, fineness: Fineness) -> Iterator[Box]:
    """Where the field is singular: a flat plate's whole rim, and a tall piece's corners."""
    size = fineness.per_distance * min(plate.height / 2, plate.width / 2, body.half_length / 50)
    size = max(size, body.half_length / MOST_EDGE_ELEMENTS / 2)
    is_tall = plate.height > body.half_length / 5
    spans = [(z, z) for z in (plate.bottom, plate.top)] if is_tall else [(plate.bottom, plate.top)]
    for radius in filter(None, (plate.left, plate.right)):
        for span in spans:
            yield Box(radius, radius, *span, size)


def _halos(features: Sequence[Box], far: float, fineness: Fineness) -> list[Box]:
    """Boxes around `features`, each with elements larger than the last by a fixed ratio."""
    halos, size = [], far * fineness.per_distance / math.sqrt(_LEVEL_RATIO)
    whole = bounds_of(features)
    while near := [
        feature for feature in features if feature.size < size * math.sqrt(_LEVEL_RATIO)
    ]:
        by = size * math.sqrt(_LEVEL_RATIO) / fineness.per_distance
        grown = [feature.grown(by, size) for feature in near]
        if by > max(whole.right - whole.left, whole.top - whole.bottom):
            # Few elements lie out here, and maps read H from them, so they can be finer.
            grown = [replace(bounds_of(grown), size=size / 2)]
        halos += grown
        size /= _LEVEL_RATIO
    return halos


def _clear_of(wires: Sequence[tuple[Winding, Array]]) -> Callable[[Array], Array]:
    def is_clear(points: Array) -> Array:
        clear = np.ones(len(points), bool)
        for winding, centres in wires:
            distances = np.linalg.norm(points[:, None] - centres, axis=2)
            clear &= distances.min(1) > winding.conductor.radius
        return clear

    return is_clear
