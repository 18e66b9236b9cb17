"""What follows from a pad's geometry alone: its masses, and roughly its self-resonance."""

import math
from dataclasses import replace
from functools import lru_cache
from statistics import fmean

from edatoolbox._model.coupler import MOST_KEPT_PADS, Pad
from edatoolbox._model.materials import COPPER_DENSITY
from edatoolbox._model.plates import Plate
from edatoolbox._model.windings import Trace, Winding, Wire

_EPSILON_0, _LIGHT = 8.8541878e-12, 299_792_458.0
_INSULATION_PERMITTIVITY = 2.0  # enamel or serving, with the air beside it
_COPPER_SHARE = 0.93  # of a wire's outer diameter, at most
_LEAST_FILM = 25e-6  # m: the mask or glue that parts a trace from a plate that it lies on
_MANGANESE_ZINC = 1000  # ferrite of this permeability or more is taken to be of that kind
_STRAY_PER_DIAMETER = 46e-12  # F/m (Medhurst 1947)


def copper_mass(winding: Winding, wire_length: float) -> float:
    """[kg], for `wire_length` [m] from one end of the winding to the other."""
    return wire_length * winding.wire.twist_factor * winding.copper_area * COPPER_DENSITY


@lru_cache(maxsize=MOST_KEPT_PADS)
def plate_mass(pad: Pad, *, ferrite: bool) -> float | None:
    """Of all the pad's ferrite pieces, or its metal ones [kg]; None if a density is unknown."""
    masses = [plate.mass for plate in pad.plates if plate.material.is_metal != ferrite]
    return None if None in masses else sum(filter(None, masses), 0.0)


def self_resonance(winding: Winding, pad: Pad, length: float, inductance: float) -> float:
    """A rough frequency [Hz] for `length` [m] of wire, good to a factor of about two.

    The wire's half-wave resonance is an upper bound.
    """
    lumped = 1 / (2 * math.pi * math.sqrt(inductance * _self_capacitance(winding, pad, length)))
    return min(lumped, _LIGHT / (2 * length))


@lru_cache(maxsize=MOST_KEPT_PADS)
def _self_capacitance(winding: Winding, pad: Pad, length: float) -> float:
    """[F] The voltage is taken to fall evenly along the wire. The capacitances between turns, between
    layers, to the nearest plate and to free space then add by their energies."""
    wire = winding.wire
    turns = winding.turns * (2 if winding.shape == "dd" else 1)
    rows = len(winding.layers) if winding.layers_in_parallel else 1
    layers = math.sqrt(winding.turns) if winding.shape == "lumped" else len(winding.layers) / rows
    pitches = winding.layer_pitches or (winding.pitch,)
    if isinstance(wire, Trace):
        beside = _between_traces(wire, winding.conductor_pitch) if turns > 1 else 0.0
        facing = [winding.parallel * _across_board(winding, wire, pitch) for pitch in pitches]
    else:
        beside = _between_wires(wire, winding.conductor_pitch)
        facing = [winding.parallel * _between_wires(wire, pitch) for pitch in pitches]
    per_metre = rows * beside * (turns - 1) / turns**3
    per_metre += fmean(facing) * 4 / 3 * (layers - 1) / layers**3
    if (plate := _electrode_behind(winding, pad)) and winding.shape != "solenoid":
        per_metre += _to_plate(winding, plate.depth - winding.back) / layers / 12
    stray = _STRAY_PER_DIAMETER * math.sqrt(winding.length * winding.width)
    return stray + per_metre * length


def _electrode_behind(winding: Winding, pad: Pad) -> Plate | None:
    """The nearest plate that an electric field ends on. A trace lies so close to its sheet that it
    matters whether that conducts: metal and manganese-zinc do, and nickel-zinc and flexible sheets do not."""
    if not isinstance(winding.wire, Trace):
        return pad.plate_behind(winding)
    conducting = tuple(
        plate
        for plate in pad.plates
        if plate.material.conductivity or plate.material.relative_permeability >= _MANGANESE_ZINC
    )
    return replace(pad, plates=conducting).plate_behind(winding)


def _copper_radius(wire: Wire) -> float:
    diameter = wire.strand_diameter if wire.strands == 1 else wire.diameter
    return min(diameter, _COPPER_SHARE * wire.diameter) / 2


def _between_wires(wire: Wire, pitch: float) -> float:
    """[F/m]"""
    spread = max(pitch, wire.diameter) / (2 * _copper_radius(wire))
    return math.pi * _EPSILON_0 * _INSULATION_PERMITTIVITY / math.acosh(spread)


def _between_traces(trace: Trace, pitch: float) -> float:
    """[F/m] Coplanar strips with the board on one side, by conformal mapping, and their facing edges."""
    from scipy.special import ellipk

    gap = pitch - trace.width
    m = (gap / (gap + 2 * trace.width)) ** 2
    shape = ellipk(1 - m) / ellipk(m) + trace.thickness / gap
    return float(_EPSILON_0 * (1 + trace.permittivity) / 2 * shape)


def _across_board(winding: Winding, trace: Trace, pitch: float) -> float:
    """[F/m] To the trace in the next layer. Its field spreads by about the board's thickness."""
    board = pitch - trace.thickness
    if not winding.layer_pitches:
        return 0.0
    spread = min(trace.width + board, max(winding.conductor_pitch, trace.width))
    return _EPSILON_0 * trace.permittivity * spread / board


def _to_plate(winding: Winding, clearance: float) -> float:
    """[F/m] From a turn to a plate, which is taken as a conductor."""
    wire = winding.wire
    if isinstance(wire, Trace):
        return _EPSILON_0 * wire.permittivity * winding.pitch / max(clearance, _LEAST_FILM)
    height = wire.diameter / 2 + clearance
    in_a_row = _EPSILON_0 * winding.pitch / (height - _copper_radius(wire) / 2)
    return min(in_a_row, winding.parallel * _between_wires(wire, 2 * height))
