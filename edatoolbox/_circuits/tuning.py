"""Finds the capacitors and series inductors that a charger has not been given."""

import math
from collections.abc import Sequence
from dataclasses import replace

from analytic.common import Array
from edatoolbox._circuits.charger import Charger, Side
from edatoolbox._circuits.fundamental import loads_of
from edatoolbox._circuits.network import GROUND, Branch, Network
from edatoolbox._circuits.regulation import Runner
from edatoolbox._errors import SpecError
from edatoolbox._spec.quantities import CAPACITANCE
from edatoolbox._units import engineering

QI_SERIES_RESONANCE, QI_DETECTION_RESONANCE = 100e3, 1e6
"""[Hz] Of a Qi receiver: with its series capacitor, in place; and with both capacitors, alone."""

DEFAULT_LCC_SHARE = 0.25  # of a coil's inductance, for its series inductor
_LEAST_SHARE = 1e-4  # of the resonant capacitance: less is asked only by a secondary with no load
_MOST_TUNINGS = 200


def tuned(charger: Charger, impedance: Array, alone: Sequence[float] = ()) -> Charger:
    """Each network resonates with its own coil. A single series or parallel primary instead gives a
    lossless coupler zero input phase at the load, at the fundamental, if any capacitor does.
    Given parts are kept.

    `alone` are the inductances [H] with the other pad taken away, which a Qi receiver needs.
    """
    given, coils = charger.parts, (impedance.imag.diagonal() / charger.omega).tolist()
    parts: dict[str, float] = {}
    for side, coil, own in zip(charger.sides, coils, alone or coils, strict=True):
        parts |= _resonant_parts(charger, side, coil, own)
    charger, (first, *others) = replace(charger, parts=parts), charger.connected_to("source")
    name, is_plain_link = f"C{first.tag}", not (others or charger.connected_to("relay"))
    if name in given or first.network == "lcc" or not (charger.load and is_plain_link):
        return charger
    # A battery's equivalent load moves with the capacitor, so the two are found together.
    for _ in range(_MOST_TUNINGS):
        capacitance = _zero_phase_capacitance(charger, first, impedance)
        loaded = charger.connected_to("load")[0]
        if capacitance <= 0 and f"C{loaded.tag}" in given:
            raise SpecError(
                f"{loaded.keys}capacitance: it makes the primary capacitive, so that no capacitor "
                f"tunes it; leave it out, or give {first.keys}capacitance too"
            )
        if capacitance < max(_LEAST_SHARE * parts[name], CAPACITANCE.smallest):
            return replace(charger, parts=parts)
        if math.isclose(capacitance, charger.parts[name], rel_tol=1e-9):
            break
        charger = replace(charger, parts=parts | {name: (capacitance + charger.parts[name]) / 2})
    return charger


def _resonant_parts(charger: Charger, side: Side, coil: float, alone: float) -> dict[str, float]:
    given, tag, omega = charger.parts, side.tag, charger.omega
    if side.network == "qi":
        series = given.get(f"C{tag}") or 1 / ((math.tau * QI_SERIES_RESONANCE) ** 2 * coil)
        elastance = (math.tau * QI_DETECTION_RESONANCE) ** 2 * alone - 1 / series
        if elastance <= 0 and f"Cd{tag}" not in given:
            raise SpecError(
                f"{side.keys}capacitance: with it the coil resonates above 1 MHz, so no parallel "
                f"capacitor gives Qi's second resonance; use a larger one, or give "
                f"{side.keys}parallel_capacitance"
            )
        return {f"C{tag}": series, f"Cd{tag}": given.get(f"Cd{tag}") or 1 / elastance}
    parts, series = {}, 0.0
    if side.network == "lcc":
        series = given.get(f"Lf{tag}") or DEFAULT_LCC_SHARE * coil
        if series >= coil and f"C{tag}" not in given:
            raise SpecError(
                f'{side.keys}series_inductance = "{engineering(series, "H")}": not less '
                f"than the coil's {engineering(coil, 'H')}; use a smaller one"
            )
        parts = {f"Lf{tag}": series, f"Cf{tag}": given.get(f"Cf{tag}") or 1 / (omega**2 * series)}
    return parts | {f"C{tag}": given.get(f"C{tag}") or 1 / (omega**2 * (coil - series))}


def _zero_phase_capacitance(charger: Charger, side: Side, impedance: Array) -> float:
    if charger.source and charger.source.power:
        charger = Runner().run(replace(charger, is_switched=False), impedance).charger
    loads = loads_of(charger, impedance)
    ideal = charger.with_ideal_parts
    # Driven straight at the coil, since a lossless resonance would be singular.
    behind = [branch for branch in ideal.branches if branch.name not in ("source", f"C{side.tag}")]
    coil = ideal.branches[ideal.rows[f"W{side.tag}"]]
    probe = Branch("source", "I", coil.start, GROUND, 1.0)
    seen = Network([probe, *behind], 1j * impedance.imag, charger.omega).solve(loads)[0][0]
    susceptance = 1 / seen.imag if side.network == "series" else -(1 / seen).imag
    return float(susceptance / charger.omega)
