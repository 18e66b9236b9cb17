"""How far apart the parts of two posed pads are."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from analytic.common import Array
from analytic.geometry.outlines import (
    distance_to_body,
    distance_to_conductor,
    edges_of,
    grown,
    points_along,
)
from analytic.geometry.parts import Body, Pad, Part, PlacedPad, Turn, Winding

_SAMPLES = 128  # along a curve, before the nearest stretches are refined
_RIM_LEVELS = 5  # outlines through a body's thickness that stand for its rim


def collisions(first: PlacedPad, second: PlacedPad) -> list[tuple[int, int]]:
    """The pairs of parts that overlap, numbered within each pad: windings, then bodies."""
    if plane_clearance(first, second) > 0 or plane_clearance(second, first) > 0:
        return []
    (low, high), (other_low, other_high) = (_bounding_boxes(each) for each in (first, second))
    near = ((low[:, None] <= other_high) & (other_low <= high[:, None])).all(axis=2)
    return [
        (int(i), int(j))
        for i, j in np.argwhere(near)
        if clearance(first, first.pad.parts[i], second, second.pad.parts[j]) <= 0
    ]


def _bounding_boxes(placed: PlacedPad) -> tuple[Array, Array]:
    """The lowest and the highest world corner of each part's box, (parts, 3) each."""
    hulls = [placed.to_world(extreme_points(part)) for part in placed.pad.parts]
    return np.array([hull.min(0) for hull in hulls]), np.array([hull.max(0) for hull in hulls])


def extreme_points(part: Part) -> Array:
    """Points (n, 3) in the pad's frame whose convex hull holds the part."""
    if isinstance(part, Body):
        half_length, half_width, is_round = part.half_length, part.half_width, part.is_round
        heights = [part.bottom, part.top]
    else:
        table, beside, above = part.table, part.conductor.half_width, part.conductor.half_height
        half_length = (np.abs(table[:, 0]) + table[:, 2]).max() + beside
        half_width, is_round = table[:, 3].max() + beside, part.is_round
        heights = [table[:, 1].min() - above, table[:, 1].max() + above]
    sides = 64 if is_round else 4
    angles = 2 * np.pi * (np.arange(sides) + 0.5) / sides
    x, y = half_length * np.cos(angles), half_width * np.sin(angles)
    swell = 1 / np.cos(np.pi / sides)
    levels = [np.column_stack([swell * x, swell * y, np.full(sides, z)]) for z in heights]
    return part.placement.to_pad(np.vstack(levels))


def hull_of(placed: PlacedPad) -> Array:
    """World points (n, 3) whose convex hull holds the pad."""
    return placed.to_world(_own_hull(placed.pad))


@lru_cache(maxsize=128)
def _own_hull(pad: Pad) -> Array:
    return np.vstack([extreme_points(part) for part in pad.parts])


def plane_clearance(first: PlacedPad, second: PlacedPad) -> float:
    """How far all of `second` stays in front of the plane of `first`'s face [m]."""
    return least_height(_own_hull(second.pad), second, first)


def least_height(points: Array, owner: PlacedPad, placed: PlacedPad) -> float:
    """[m] Of `points` (n, 3) in the frame of their `owner`, over the face of the pad `placed`."""
    normal = placed.rotation[:, 2]
    between = zip(owner.origin, placed.origin, normal.tolist(), strict=True)
    of_origin = sum((own - other) * share for own, other, share in between)
    return min(points.dot(normal.dot(owner.rotation)).tolist()) + of_origin


def clearance(first: PlacedPad, part: Part, second: PlacedPad, other: Part) -> float:
    """The least distance [m] between a part of each pad; zero or less where they overlap."""
    if isinstance(part, Body) and isinstance(other, Winding):
        return clearance(second, other, first, part)
    found = _least_distance(first, part, second, other)
    if (
        isinstance(part, Body) or part.conductor.is_flat
    ):  # either may reach between the other's edges
        return min(found, _least_distance(second, other, first, part))
    return found


def _least_distance(first: PlacedPad, part: Part, second: PlacedPad, other: Part) -> float:
    """From the centre-lines, the edges or the rims of `part` to the surface of `other`."""

    def distance(points: Array) -> Array:
        in_world = first.to_world(part.placement.to_pad(points))
        local = other.placement.from_pad(second.to_local(in_world))
        if isinstance(other, Body):
            return distance_to_body(other, local)
        return np.min([distance_to_conductor(t, other.conductor, local) for t in other.turns], 0)

    if isinstance(part, Winding) and part.conductor.is_flat:
        beside, above = part.conductor.half_width, part.conductor.half_height
        # Mid-height too, or two that lie in one plane would seem only to touch where they cross.
        edges = [(x, z) for x in (-beside, beside) for z in (-above, 0.0, above)]
        return _minimum_along([grown(t, *edge) for t in part.turns for edge in edges], distance)
    if isinstance(part, Winding):
        return _minimum_along(list(part.turns), distance) - part.conductor.radius
    levels = np.linspace(part.bottom, part.top, _RIM_LEVELS)
    return _minimum_along([edge for z in levels for edge in edges_of(part, z)], distance)


def _minimum_along(curves: list[Turn], distance: Callable[[Array], Array]) -> float:
    """Branch and bound: a distance changes no faster than the point moves."""
    step = 1 / _SAMPLES
    fractions = [np.arange(_SAMPLES) * step for _ in curves]
    least = np.inf
    for _ in range(6):
        found = distance(
            np.vstack([points_along(*pair) for pair in zip(curves, fractions, strict=True)])
        )
        least = min(least, found.min())
        slack = step * max(curve.perimeter for curve in curves) / 2
        promising = np.sort(found)[: 4 * _SAMPLES][-1]
        keep = np.split(
            found <= min(least + slack, promising), np.cumsum([len(f) for f in fractions])
        )
        step /= 5
        kept = [(c, f[k]) for c, f, k in zip(curves, fractions, keep, strict=False) if k.any()]
        curves = [curve for curve, _ in kept]
        fractions = [(f[: 4 * _SAMPLES, None] + step * np.arange(-2, 3)).ravel() for _, f in kept]
    return float(least)
