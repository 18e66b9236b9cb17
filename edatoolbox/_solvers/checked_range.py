"""Where the analytic solver has been checked, and a warning for each step outside that.

docs/random-couplers.md has the comparisons that these bounds come from.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from analytic.common import Array, skin_depth
from analytic.geometry.clearance import clearance
from analytic.geometry.parts import PlacedPad, Winding
from analytic.spatial.joints import face_joints
from analytic.spatial.nearness import distances, is_resolved
from analytic.spatial.stations import group_of
from analytic.wires.strands import response_strength
from edatoolbox._model.coupler import TOUCHING, Coupler, Pad, Port
from edatoolbox._model.plates import Grid
from edatoolbox._model.windings import Wire
from edatoolbox._solvers.facing_wires import facing_wire_warnings
from edatoolbox._units import engineering, millimetres

_FREQUENCIES = (50.0, 30e6)
_SIZES = (0.01, 2.0)
_MOST_TURNS = 200
_MOST_PERMEABILITY = 1e4
_THINNEST, _THICKEST, _WIDEST = 1e-5, 0.2, 50  # a plate, over its own size or its winding's
_THICKEST_FERRITE = 12  # a rod
_LEAST_GAP = 0.005  # of the smaller winding's size
_FATTEST = 0.15  # a conductor's diameter over its winding's size
_STRONG_RESPONSE, _MODERATE_RESPONSE = 0.8, 0.5  # of a wire to a field across it, from 0 to 1
_FAT_EDDIES = 0.02  # response times diameter, over the winding's size; below it, L was within 0.7 %
_CROWDED = 3.0  # a trace's section in square skin depths, at which its eddy currents act back
_MOST_EDDY_SHARE = 0.1  # of L; below it, random rectangles were within 1 % in L and 5 % in R
_WIDE_TRACE = 0.1  # of its winding's size
_ROUTES_AGREE = 0.005, 0.1  # in L, half of the 3-D route's 1 %; in R, twice its usual 5 %
_WEAK_COUPLING = 0.1  # below this k, a mutual inductance is held against 0.1·√(Li·Lj)

UNRESOLVED_JOINT = (
    "magnetic pieces touch, and their permeability is too high for the solver to resolve the joint: "
    "where the core is nearly closed, L may be far off; check it with --verify"
)


def range_warnings(coupler: Coupler, pads: Sequence[PlacedPad]) -> Iterator[str]:
    coaxial = all(placed.is_coaxial for placed in pads)
    check = "--verify" if coaxial else "--verify, or with 3-D finite elements"
    for excess in _unchecked(coupler, coaxial=coaxial):
        yield f"outside the range in which the solver was checked: {excess}; check it with {check}"
    placed_windings = [winding for placed in pads for winding in placed.pad.windings]
    for port, winding in zip(coupler.ports, placed_windings, strict=True):
        strength = response_strength(winding, coupler.frequency)
        if strength > _STRONG_RESPONSE and _touches(port):
            yield (
                f"in the {port.label}, solid wires touch and are many skin depths thick, so L may be off by "
                "1.5 % and R by 40 %: both turn on the insulation. Give the wire's "
                "outer diameter as the pitch, and a clearance"
            )
        if winding.conductor.is_flat and _lies_on_metal(port):
            yield (
                f"the flat copper of the {port.label} touches metal, and is taken as insulated from it. L "
                "turns on that insulation, so give its thickness as the plate's clearance"
            )
        if not coaxial:
            yield from _wire_warnings(coupler, port, strength)
            yield from _trace_warnings(coupler, port, winding)
    if not coaxial:
        yield from facing_wire_warnings(coupler)
        for role, pad, placed, other in zip(
            coupler.roles, coupler.pads, pads, pads[::-1], strict=True
        ):
            if other is not placed and not is_resolved(placed, distances(placed, other)):
                yield (
                    f"the other pad comes too close to the {role}'s plates for their size to be fully "
                    "resolved in 3-D: L and M may be off by a few percent; compare with --mesh fine"
                )
            if face_joints(placed.pad).any():
                yield (
                    f"magnetic pieces of the {role} lie face to face, which the 3-D route resolves only "
                    "roughly: L and M may be off by 1 %, and by more where the core is nearly closed; "
                    "check them with --verify"
                )
            yield from _plate_warnings(role, pad)
            yield from _crossing_warnings(role, placed, coupler.frequency)


def fine_image_warnings(coupler: Coupler, shares: Sequence[float]) -> Iterator[str]:
    """`shares` is how much of each L came from the fine-scale correction in metal, which is good to
    about a twentieth."""
    for port, share in zip(coupler.ports, shares, strict=True):
        if share > 0.15:
            yield (
                f"the {port.label} lies so close to bare metal that its L may be off by "
                f"{share / 20:.0%} in 3-D; compare with --mesh fine"
            )


def trace_eddy_warnings(coupler: Coupler, shares: Sequence[float]) -> Iterator[str]:
    """`shares` is how much of each L the eddy currents in traces take away. The 3-D route finds those
    currents as if each trace were straight, which holds less well the wider it is for its winding."""
    for port, share in zip(coupler.ports, shares, strict=True):
        winding = port.winding
        is_wide = winding.wire.width > _WIDE_TRACE * min(winding.loop_length, winding.width)
        if share > _MOST_EDDY_SHARE / (2 if is_wide else 1):
            yield (
                f"eddy currents in flat copper take much of the inductance of the {port.label}. The 3-D "
                "route takes each trace as straight, so L and M may be off by 3 % and R by 15 %"
            )


def coarse_mesh_warnings(coupler: Coupler, coarsenings: Sequence[float]) -> Iterator[str]:
    for role, coarsening in zip(coupler.roles, coarsenings, strict=True):
        if coarsening > 1:
            yield (
                f"the {role} has so many pieces that their elements are {coarsening:g} times the usual "
                "size: L and M may be off by a few percent; check them with --verify"
            )


def disagreement_warnings(coaxial: Array, spatial: Array) -> Iterator[str]:
    """From the two routes' impedance matrices [Ω] for the pads on their common axis."""
    own = coaxial.diagonal()
    scales = np.maximum(
        np.abs(coaxial.imag), _WEAK_COUPLING * np.sqrt(np.outer(own.imag, own.imag))
    )
    in_inductance = (np.abs((spatial - coaxial).imag) / scales).max()
    in_resistance = np.abs(spatial.diagonal().real / own.real - 1).max()
    if in_inductance > _ROUTES_AGREE[0] or in_resistance > _ROUTES_AGREE[1]:
        yield (
            f"with the pads on one axis, the coaxial and the 3-D route differ by {100 * in_inductance:.1f} % "
            f"in an inductance and {100 * in_resistance:.0f} % in a resistance. This result is shifted "
            "toward the more exact coaxial one, but those at larger offsets may be off by as much"
        )


def cancellation_warnings(surviving_share: float, *, coaxial: bool) -> Iterator[str]:
    least = 0.001 if coaxial else 0.02
    if surviving_share < least:
        yield (
            f"the plates cancel over {100 * (1 - least):g} % of an inductance, as near a null of M, so "
            "what is left is small and only roughly known; check it with --verify"
        )


def _unchecked(coupler: Coupler, *, coaxial: bool) -> Iterator[str]:
    if not _FREQUENCIES[0] <= coupler.frequency <= _FREQUENCIES[1]:
        yield f"the frequency is {engineering(coupler.frequency, 'Hz')} (checked: 50 Hz to 30 MHz)"
    smallest = min(min(port.winding.loop_length, port.winding.width) for port in coupler.ports)
    if coupler.position and coupler.position.gap < _LEAST_GAP * smallest * 0.999:
        yield f"the gap is under {_LEAST_GAP:.1%} of the windings' size"
    for port in coupler.ports:
        winding = port.winding
        size = max(winding.length, winding.width)
        if not _SIZES[0] <= size <= _SIZES[1]:
            yield f"the {port.label} is {millimetres(size)} across (checked: 10 mm to 2 m)"
        if winding.turns > _MOST_TURNS and winding.shape != "lumped":
            yield f"the {port.label} has {winding.turns} turns (checked: up to {_MOST_TURNS})"
        conductor = winding.bundle_diameter or max(winding.wire.width, winding.wire.thickness)
        if conductor > _FATTEST * min(winding.loop_length, winding.width):
            yield f"the {port.label} has a conductor over {_FATTEST:.0%} as thick as the winding is wide"
    for role, pad in zip(coupler.roles, coupler.pads, strict=True):
        near = pad.windings or [port.winding for port in coupler.ports]
        size = max(max(winding.length, winding.width) for winding in near)
        for number, plate in enumerate(pad.plates, 1):
            if plate.material.relative_permeability > _MOST_PERMEABILITY:
                yield f"the {role}'s plate {number} has a permeability over {_MOST_PERMEABILITY:g}"
            across = max(plate.length, plate.width)
            checked_tall = coaxial or not pad.is_simple_stack
            thickest = (
                _THICKEST_FERRITE if checked_tall and not plate.material.conductivity else _THICKEST
            )
            if not _THINNEST <= plate.thickness / across <= thickest or across > _WIDEST * size:
                yield f"the {role}'s plate {number} is unusually thin, thick or wide"


def _touches(port: Port) -> bool:
    winding = port.winding
    if not isinstance(winding.wire, Wire):
        return False
    spacings = [winding.pitch] * (max(winding.layers) > 1)
    spacings += [winding.layer_pitch] * (len(winding.layers) > 1)
    if (plate := port.pad.plate_behind(winding)) and plate.material.conductivity:
        spacings.append(winding.wire.diameter + 2 * (plate.depth - winding.back))
    solid = winding.wire.strands == 1 and winding.shape != "lumped"
    return solid and any(spacing < 1.02 * winding.wire.strand_diameter for spacing in spacings)


def _lies_on_metal(port: Port) -> bool:
    plate = port.pad.plate_behind(port.winding)
    return bool(plate and plate.material.is_metal and plate.depth - port.winding.back < TOUCHING)


def _wire_warnings(coupler: Coupler, port: Port, strength: float) -> Iterator[str]:
    winding, diameter = port.winding, port.winding.conductor_diameter
    fat = strength * diameter > _FAT_EDDIES * min(winding.loop_length, winding.width)
    close = coupler.position is not None and coupler.position.gap < 3 * diameter
    if (fat and port.pad.plates) or (close and strength > _MODERATE_RESPONSE):
        yield (
            f"the conductor of the {port.label} carries strong eddy currents close to a plate's rim or to "
            "the other pad, which the 3-D route simplifies: L and M may be off by 3 % and R by 30 %, "
            "and by more where it lies on bare metal"
        )


def _trace_warnings(coupler: Coupler, port: Port, placed: Winding) -> Iterator[str]:
    """A trace's eddy currents see their own pad's nearest plate, and nothing of the other pad."""
    if coupler.position and coupler.position.gap < _eddy_reach(placed, coupler.frequency):
        yield (
            f"the traces of the {port.label} carry strong eddy currents, and the gap is under twice their "
            "width. The 3-D route simplifies that: L and M may be off by 4 % and R by 40 %"
        )


def _eddy_reach(winding: Winding, frequency: float) -> float:
    """[m] Within which a trace's eddy currents act on another conductor. Zero if they are weak."""
    conductor = winding.conductor
    crowding = conductor.copper_area / skin_depth(frequency, conductor.conductivity) ** 2
    if not conductor.is_flat or crowding < _CROWDED:
        return 0.0
    return 4 * max(conductor.half_width, conductor.half_height)


def _crossing_warnings(role: str, placed: PlacedPad, frequency: float) -> Iterator[str]:
    """Turns that are concentric and parallel scatter at each other; any others do not."""
    for one, other in combinations(placed.pad.windings, 2):
        reach = max(_eddy_reach(winding, frequency) for winding in (one, other))
        if (
            reach
            and not _side_by_side(one, other)
            and clearance(placed, one, placed, other) < reach
        ):
            yield (
                f"traces of the {role} carry strong eddy currents and pass close to another winding, off "
                "a common centre. The 3-D route simplifies that: L may be off by 4 % and R by 70 %"
            )
            return
        strong = min(response_strength(w, frequency) for w in (one, other)) > _MODERATE_RESPONSE
        if strong and not _side_by_side(one, other):
            diameter = 2 * max(one.conductor.radius, other.conductor.radius)
            if clearance(placed, one, placed, other) < diameter:
                yield (
                    f"two of the {role}'s windings carry strong eddy currents and pass close to each "
                    "other, off a common centre. The 3-D route simplifies that: R may be off by 20 %"
                )
                return


def _side_by_side(one: Winding, other: Winding) -> bool:
    return {group_of(one, turn) for turn in one.turns} == {group_of(other, t) for t in other.turns}


def _plate_warnings(role: str, pad: Pad) -> Iterator[str]:
    for number, plate in enumerate(pad.plates, 1):
        grid = plate.layout
        joints = (
            [grid.spacing_x] * (grid.count_x > 1) + [grid.spacing_y] * (grid.count_y > 1)
            if isinstance(grid, Grid)
            else []
        )
        if plate.material.is_metal and min(joints, default=1.0) < TOUCHING:
            yield (
                f"the metal pieces of the {role}'s plate {number} touch, and are taken as insulated from "
                "each other; if current can pass between them, enter them as one plate"
            )
    if not pad.is_simple_stack:  # each piece then has a mesh of its own
        return
    for number, (front, back) in enumerate(zip(pad.plates, pad.plates[1:], strict=False), 1):
        thin = back.clearance + front.thickness < 0.015 * front.length
        if front.is_round != back.is_round and thin:
            yield (
                f"the {role}'s plates {number} and {number + 1} differ in shape and nearly touch, so "
                "neither's mesh follows the other's rim: their loss may be off by 30 %"
            )
