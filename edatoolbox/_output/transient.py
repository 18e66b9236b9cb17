"""A SPICE transient of the whole charger: its bridges, diodes and smoothing, started from rest."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from statistics import fmean

from analytic.common import Array
from edatoolbox._circuits.charger import Charger, Side
from edatoolbox._circuits.network import GROUND, Branch
from edatoolbox._circuits.operation import parts_of
from edatoolbox._circuits.readings import Readings
from edatoolbox._circuits.steady_state import SteadyState
from edatoolbox._output.spice import coupler_instance, element, labels_of, subcircuit

_STEPS_A_PERIOD = 400  # the trapezoidal rule then shifts a resonance by 2 parts in 100,000
_SMOOTHING_PERIODS = 40  # the smoothing's time constant, for a ripple of about 0.3 %
_TIME_CONSTANTS = 7  # leave 0.1 % of the start
_LEAST_PERIODS = 60
_MOST_PERIODS = 20_000  # about a minute of ngspice; a run that needs more says so
_MOST_IDLE_PERIODS = 4000  # blocking diodes trap a charge that never decays, and does no harm
_LONGEST_LOOK_BACK = 300  # periods, since ngspice keeps every step of them in memory
_SETTLED = 0.01  # of a figure: what may be left of its change
_AGREED = 0.02  # of the power
_MEASURED_PERIODS = 20
_PAST_AN_EDGE = 0.137  # of a period: a run that ends at a bridge's edge can end in a vanishing step
_EDGE = 1e-4  # of a period
_LEAK = 1e6  # times a winding's reactance: the path to ground that SPICE needs from every node
_DIODE_SLOPE = 2e-5  # of the DC voltage, for each e-fold of the current: nearly ideal
# Of the capacitance that resonates with a winding. SPICE cannot step through a commutation without
# some in the diodes, and the snubbers keep that from ringing.
_JUNCTION, _SNUBBER = 2e-6, 1e-5
_THERMAL_VOLTAGE = 0.02587


def transient_netlist(readings: Readings, impedance: Array, name: str) -> str:
    """For ngspice, at the operating point of `readings`. `impedance` [Ω] has the core loss in it."""
    charger = replace(readings.charger, is_switched=True)
    assert charger.source
    steady_state = SteadyState(charger, impedance)
    readings, period = steady_state.by_shooting(charger.source.level), math.tau / charger.omega
    lines = [
        "* The charger from rest. R includes the core loss at this operating point.",
        "* The switches and diodes are nearly ideal: put models of your own in their place.",
    ]
    if any(map(charger.is_square, charger.sides)):
        lines.append(f"Vsupply supply 0 DC {charger.source.level:.9g}")
    branches: list[Branch] = []
    for side, reactance in zip(charger.sides, impedance.imag.diagonal(), strict=True):
        own = _floating(charger, side)
        lines += [f"* {side.pad} {side.tag}", *_side(readings, side, own, reactance)]
        branches += own
    sensed = [b._replace(start=f"dot{b.name}") if b.kind == "W" else b for b in branches]
    lines += [coupler_instance(sensed), *_direct_side(readings, impedance)]
    most = _MOST_IDLE_PERIODS if readings.dc_current == 0 else _MOST_PERIODS
    slowest = min(_time_constant(readings, steady_state.slowest_decay), most / _TIME_CONSTANTS)
    stop = (_LEAST_PERIODS + round(_TIME_CONSTANTS * slowest) + _PAST_AN_EDGE) * period
    step, window = period / _steps(steady_state.fastest_ringing), _MEASURED_PERIODS * period
    look_back = max(_MEASURED_PERIODS, min(round(slowest), _LONGEST_LOOK_BACK))
    earlier = stop - look_back * period
    lines += [
        # SPICE's own absolute tolerances suit a chip, and would lie under a charger's rounding errors.
        f".options reltol=1e-4 abstol={1e-6 * readings.currents_peak.max():.1g} "
        f"vntol={1e-7 * readings.voltages_peak.max():.1g}",
        f".tran {step:.9g} {stop:.9g} {earlier - window:.9g} {step:.9g} uic",
        *(".control", "run"),
        *_measurements(charger, branches, stop, window),
        *_settling_check(charger, earlier, window, math.expm1(look_back / slowest)),
        *_power_check(readings),
        *("if $?batchmode", "quit", "end", ".endc", ".end"),
    ]
    coupler = subcircuit(impedance, 1 / period, name, labels_of(charger))
    return coupler + "\n".join(lines) + "\n"


def _steps(fastest_ringing: float) -> float:
    return _STEPS_A_PERIOD * max(1.0, fastest_ringing / 5)


def _time_constant(readings: Readings, decay: float) -> float:
    """[periods] Of the slowest of the network's modes, with that of the smoothing added."""
    charger, slowest = readings.charger, -1 / math.log(min(max(decay, 0.5), 1 - 1e-9))
    if charger.load and charger.load.kind == "dc resistor":
        slowest += _SMOOTHING_PERIODS
    if any(side.has_choke for side in charger.rectified):
        slowest += _SMOOTHING_PERIODS * max(readings.sensitivity, 1.0)
    return slowest


def _floating(charger: Charger, side: Side) -> list[Branch]:
    """Its branches. Behind a full bridge or a rectifier, they return to a node of their own."""
    is_full = charger.source and charger.source.kind == "full" and charger.is_square(side)
    back = f"back{side.tag}" if is_full or side in charger.rectified else GROUND
    return [b._replace(end=back) if b.end == GROUND else b for b in charger.branches_of(side)]


def _side(
    readings: Readings, side: Side, branches: list[Branch], reactance: float
) -> Iterator[str]:
    charger, tag = readings.charger, side.tag
    for branch in branches:
        if branch.kind == "W":
            yield f"V{branch.name} {branch.start} dot{branch.name} 0"
        elif branch.kind in "LCR":
            yield from element(branch, f"{branch.value.real:.9g}")
        elif branch.kind == "D":
            yield from _rectifier(readings, side, branch, reactance)
        elif charger.is_square(side):
            yield f"Vout{tag} leg{tag} {branch.start} 0"
            yield from _bridge(charger, side, branch.end, reactance)
        else:
            wave = f"{abs(branch.value):.9g} {charger.omega / math.tau:.9g}"
            yield from element(branch, f"SIN(0 {wave} 0 0 {math.degrees(side.phase):.9g})")


def _bridge(charger: Charger, side: Side, back: str, reactance: float) -> Iterator[str]:
    """One gate signal turns each pair on as it turns the other off, with no dead time."""
    tag, period = side.tag, math.tau / charger.omega
    delay, edge = (-side.phase / math.tau % 1) * period, _EDGE * period
    timing = " ".join(f"{each:.12g}" for each in (delay, edge, edge, period / 2 - edge, period))
    yield f"Vgate{tag} gate{tag} 0 PULSE(-1 1 {timing})"
    up, down = f"gate{tag} 0 switch{tag}", f"0 gate{tag} switch{tag}"
    yield from (f"S1{tag} supply leg{tag} {up}", f"S2{tag} leg{tag} 0 {down}")
    if back != GROUND:
        yield from (f"S3{tag} supply {back} {down}", f"S4{tag} {back} 0 {up}")
    on = max(charger.losses.switch_resistance, reactance / _LEAK)
    yield f".model switch{tag} SW(VT=0 VH=0.1 RON={on:.9g} ROFF={reactance * _LEAK:.9g})"


def _rectifier(readings: Readings, side: Side, port: Branch, reactance: float) -> Iterator[str]:
    tag, voltage = side.tag, _scale_voltage(readings)
    resonant = 1 / (readings.charger.omega * reactance)
    plus = f"plus{tag}" if side.has_choke else "plus"
    for number, node in ((1, port.start), (3, port.end)):
        yield f"D{number}{tag} {node} {plus} diode{tag}"
        yield f"D{number + 1}{tag} 0 {node} diode{tag}"
        yield f"Rleak{number}{tag} {node} 0 {reactance * _LEAK:.3g}"
        yield f"Rsnub{number}{tag} {node} snub{number}{tag} {reactance / math.sqrt(_SNUBBER) / 2:.3g}"
        yield f"Csnub{number}{tag} snub{number}{tag} 0 {_SNUBBER * resonant:.3g}"
    emission = _DIODE_SLOPE * voltage / _THERMAL_VOLTAGE
    leakage, junction = _diode_leakage(readings, reactance), _JUNCTION * resonant
    yield f".model diode{tag} D(IS={leakage:.3g} N={emission:.3g} CJO={junction:.3g})"
    if side.has_choke:
        load = voltage / max(readings.dc_current or 0.0, voltage / reactance / 1000)
        choke = _SMOOTHING_PERIODS * math.tau / readings.charger.omega * load
        yield f"Lchoke{tag} {plus} plus {choke:.9g}"


def _diode_leakage(readings: Readings, reactance: float) -> float:
    """[A]"""
    return _scale_voltage(readings) / reactance / _LEAK


def _own_drop(readings: Readings, impedance: Array) -> float:
    """[V] Of two of the nearly ideal diodes, at the working current. It is under a thousandth of the
    DC voltage, but where a voltage source feeds a battery, that can be a tenth of the power."""
    charger, drops, currents = readings.charger, [], []
    for side in charger.rectified:
        reactance = impedance.imag.diagonal()[charger.sides.index(side)]
        currents.append(readings.currents_rms[charger.rows[charger.terminal(side)]])
        e_folds = math.log1p(currents[-1] / _diode_leakage(readings, reactance))
        drops.append(2 * _DIODE_SLOPE * _scale_voltage(readings) * e_folds)
    return fmean(drops, currents) if readings.dc_current else 0.0


def _scale_voltage(readings: Readings) -> float:
    """[V] The DC voltage, or a stand-in where there is none."""
    return (readings.dc_voltage or 0.0) + readings.charger.rectifier_drop or 1.0


def _direct_side(readings: Readings, impedance: Array) -> Iterator[str]:
    charger = readings.charger
    if not (charger.load and charger.rectified):
        return
    yield "* Two diodes conduct at a time, and Vdrop is their drop, less that of their model."
    yield f"Vdrop plus dc DC {charger.rectifier_drop - _own_drop(readings, impedance):.9g}"
    if charger.load.kind == "battery":
        yield f"Vbattery dc 0 DC {charger.load.value:.9g}"
        return
    yield f"Rload dc 0 {charger.load.value:.9g}"
    if not all(side.has_choke for side in charger.rectified):
        yield f"Csmooth dc 0 {_SMOOTHING_PERIODS * math.tau / charger.omega / charger.load.value:.9g}"


def _measurements(
    charger: Charger, branches: list[Branch], stop: float, window: float
) -> Iterator[str]:
    """Made after the run. In a .meas line, each expression would be a node of the circuit, and on a
    small difference of large voltages ngspice can fail to converge."""

    measure = partial(_measure, ends=stop, window=window)
    if charger.load:
        yield from measure("output_power", "AVG", _power(charger))
    by_name = {branch.name: branch for branch in branches}
    for side in charger.sides:
        if charger.is_square(side):
            yield from measure(f"bridge_{side.tag}_rms", "RMS", f"i(Vout{side.tag})")
        yield from measure(f"winding_{side.tag}_rms", "RMS", f"i(VW{side.tag})")
        for part in map(by_name.__getitem__, parts_of(charger, side)):
            across = f"v({part.start})" + f"-v({part.end})" * (part.end != GROUND)
            yield from measure(f"{part.name.lower()}_peak", "MAX", across)


def _measure(name: str, kind: str, what: str, ends: float, window: float) -> Iterator[str]:
    yield f"let wave = {what}"
    yield f"meas tran {name} {kind} wave FROM={ends - window:.9g} TO={ends:.9g}"


def _power(charger: Charger) -> str:
    assert charger.load
    return "v(dc)*i(Vdrop)" if charger.rectified else f"v(out)*v(out)/{charger.load.value:.9g}"


def _settling_check(
    charger: Charger, earlier: float, window: float, past_over_left: float
) -> Iterator[str]:
    """Measures again at an `earlier` time. The slowest mode has changed since then by
    `past_over_left` times what is left of it, so a slow drift does not pass for a steady state."""
    yield "* It has settled if the power and the coils' currents have stopped changing."
    share = _SETTLED * min(past_over_left, 1.0)
    currents = [f"winding_{side.tag}_rms" for side in charger.sides]
    drifts = [f"abs({name} - earlier_{name})" for name in currents]
    for side, name in zip(charger.sides, currents, strict=True):
        yield from _measure(f"earlier_{name}", "RMS", f"i(VW{side.tag})", earlier, window)
    yield f"let drift = ({' + '.join(drifts)}) / ({' + '.join(currents)})"
    if charger.load:
        yield from _measure("earlier_power", "AVG", _power(charger), earlier, window)
        yield "let drift = drift + abs(output_power - earlier_power) / (abs(output_power) + 1e-30)"
    yield f"if drift < {share:.3g}"
    yield 'echo "Settled: the figures above have stopped changing."'
    yield "else"
    yield (
        'echo "NOT SETTLED: the figures above are still changing. Make every time in the .tran and '
        'meas lines later by the same amount."'
    )
    yield "end"


def _power_check(readings: Readings) -> Iterator[str]:
    if not readings.output_power:
        return
    power = f"{readings.output_power:.6g}"
    yield f'echo "The computed steady state delivers {power} W."'
    yield f"if abs(output_power / {power} - 1) > {_AGREED}"
    yield f'echo "DIFFERENT: output_power is over {100 * _AGREED:g} percent from that."'
    yield "end"
