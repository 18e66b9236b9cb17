"""From a charger's readings to the figures that users read."""

import cmath
import math

import numpy as np

from analytic.common import Array
from edatoolbox._circuits.charger import OPEN_CIRCUIT, Charger, Side
from edatoolbox._circuits.fundamental import best_load, bifurcates
from edatoolbox._circuits.readings import Readings
from edatoolbox._circuits.standard_values import nearest_standard, standard_pair
from edatoolbox._results.circuit import Circuit, CircuitWinding, Component
from edatoolbox._steps import Steps, finished

_HARD_FROM = 1e-4  # of the peak current; less than this at an edge is zero, but for rounding


def circuit_of(charger: Charger, impedance: Array, readings: Readings) -> Circuit:
    """`impedance` [Ω] is the windings' matrix with the core loss in it, as `readings` had it."""
    return finished(circuit_in_steps(charger, impedance, readings))


def circuit_in_steps(charger: Charger, impedance: Array, readings: Readings) -> Steps[Circuit]:
    held = readings.charger
    assert charger.source and held.source
    best = best_load(held, impedance)
    yield
    bifurcation = held.load is not None and bifurcates(held, impedance)
    yield
    windings = _windings(readings)
    driven = [own for own in windings if own.connection == "source"]
    source, load = held.rows.get("source"), held.rows.get("load")  # where there is just one
    pads = {pad: [own for own in windings if own.pad == pad] for pad in ("primary", "secondary")}
    coil_loss = float(np.vdot(impedance.real, readings.mean_products))
    from_coils = -sum(readings.powers[held.rows[f"W{s.tag}"]] for s in held.connected_to("load"))
    from_coils, has_load = max(float(from_coils), 0.0), held.load is not None
    supplied = input_power(readings)
    return Circuit(
        topology=charger.topology,
        waveform="switched" if charger.is_switched else "sine",
        components=_components(held, readings),
        windings=windings,
        source_dc_voltage=held.source.level if held.source.is_bridge else None,
        source_voltage_rms=_entry(readings.voltages_rms, source),
        source_current_rms=_entry(readings.currents_rms, source),
        input_phase=None if driven[1:] else driven[0].input_phase,
        switching_current=None if driven[1:] else driven[0].switching_current,
        soft_switching=soft_switching(readings),
        primary_current_rms=_sole_current(pads["primary"]),
        secondary_current_rms=_sole_current(pads["secondary"]),
        load_voltage_rms=_entry(readings.voltages_rms, load),
        load_resistance=None if load is None else _load_resistance(readings, load),
        load_dc_voltage=readings.dc_voltage,
        load_dc_current=readings.dc_current,
        target_power=charger.source.power,
        power_sensitivity=readings.sensitivity if has_load else None,
        input_power=supplied,
        output_power=readings.output_power,
        efficiency=from_coils / (from_coils + coil_loss),
        dc_efficiency=readings.output_power / supplied,
        coil_loss=coil_loss,
        capacitor_loss=_loss_in(readings, "C"),
        inductor_loss=_loss_in(readings, "L"),
        switch_loss=_loss_in(readings, "V"),
        diode_loss=held.rectifier_drop * (readings.dc_current or 0.0),
        best_load_resistance=best[0] if best else None,
        best_efficiency=best[1] if best else None,
        bifurcation=bifurcation,
    )


def idle_circuit(charger: Charger) -> Circuit:
    """Of a pad that is only tuned, and has no source."""
    return Circuit(topology=charger.topology, components=_components(charger, None))


def input_power(readings: Readings) -> float:
    """[W], from the supply."""
    delivered = -sum(map(readings.powers.item, readings.charger.rows_of("VI")))
    return delivered + _loss_in(readings, "V")


def input_phase(readings: Readings, side: Side) -> float:
    """By how much the fundamental of its source's voltage leads the current [rad]."""
    row = readings.charger.terminal_row(side)
    return cmath.phase(-readings.voltages[row] * readings.currents[row].conjugate())


def soft_switching(readings: Readings) -> bool | None:
    """Whether every bridge's current flows back into it as it steps up, so that the switch which
    turns on finds its diode conducting. None if there is no such bridge."""
    verdicts = [_is_soft(readings, side) for side in readings.charger.connected_to("source")]
    return None if set(verdicts) == {None} else False not in verdicts


def peak_voltage(readings: Readings, side: Side, name: str) -> float:
    """[V] A half bridge leaves half its supply on its network's capacitors."""
    source, peak = readings.charger.source, readings.voltages_peak[readings.charger.rows[name]]
    is_biased = name[0] == "C" and _has_bridge(readings.charger, side)
    return float(peak + (source.level / 2 if source and source.kind == "half" and is_biased else 0))


def parts_of(charger: Charger, side: Side) -> list[str]:
    names = [kind + side.tag for kind in ("Lf", "Cf", "Cd", "C")]
    return [name for name in charger.parts if name in names and name in charger.rows]


def _has_bridge(charger: Charger, side: Side) -> bool:
    is_driven = side.connection == "source" and side.network != "parallel"
    return bool(is_driven and charger.source and charger.source.is_bridge)


def _switching_current(readings: Readings, side: Side) -> float | None:
    if not _has_bridge(readings.charger, side):
        return None
    return readings.switching_currents[readings.charger.connected_to("source").index(side)]


def _is_soft(readings: Readings, side: Side) -> bool | None:
    if (current := _switching_current(readings, side)) is None:
        return None
    peak = readings.currents_peak[readings.charger.terminal_row(side)]
    return bool(current < -_HARD_FROM * peak)


def _windings(readings: Readings) -> tuple[CircuitWinding, ...]:
    charger = readings.charger
    conduction = dict(zip(charger.rectified, readings.conduction, strict=True))

    def winding(side: Side) -> CircuitWinding:
        coil, terminal = charger.rows[f"W{side.tag}"], charger.rows.get(charger.terminal(side))
        is_driven, power = side.connection == "source", _entry(readings.powers, terminal)
        fundamental = abs(readings.currents[coil]) ** 2 / 2
        return CircuitWinding(
            pad=side.pad,
            name=side.name,
            connection=side.connection,
            network=side.network,
            current_rms=readings.currents_rms.item(coil),
            current_peak=readings.currents_peak.item(coil),
            voltage_peak=readings.voltages_peak.item(coil),
            phase=cmath.phase(readings.currents[coil]),
            harmonic_current_rms=math.sqrt(max(readings.currents_rms[coil] ** 2 - fundamental, 0))
            * charger.is_switched,
            terminal_current_rms=_entry(readings.currents_rms, terminal),
            terminal_power=-power if power and is_driven else power,
            input_phase=input_phase(readings, side) if is_driven else None,
            switching_current=_switching_current(readings, side),
            soft_switching=_is_soft(readings, side),
            conduction=conduction.get(side),
        )

    return tuple(map(winding, charger.sides))


def _components(charger: Charger, readings: Readings | None) -> tuple[Component, ...]:
    def component(side: Side, name: str) -> Component:
        value, row, is_capacitor = float(charger.parts[name]), charger.rows[name], name[0] == "C"
        current = readings.currents_rms.item(row) if readings else 0.0
        return Component(
            name=name,
            pad=side.pad,
            winding=side.name,
            value=value,
            voltage_peak=peak_voltage(readings, side, name) if readings else 0.0,
            current_rms=current,
            current_peak=readings.currents_peak.item(row) if readings else 0.0,
            loss=charger.branches[row].resistance * current**2,
            standard_value=nearest_standard(value) if is_capacitor else None,
            standard_pair=standard_pair(value) if is_capacitor else None,
        )

    return tuple(
        component(side, name) for side in charger.sides for name in parts_of(charger, side)
    )


def _loss_in(readings: Readings, kind: str) -> float:
    branches, rows = readings.charger.branches, readings.charger.rows_of(kind)
    return math.fsum(
        [branches[row].resistance * readings.currents_rms.item(row) ** 2 for row in rows]
    )


def _load_resistance(readings: Readings, row: int) -> float:
    """[Ω] A rectifier's is the ratio of its fundamentals."""
    if not readings.charger.rectified:
        return readings.charger.branches[row].value.real
    if not readings.dc_current:
        return OPEN_CIRCUIT
    return float(abs(readings.voltages[row] / readings.currents[row]))


def _sole_current(windings: list[CircuitWinding]) -> float | None:
    return windings[0].current_rms if len(windings) == 1 else None


def _entry(values: Array, row: int | None) -> float | None:
    return None if row is None else values.item(row)
