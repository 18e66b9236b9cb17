"""Where a plate's outline is cut: finely at rims, and wherever a nearby part varies its field.

Each such feature, at r_i, asks for an element of h_i, in proportion to its distance from the plate:

    h(r) = min(longest, h_i + growth · |r - r_i|).
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from analytic.coaxial.outline import JOINT
from analytic.geometry.parts import Body, PlacedPad, Winding
from analytic.numerics.grading import Feature, graded_cuts
from analytic.traces.section import crowding_width
from analytic.wires.proximity import WEAK_RESPONSE
from analytic.wires.strands import response_strength

_GROWTH = 0.9  # of an element's size, per distance from a feature
_PER_DISTANCE = 0.6  # element size at a feature, over its distance from the plate
_NARROW = 4  # a winding's breadth, over its distance from the plate
_MOST_SINGLE_TURNS = 120  # that the mesh follows one by one; the ripple of more is negligible
_VISIBLE_RIPPLE = 3e-4  # of L or of the loss: less is below the mesh's other errors
_MOST_FOCUSED_TURNS = 12  # more hide each other from the plate, and would cost seconds
_NEAREST_FOCUS = 0.15  # of the distance to the centre
_MAGNETIC = 5  # a lower permeability cancels too little across a joint to need care
_FINER_AT_A_JOINT = 8  # all of a core's flux turns round the corner there
_ELEMENTS_PER_RADIUS = 4  # at least
_MOST_IN_A_HOLE = 40  # elements along it; a hole that is narrower still changes nothing outside it
_SIZES_PER_OCTAVE = 6  # for the elements of a rim, which are then within 6 % of what is wanted
_FINEST_UNDER_A_TRACE = 1 / 8  # of its width, unless its current crowds into less
_WITHIN_A_TRACE = (
    3  # times the size at its edges: the current follows each kink in a thin sheet's answer
)


class PlateMesh(NamedTuple):
    """A `body` between the heights `bottom` and `top`, with the `radii` at which its faces are
    cut [m], and the `levels` at which its rims are, from 0 to 1 through its thickness. It is all that a
    plate's equations take from the parts around it, so it keys their cache."""

    body: Body
    bottom: float
    top: float
    radii: tuple[float, ...]
    levels: tuple[float, ...]
    has_joint: bool


def elements_across(body: Body, distance: float) -> int:
    """The equal elements in its radius that follow the field of anything beyond `distance` [m]."""
    return max(_ELEMENTS_PER_RADIUS, math.ceil(body.half_length / (_PER_DISTANCE * distance)))


def mesh_of(
    body: Body,
    owner: PlacedPad,
    pads: Sequence[PlacedPad],
    frequency: float,
    refinement: float,
    least_elements: int,
) -> PlateMesh:
    """For `body` among `pads`, with `least_elements` in its radius for the sake of any others.
    `refinement` divides every element size."""
    faces = bottom, top = _faces(body, owner)
    rims, rim_size = _rims(body), _rim_size(body, frequency)
    features: list[Feature] = [(radius, rim_size) for radius in rims]
    beside: list[Feature] = []
    if body.inner_radius:
        features.append((body.inner_radius, body.inner_radius / _ELEMENTS_PER_RADIUS))
    has_joint, is_shield = False, body.is_thick_shield(frequency)
    for placed in pads:
        screens = []
        for other in placed.pad.bodies:
            if placed is owner and other is body:
                continue
            low, high = _faces(other, placed)
            above = max(low - top, bottom - high, 0.0)
            outside = max(
                other.inner_radius - body.half_length, body.inner_radius - other.half_length, 0
            )
            size = max(_rim_size(other, frequency), rim_size)
            if abs(other.permeability) > _MAGNETIC:
                reach = JOINT * min(body.half_length, other.half_length)
                if abs(body.permeability) > _MAGNETIC and math.hypot(above, outside) < reach:
                    has_joint, size = True, size / _FINER_AT_A_JOINT
                if is_shield and placed is owner and other.bottom >= body.top:
                    screens.append(other)
            features += [(radius, size + _PER_DISTANCE * above) for radius in _rims(other)]
            beside += [(z, size + _PER_DISTANCE * outside) for z in (low, high) if bottom < z < top]
        for winding in placed.pad.windings:
            on_faces, on_rims = _winding_features(winding, placed, body, faces, frequency)
            for screen in screens:
                on_faces = _seen_through(screen, winding, on_faces)
            features += on_faces
            beside += on_rims

    growth = _GROWTH / refinement
    if refinement != 1:
        features, beside = (
            [(at, size / refinement) for at, size in each] for each in (features, beside)
        )
    corner = min([size + growth * abs(r - rim) for r, size in features for rim in rims])
    # On the rims too, or the ring kernel is no logarithm there.
    longest = body.half_length / (least_elements * refinement)
    in_hole = max(body.inner_radius / 2, body.thickness / _MOST_IN_A_HOLE) / refinement
    radii = graded_cuts(body.inner_radius, body.half_length, features, growth, longest)
    thickness, tallest = top - bottom, min(longest, in_hole) if body.inner_radius else longest
    if beside or has_joint:
        ends = [(bottom, corner), (top, corner)]
        heights = graded_cuts(bottom, top, [*ends, *beside], growth, tallest)
        levels = tuple((z - bottom) / thickness for z in heights)
    else:
        sizes = (_rounded_size(min(size / thickness, 1.0)) for size in (corner, tallest))
        levels = _free_rim(*sizes, growth)
    return PlateMesh(body, bottom, top, radii, levels, has_joint)


def _faces(body: Body, owner: PlacedPad) -> tuple[float, float]:
    """The heights of its lower and its upper face in the world [m]."""
    one, other = owner.height_of(body.bottom), owner.height_of(body.top)
    return (one, other) if one < other else (other, one)


def _seen_through(screen: Body, winding: Winding, features: list[Feature]) -> list[Feature]:
    """A winding's `features` on a shield that lies behind a magnetic `screen`.

    A thin sheet lets through 1 / (1 + μr k t / 2) of a wave, but for what goes round its rims. An
    element's error in energy goes as that share squared, times its size to the sixth power.
    """
    if min([turn.z for turn in winding.turns]) < screen.top:
        return features
    found = []
    for r, size in features:
        distance = size / _PER_DISTANCE
        is_covered = all(abs(r - rim) > distance for rim in _rims(screen))
        if is_covered and screen.inner_radius < r < screen.half_length:
            size *= (1 + abs(screen.permeability) * screen.thickness / (2 * distance)) ** (1 / 3)
        found.append((r, size))
    return found


def _rounded_size(size: float) -> float:
    return 2 ** (round(_SIZES_PER_OCTAVE * math.log2(size)) / _SIZES_PER_OCTAVE)


@lru_cache(maxsize=64)
def _free_rim(corner: float, tallest: float, growth: float) -> tuple[float, ...]:
    """The levels of a rim with nothing beside it. Its sizes are shares of the thickness, and come in
    steps, so that most plates share one of a few rims, and with it their modes through the thickness."""
    return graded_cuts(0.0, 1.0, [(0.0, corner), (1.0, corner)], growth, tallest)


def _rims(body: Body) -> list[float]:
    return [body.half_length, body.inner_radius] if body.inner_radius else [body.half_length]


def _rim_size(body: Body, frequency: float) -> float:
    """The field is singular at a corner, down to the skin depth, and so is much of the loss."""
    wall = body.half_length - body.inner_radius
    size = min(body.thickness / 6, wall / 6, body.half_length / 100, body.skin_depth(frequency))
    return max(size, body.half_length * 1e-5)


def _winding_features(
    winding: Winding,
    placed: PlacedPad,
    body: Body,
    faces: tuple[float, float],
    frequency: float,
) -> tuple[list[Feature], list[Feature]]:
    """Along the faces and along the rims, for a `winding` of that pad."""
    conductor = winding.conductor
    layers: dict[float, list[float]] = {}
    for turn in winding.turns:
        layers.setdefault(turn.z, []).append(turn.half_length)
    rows: list[tuple[float, list[float]]] = []
    columns: dict[float, list[tuple[float, float]]] = {}
    for own_z, radii in layers.items():
        z = placed.height_of(own_z)
        above = max(z - faces[1], faces[0] - z, 0.0)
        if above < conductor.half_height:
            for r in radii:
                if (outside := max(r - body.half_length, body.inner_radius - r)) > 0:
                    columns.setdefault(r, []).append((z, math.hypot(outside, above)))
            radii = [r for r in radii if body.inner_radius <= r <= body.half_length]
        if radii:
            rows.append((above, radii))
    on_faces, on_rims = [], []
    for above, radii in rows:
        on_faces += _row_features(winding, radii, conductor.half_width, above, body, frequency)
    for r, column in columns.items():
        heights, distances = zip(*column, strict=True)
        found = _row_features(
            winding, heights, conductor.half_height, min(distances), body, frequency
        )
        on_rims += found
        on_faces.append((min(_rims(body), key=lambda rim: abs(rim - r)), found[0][1]))
    return on_faces, on_rims


def _row_features(
    winding: Winding,
    places: Sequence[float],
    half_size: float,
    apart: float,
    body: Body,
    frequency: float,
) -> list[Feature]:
    """For turns in a row along a surface, whose centres are `apart` from it [m]."""
    seen = _turns_seen(winding, sorted(places), apart, body)
    # A narrow winding's image is sharper, and holds more of its inductance.
    breadth = (seen[-1] - seen[0]) / (_NARROW * apart) if apart else math.inf
    per_distance, conductor = _PER_DISTANCE * (2 / 3 if breadth < 1 else 1), winding.conductor
    if not conductor.is_flat:
        size = per_distance * _source_distance(winding, apart, frequency)
        has_eddies = body.conductivity or response_strength(winding, frequency) > WEAK_RESPONSE
        if len(seen) == 2 < len(places) and breadth > 1 and not has_eddies:
            # The energy at a broad winding's edge falls as 1 / breadth², and an element's error goes as
            # its size to the sixth power. Eddy losses, which crowd there, are no such share.
            size *= breadth ** (1 / 3)
        return [(at, size) for at in seen]
    clear = apart - (conductor.half_width + conductor.half_height - half_size)
    finest = min(2 * half_size * _FINEST_UNDER_A_TRACE, crowding_width(conductor, frequency))
    size = max(per_distance * clear, finest)
    edges = [(at + side * half_size, size) for at in seen for side in (-1, 1)]
    if (within := _WITHIN_A_TRACE * size) > half_size / 2:
        return edges
    return edges + [(at + step * half_size, within) for at in seen for step in (-0.5, 0, 0.5)]


def _source_distance(winding: Winding, distance: float, frequency: float) -> float:
    """A conductor that expels the field acts from its focus, which is nearer than its centre."""
    if len(winding.turns) > _MOST_FOCUSED_TURNS:
        return distance
    radius = min(1.0, 2 * response_strength(winding, frequency)) * winding.conductor.radius
    return math.sqrt(max(distance**2 - radius**2, (_NEAREST_FOCUS * distance) ** 2))


def _turns_seen(winding: Winding, places: list[float], distance: float, body: Body) -> list[float]:
    """A row's two edges, or each of its turns where the plate is near enough to tell them apart."""
    if len(places) > 2:
        pitch = places[1] - places[0]
        ripple = math.exp(-4 * math.pi * distance / pitch) if pitch else 0.0
        # The ripple's share of a metal's loss is 2·ripple, and of the inductance ripple / 6N.
        share = (
            ripple / 5
            if body.conductivity or winding.conductor.solid
            else ripple / (6 * len(places))
        )
        if share > _VISIBLE_RIPPLE and len(places) <= _MOST_SINGLE_TURNS:
            return places
    return [places[0], places[-1]]
