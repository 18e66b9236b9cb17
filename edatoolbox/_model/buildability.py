"""What cannot be built: turns that do not fit, parts that overlap, and pads that collide."""

import math

from analytic.geometry.clearance import collisions
from analytic.geometry.parts import Body, Part
from edatoolbox._model.coupler import Coupler, Pad
from edatoolbox._model.overlap import candidate_pairs, overlap
from edatoolbox._model.placement import pad_geometry, place
from edatoolbox._model.windings import Winding
from edatoolbox._units import counted, millimetres

ROUNDING = 1e-9
"""Relative slack, so that what fits exactly is not refused for a rounding error."""

_MOST_NAMED = 6  # pairs of parts, in the messages about one pad or one pose


def fit_problems(winding: Winding, path: str) -> list[str]:
    """Why the turns do not fit the winding's outline, if they do not. `path` is its table's."""
    room = min(winding.loop_length, winding.width) / 2
    problems = []
    if winding.build > room * (1 + ROUNDING):
        problems.append(_overfull(winding, path, room))
    if winding.corner_radius > room * (1 + ROUNDING):
        problems.append(
            f'{path}.corner_radius = "{millimetres(winding.corner_radius)}": more than half of the '
            f"loop's shorter side; use at most {millimetres(room)}"
        )
    return problems


def turns_that_fit(room: float, width: float, pitch: float, parallel: int = 1) -> int:
    """How many turns lie side by side within `room`, each of `parallel` conductors of that `width`."""
    conductors = math.floor((room * (1 + ROUNDING) - width) / (pitch / parallel)) + 1
    return max(0, conductors // parallel)


def overlap_problems(pad: Pad, role: str) -> list[str]:
    """A message for each pair of the pad's windings and entries that overlap."""
    if pad.is_simple_stack:
        return []
    geometry, names = pad_geometry(pad), _part_keys(pad, role)
    fronts = [w.depth for w in pad.windings] + [pad.plates[i].depth for i in pad.piece_entries]
    backs = [w.back for w in pad.windings] + [pad.plates[i].back for i in pad.piece_entries]
    parts, problems = geometry.parts, {}
    for first, second in candidate_pairs(geometry):
        pair = names[first], names[second]
        if pair in problems or not overlap(geometry, parts[first], parts[second]):
            continue
        if pair[0] == pair[1]:
            problems[pair] = (
                f"{pair[0]}: its spokes overlap one another; use a larger inner_radius, or fewer "
                "or narrower spokes"
            )
        else:
            problems[pair] = (
                f"{pair[1]} overlaps {pair[0]}, which lies from {millimetres(fronts[first])} to "
                f"{millimetres(backs[first])} deep; give it a depth of at least "
                f'"{millimetres(backs[first], 9)}", or move it aside with offset_x or offset_y'
            ) + _how_to_fit(pad, first, parts[second])
        if len(problems) == _MOST_NAMED:
            break
    return list(problems.values())


def collision(coupler: Coupler) -> str | None:
    """Which parts of the two pads overlap, if any do."""
    position = coupler.position
    if position is None or (position.gap > 0 and not position.tilt):  # each lies behind its face
        return None
    primary, secondary = map(_part_names, coupler.pads)
    pairs = dict.fromkeys(
        f"the primary's {primary[i]} and the secondary's {secondary[j]}"
        for i, j in collisions(*place(coupler))
    )
    if not pairs:
        return None
    return (
        f"position ({coupler.position}): the pads collide: {'; '.join(list(pairs)[:_MOST_NAMED])}; "
        "use a larger gap or less tilt"
    )


def _how_to_fit(pad: Pad, index: int, part: Part) -> str:
    """For a disc or a ring that meets the pad's part `index`, if that is a round winding about its centre."""
    if index >= len(pad.windings) or not isinstance(part, Body) or not part.is_round:
        return ""
    winding = pad.windings[index]
    if not winding.is_round or winding.placement[:2] != part.placement[:2]:
        return ""
    if 2 * part.inner_radius > winding.opening[0]:
        return f'. To lie round it, it needs an inner_diameter of at least "{millimetres(winding.length, 9)}"'
    if 2 * part.half_length < winding.length or winding.shape == "solenoid":
        opening = millimetres(winding.opening[0], 9)
        return f'. To lie in its opening, it needs a diameter of at most "{opening}"'
    return ""


def _overfull(winding: Winding, path: str, room: float) -> str:
    shorter = "width" if winding.width <= winding.loop_length else "length"
    size = "diameter" if winding.is_round else shorter
    needed = 2 * winding.build * (2 if size == "length" and winding.shape == "dd" else 1)
    ways = f"a {size} of at least {millimetres(needed * 1.0001)}"
    if winding.shape == "solenoid":
        ways = f"fewer layers, or {ways}" if winding.layers[1:] else ways
    elif winding.shape != "lumped" and (
        most := turns_that_fit(room, winding.wire.width, winding.pitch, winding.parallel)
    ):
        ways = f"at most {counted(most, 'turn')} a layer, more layers, or {ways}"
    return (
        f"{path}.turns = {winding.turns}: the turns do not fit. They need "
        f"{millimetres(winding.build)} from the outer edge inward, but the {size} leaves "
        f"{millimetres(room)}; use {ways}"
    )


def _part_names(pad: Pad) -> list[str]:
    """In words, for each of the geometry's parts."""
    return [f'winding "{w.name}"' if w.name else "winding" for w in pad.windings] + [
        f"plate {index + 1} ({pad.plates[index].material.name})" for index in pad.piece_entries
    ]


def _part_keys(pad: Pad, role: str) -> list[str]:
    """As the spec has it, for each of the geometry's parts."""
    return [
        f'{role}.windings[{number}] ("{winding.name}")' if winding.name else f"the {role}'s winding"
        for number, winding in enumerate(pad.windings, 1)
    ] + [f"{role}.plates[{i + 1}] ({pad.plates[i].material.name})" for i in pad.piece_entries]
