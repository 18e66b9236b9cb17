"""A link with one winding on each side, at regulated power, for many designs at once.

With the power known, so are the load's voltage and current at the fundamental. Every network is a
ladder of parts in series or across, so those two can be carried back to the source in closed form:

    in series, V ← V + Z I;        across, I ← I + V / Z;
    through the coils, I₁ = (V + Z₂₂ I₂) / Z₁₂,    V ← Z₁₁ I₁ - Z₁₂ I₂.

It is the answer of `solve_fundamental`, without its search for the supply.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from analytic.common import Array
from edatoolbox._circuits.charger import Charger, Side

_IN_SERIES, _ACROSS = True, False
_FROM_THE_TERMINALS = {
    "series": (("C", _IN_SERIES),),
    "parallel": (("C", _ACROSS),),
    "lcc": (("Lf", _IN_SERIES), ("Cf", _ACROSS), ("C", _IN_SERIES)),
    "qi": (("Cd", _ACROSS), ("C", _IN_SERIES)),
}


@dataclass(frozen=True)
class AtTheCoils:
    """Peak phasors: the primary's `voltage` and `current`, and the `secondary` current; and the
    largest peak [V] across any of the secondary's capacitors."""

    voltage: Array
    current: Array
    secondary: Array
    capacitor_voltage: Array


@dataclass(frozen=True)
class AtTheSource:
    """The bridge's `supply` [V], its peak `current` as a phasor, and the `power` [W] that it takes.
    `phase` [rad] is that by which its voltage leads."""

    supply: Array
    current: Array
    power: Array
    phase: Array
    capacitor_voltage: Array


def back_to_the_coils(
    charger: Charger, parts: Mapping[str, Array], impedance: Array, load: Array, power: Array
) -> AtTheCoils:
    """`impedance` [Ω] ends in (2, 2). `load` is in ohms or a battery's volts, and `power` in watts.
    These and the `parts` broadcast together; the charger's own values are not used."""
    assert charger.load
    side = charger.sides[1]
    if charger.load.kind == "resistor":
        voltage, current = np.sqrt(2 * power * load), np.sqrt(2 * power / load)
    else:
        direct = load if charger.load.kind == "battery" else np.sqrt(power * load)
        voltage = side.rectifier_ratio * (direct + charger.rectifier_drop)
        current = 2 * power / direct / side.rectifier_ratio
    voltage, secondary, largest = _through(charger, side, parts, voltage, current, step=1)
    mutual = impedance[..., 0, 1]
    primary = (voltage + impedance[..., 1, 1] * secondary) / mutual
    return AtTheCoils(
        impedance[..., 0, 0] * primary - mutual * secondary, primary, secondary, largest
    )


def back_to_the_source(
    charger: Charger, parts: Mapping[str, Array], coils: AtTheCoils
) -> AtTheSource:
    voltage, current, largest = _through(
        charger, charger.sides[0], parts, coils.voltage, coils.current, step=-1
    )
    source = charger.at_level(1.0).branches_of(charger.sides[0])
    bridge = next(source)
    voltage = voltage + bridge.resistance * current
    apparent, supply = voltage * current.conj() / 2, np.abs(voltage) / abs(bridge.value)
    if charger.source and charger.source.kind == "half" and charger.sides[0].network != "parallel":
        largest = largest + supply / 2
    largest = np.maximum(largest, coils.capacitor_voltage)
    return AtTheSource(supply, current, apparent.real, np.angle(apparent), largest)


def _through(
    charger: Charger,
    side: Side,
    parts: Mapping[str, Array],
    voltage: Array,
    current: Array,
    step: int,
) -> tuple[Array, Array, Array]:
    """One network, from its terminals to its coil, or with a `step` of -1 the other way."""
    largest = np.zeros(())
    for name, in_series in _FROM_THE_TERMINALS[side.network][::step]:
        reactance = charger.omega * parts[name + side.tag]
        losses = charger.losses
        part: Array = (
            (losses.inverse_quality + 1j) * reactance
            if name == "Lf"
            else (losses.loss_tangent - 1j) / reactance
        )
        across = part * current if in_series else voltage
        voltage, current = (
            (voltage + across, current) if in_series else (voltage, current + voltage / part)
        )
        largest = largest if name == "Lf" else np.maximum(largest, np.abs(across))
    return voltage, current, largest
