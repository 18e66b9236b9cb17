"""One round strand in a time-harmonic field, and a bundle of them as a uniform material.

The Bessel-function solutions are those of Smythe, chapter 10, and Ferreira 1994.
"""

from functools import lru_cache

import numpy as np
from scipy.special import jve

from analytic.common import MU0, Array, skin_depth
from analytic.geometry.parts import Conductor, Winding
from analytic.numerics.hyperbolic import tanh

_MOST_KEPT = 128  # windings: a study asks about each of its own many times


def _wavenumber_radius(conductor: Conductor, frequency: float) -> complex:
    return (1 - 1j) * conductor.strand_radius / skin_depth(frequency, conductor.conductivity)


@lru_cache(maxsize=_MOST_KEPT)
def dc_resistance(winding: Winding) -> float:
    """Resistance [Ω] of the whole winding to direct current, with its branches in parallel."""
    wire, count = winding.conductor, winding.branches
    lengths = winding.turn_lengths
    if wire.is_flat and winding.is_round:  # the current falls as 1/r across a flat ring
        spread = np.minimum(wire.half_width / winding.table[:, 2], 1 - 1e-9)  # it may have no hole
        lengths = (lengths * spread / np.arctanh(spread)).tolist()
    each = len(lengths) // count
    conductance = sum(1 / sum(lengths[n * each : (n + 1) * each]) for n in range(count))
    return count / (conductance * wire.conductivity * wire.copper_area)


@lru_cache(maxsize=_MOST_KEPT)
def skin_impedance(winding: Winding, frequency: float) -> complex:
    """Impedance [Ω] of the strands' insides, less the inductance of a uniform current in them.

    For a flat conductor it is the resistance alone, with the current spread evenly round its surface,
    as in a sheet of the same area and perimeter. Crowding toward its edges counts as proximity effect.
    """
    wire = winding.conductor
    if wire.is_flat:
        depth = wire.copper_area / (4 * (wire.half_width + wire.half_height))
        x = (1 + 1j) * depth / skin_depth(frequency, wire.conductivity)
        return complex(dc_resistance(winding) * (x / tanh(x)).real)
    uniform = MU0 / (8 * np.pi) * winding.wire_length / (wire.strands * winding.branches)
    rise, _ = _of_one_strand(wire, frequency)
    return dc_resistance(winding) * rise - 2j * np.pi * frequency * uniform


@lru_cache(maxsize=_MOST_KEPT)
def _of_one_strand(conductor: Conductor, frequency: float) -> tuple[complex, complex]:
    """Its inner impedance over its DC resistance, and its response to a uniform field."""
    ka = _wavenumber_radius(conductor, frequency)
    zeroth, first, second = jve(np.arange(3), ka).tolist()
    # The first is (ka / 2) J₀ / J₁, written so that a thin strand's reactance is not lost in rounding.
    return 1 - ka / 2 * second / first, second / zeroth


def bundle_permeability(winding: Winding, frequency: float) -> complex:
    """Complex relative permeability of a stranded conductor across its strands (Maxwell Garnett)."""
    response = winding.copper_fill * _of_one_strand(winding.conductor, frequency)[1]
    return (1 + response) / (1 - response)


def response_strength(winding: Winding, frequency: float) -> float:
    """From 0, for a conductor that the field passes through, to 1 for one that expels it."""
    wire = winding.conductor
    if wire.is_flat or not wire.conductivity:
        return 0.0
    return abs(_of_one_strand(wire, frequency)[1]) * (1.0 if wire.solid else winding.copper_fill)


def multipole_response(winding: Winding, frequency: float, orders: Array) -> Array:
    """Scattered over incident potential on the conductor's surface, for each multipole order.

    It runs from 0 at low frequency to -1 for a solid wire that expels the field. A trace, and the
    filaments that stand in for it, have none: `analytic.traces` finds its eddy currents.
    """
    if winding.conductor.is_flat or not winding.conductor.conductivity:
        return np.zeros(len(orders), complex)
    if winding.conductor.solid:
        ka = _wavenumber_radius(winding.conductor, frequency)
        return jve(orders + 1, ka) / jve(orders - 1, ka)
    permeability = bundle_permeability(winding, frequency)
    return np.full(len(orders), (permeability - 1) / (permeability + 1))
