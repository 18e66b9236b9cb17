"""What an engineer would object to in a charger at work, each with its cause."""

import cmath
import math
from collections.abc import Iterator, Sequence

from analytic.common import Array
from edatoolbox._circuits.cancellation import cancellation
from edatoolbox._circuits.charger import Charger
from edatoolbox._circuits.regulation import POWER_TOLERANCE
from edatoolbox._results.circuit import Circuit, CircuitWinding
from edatoolbox._spec.quantities import DC_VOLTAGE
from edatoolbox._units import engineering

MOST_LEAD = math.radians(5)
"""Of the source's current over its voltage. Any lead costs a bridge its zero-voltage switching, but
the tuning aims at zero phase without losses, and these move it either way."""

PREFIX_SLIP = math.sqrt(1000)
"""A capacitor that is off by more than this factor is nearer to a wrong prefix than to resonance."""

MOST_SENSITIVITY = 10.0
"""Of the power to the supply. It is 1 for a current source into a battery, and 2 into a resistor.
For a voltage source into a battery it is the battery's voltage over the drop in the losses."""

_LEAST_EFFICIENCY = 0.5  # under it, more is lost than is delivered
_DETUNED = 1.2  # a factor that no capacitor's tolerance explains
_NOTABLE_HARMONICS = 0.1  # of a winding's squared current
_IDLE = 0.1  # of the largest winding current: the loss in less than this hardly counts
_CURRENT_SOURCES = "series-series", "lcc-lcc"


def misses_power(charger: Charger, delivered: float) -> bool:
    target = charger.source.power if charger.source else None
    return bool(target and delivered < (1 - 2 * POWER_TOLERANCE) * target)


def circuit_failures(charger: Charger, circuit: Circuit) -> Iterator[str]:
    """Of a charger that is to hold a power."""
    if circuit.target_power is None or circuit.source_dc_voltage is None:
        return
    key = f'circuit.power = "{engineering(circuit.target_power, "W")}"'
    supply = engineering(circuit.source_dc_voltage, "V")
    if misses_power(charger, circuit.output_power):
        delivered = engineering(circuit.output_power, "W", 3)
        if circuit.source_dc_voltage < DC_VOLTAGE.largest:
            yield (
                f'{key} is not reached: at max_source_dc_voltage = "{supply}" the load gets '
                f"{delivered}; raise that limit, or change the turns or the network"
            )
        else:
            yield (
                f"{key} is not reached by any supply: at {supply} the load gets {delivered}; check "
                "the coupling and the capacitors"
            )
    elif (circuit.power_sensitivity or 0.0) > MOST_SENSITIVITY:
        yield f"{key} cannot be set by the supply: near {supply}, {_too_stiff(circuit)}"


def power_failures_in(sentences: Sequence[str]) -> list[str]:
    """Those of a result's failures or warnings that `circuit_failures` gave."""
    return [each for each in sentences if each.startswith("circuit.power = ")]


def circuit_warnings(
    charger: Charger, impedance: Array, circuit: Circuit, *, is_screened: bool = False
) -> Iterator[str]:
    """`is_screened` says that a shield hides a pad's ferrite, which has a warning of its own."""
    slips = list(_far_from_resonance(charger, impedance, PREFIX_SLIP))
    yield from (f"{slip}; check its unit, or leave it out to have it tuned" for slip in slips)
    if charger.source is None:
        return
    if circuit.bifurcation:
        yield (
            "the circuit bifurcates: its input phase is zero at several frequencies, so a controller "
            "that tracks zero phase may jump between them. A weaker coupling or a lower loaded Q avoids it"
        )
    driven = [own for own in circuit.windings if own.connection == "source"]
    if (
        charger.is_switched
        and charger.source.is_bridge
        and "parallel" in (o.network for o in driven)
    ):
        yield (
            "a bridge's square wave would short a parallel capacitor, so only its fundamental is "
            'applied there, as if through a filter; use an "lcc" network, or give source_current'
        )
    if cancelled := _cancellation(charger, impedance):
        yield (
            f'{cancelled}; give one of them another phase, such as phase = "180 deg", in a '
            "[[circuit.windings]] entry. The circuit does not use a winding's own phase"
        )
    if circuit.load_dc_current == 0:
        if cancelled:
            way_out = "correct the phases first"
        elif slips or is_screened:
            way_out = f"correct the {'capacitor' if slips else 'order of the plates'} first"
        elif detuned := next(_far_from_resonance(charger, impedance, _DETUNED), None):
            way_out = f"{detuned}, so tune it before you raise the source"
        else:
            way_out = "raise the source, or the coupling"
        is_battery = charger.load and charger.load.kind == "battery"
        level = "circuit.battery_voltage" if is_battery else "the diodes' drop"
        yield f"the secondary does not reach {level}, so no power flows; {way_out}"
        return
    if charger.load and circuit.dc_efficiency < _LEAST_EFFICIENCY and not (slips or cancelled):
        yield _wasteful(circuit)
    if (circuit.power_sensitivity or 0.0) > MOST_SENSITIVITY and not circuit.target_power:
        yield f"the output power is not to be relied on: {_too_stiff(circuit)}"
    if (
        not slips and charger.source.kind != "current"
    ):  # a current-fed bridge wants a capacitive load
        for own in driven:
            yield from _switching_warnings(charger, own, is_sole=not driven[1:])
    largest = max(own.current_rms for own in circuit.windings)
    for own in circuit.windings:
        share = (own.harmonic_current_rms / own.current_rms) ** 2 if own.current_rms else 0.0
        if share > _NOTABLE_HARMONICS and own.current_rms > _IDLE * largest:
            yield (
                f"harmonics carry {share:.0%} of the squared current in the {_label(own)}. They are "
                "given the fundamental's resistance, so the real loss is higher; weigh that, or "
                "work nearer to resonance and full load"
            )


def _cancellation(charger: Charger, impedance: Array) -> str | None:
    sides = list(enumerate(charger.sides))
    drives = {row: cmath.rect(1, side.phase) for row, side in sides if side.connection == "source"}
    # A relay may pass on what no load gets directly.
    return cancellation(impedance, drives, [row for row, _ in sides if row not in drives])


def _wasteful(circuit: Circuit) -> str:
    lost, best = circuit.input_power - circuit.output_power, circuit.best_efficiency
    if circuit.coil_loss < lost / 2:
        cause = "Most of the loss is outside the coils; check the parts' losses"
    elif best is None:
        cause = "Check the coupling, the tuning and the load"
    elif best < _LEAST_EFFICIENCY:
        cause = "The coupling is too weak for the coils' Q, at any load; raise either"
    else:
        cause = (
            "The coils could do better; check the tuning, and move the load toward the best load"
        )
    voltage = max(part.voltage_peak for part in circuit.components)
    return (
        f"only {100 * circuit.dc_efficiency:.2g} % of the input reaches the load: "
        f"{engineering(lost, 'W', 3)} turns to heat, and the parts see up to "
        f"{engineering(voltage, 'V', 3)} peak. {cause}"
    )


def _too_stiff(circuit: Circuit) -> str:
    way_out = (
        "tune it for this position and frequency"
        if circuit.topology in _CURRENT_SOURCES
        else f"use one of {' and '.join(_CURRENT_SOURCES)}, which feed a battery as a current source"
    )
    return (
        f"1 % more supply gives {circuit.power_sensitivity:.0f} % more power, since the network acts "
        "as a voltage source, and little but its losses limits the current into the battery; give "
        f"dc_load_resistance for a converter behind the rectifier, or {way_out}"
    )


def _label(own: CircuitWinding) -> str:
    return own.pad if own.name == own.pad else f'{own.pad}\'s winding "{own.name}"'


def _switching_warnings(charger: Charger, own: CircuitWinding, *, is_sole: bool) -> Iterator[str]:
    assert own.input_phase is not None and own.terminal_current_rms is not None
    side = next(side for side in charger.sides if (side.pad, side.name) == (own.pad, own.name))
    of = "" if is_sole else f" of the {_label(own)}"
    is_square = charger.is_square(side)
    if own.input_phase < -MOST_LEAD and not (is_square and own.soft_switching):
        yield (
            f"the input{of} is capacitive: the current leads by {-math.degrees(own.input_phase):.0f} "
            f"deg, so a bridge that drives it loses soft switching; change {side.keys}capacitance or "
            "the frequency until the input phase is positive"
        )
    elif is_square and (current := own.switching_current or 0.0) > (
        math.sin(MOST_LEAD) * math.sqrt(2) * own.terminal_current_rms
    ):
        yield (
            f"the bridge{of} loses soft switching: it turns on into {engineering(current, 'A', 3)}; "
            f"change {side.keys}capacitance or the frequency until that current is negative"
        )


def _far_from_resonance(charger: Charger, impedance: Array, factor: float) -> Iterator[str]:
    """A phrase for each capacitor that is more than `factor` off resonance with its inductor."""
    coils, parts = impedance.imag.diagonal() / charger.omega, charger.parts
    for side, coil in zip(charger.sides, coils, strict=True):
        series = parts.get(f"Lf{side.tag}", 0.0)
        for name, key, inductance in (
            (f"C{side.tag}", "capacitance", coil - series),
            (f"Cf{side.tag}", "parallel_capacitance", series),
        ):
            if inductance <= 0 or (side.network == "qi" and factor < PREFIX_SLIP):
                continue
            resonant = 1 / (charger.omega**2 * inductance)
            if not 1 / factor < parts[name] / resonant < factor:
                yield (
                    f'{side.keys}{key} = "{engineering(parts[name], "F")}" is far from the '
                    f"{engineering(resonant, 'F', 3)} that would resonate there"
                )
