"""How near the other pad comes to each plate, which sets the plate's mesh and proxies."""

from functools import lru_cache

import numpy as np

from analytic.common import Array
from analytic.geometry.clearance import clearance, extreme_points, hull_of
from analytic.geometry.outlines import outside_distance
from analytic.geometry.parts import Body, Pad, Part, PlacedPad
from analytic.spatial.envelopes import layers_of

_ELEMENT_PER_DISTANCE = 1.3  # a source's field on a plate varies over about its own distance
_LEAST_ELEMENTS = 5  # along a half-side, however far the other pad is
_STEP = 1.4  # between the mesh sizes on offer, so that nearby poses share one
_MOST_ELEMENTS = {True: 40, False: 15}  # along a half-side, for a disc and for a rectangle
_MOST_SIZE_PER_DISTANCE = {
    True: 35,
    False: 25,
}  # past it, those elements and the proxies fall short


def distances(placed: PlacedPad, other: PlacedPad | None) -> list[float]:
    """From each envelope of `placed` to the nearest part of `other` [m]; never more than the truth."""
    layers = layers_of(placed.pad)
    if other is None or not layers:
        return [max(body.half_length, body.half_width) for body in layers]
    found, nearest = [], placed.to_local(other.to_world(_hull(other.pad)))[:, 2].min()
    for body, corners in zip(layers, _layer_hulls(placed.pad), strict=True):
        size, above = max(body.half_length, body.half_width), nearest - body.top
        before = other.to_local(placed.to_world(corners))[:, 2].min()
        distance = max(above, before)
        if distance < size / 8:  # the planes may come close where the parts do not
            parts: list[Part] = [*other.pad.windings, *layers_of(other.pad)]
            distance = min(clearance(placed, body, other, part) for part in parts)
        found.append(float(min(distance, 4 * size)))
    return found


def plane_distance(one: PlacedPad, other: PlacedPad) -> float:
    """[m] How far one pad stays in front of the other's face; negative if each reaches past it."""
    pairs = (one, other), (other, one)
    return max(float(a.to_local(b.to_world(_hull(b.pad)))[:, 2].min()) for a, b in pairs)


@lru_cache(maxsize=16)
def _hull(pad: Pad) -> Array:
    return hull_of(PlacedPad(pad))


@lru_cache(maxsize=16)
def _layer_hulls(pad: Pad) -> list[Array]:
    return [extreme_points(body) for body in layers_of(pad)]


def detail_for(placed: PlacedPad, apart: list[float]) -> float:
    """The largest element [m] that follows the other pad's field, or the finest affordable."""
    if not apart:
        return np.inf
    bodies = layers_of(placed.pad)
    size = max(max(body.half_length, body.half_width) for body in bodies)
    steps = np.ceil(
        np.log(size / _LEAST_ELEMENTS / (_ELEMENT_PER_DISTANCE * min(apart))) / np.log(_STEP)
    )
    finest = size / _MOST_ELEMENTS[all(body.is_round for body in bodies)]
    return float(max(size / _LEAST_ELEMENTS / _STEP ** max(steps, 0), finest))


def is_resolved(placed: PlacedPad, apart: list[float]) -> bool:
    """Whether the finest affordable mesh and proxies still follow the other pad's field."""
    most = _MOST_SIZE_PER_DISTANCE[all(body.is_round for body in layers_of(placed.pad))]
    pairs = zip(layers_of(placed.pad), apart, strict=True)
    return all(
        max(body.half_length, body.half_width) <= most * distance for body, distance in pairs
    )


def reaches_through(placed: PlacedPad, body: Body, other: PlacedPad) -> bool:
    """Whether `body` of `placed` passes through the opening of a winding of `other`."""
    corners = other.to_local(placed.to_world(extreme_points(body)))
    for winding in other.pad.windings:
        for turn in winding.turns:
            side = corners[:, 2] - turn.z
            if side.min() > 0 or side.max() < 0:
                continue
            # Its section by the turn's plane misses the wire, so one point of that section decides.
            low, high = corners[side.argmin()], corners[side.argmax()]
            point = low + (high - low) * side.min() / (side.min() - side.max())
            if outside_distance(turn, winding.placement.from_pad(point[None]))[0] < 0:
                return True
    return False
