"""A charger at the fundamental alone. A rectifier is the resistance across which its voltage falls."""

import math

import numpy as np

from analytic.common import Array
from analytic.numerics.small_matrices import symmetric_eigenpairs
from edatoolbox._circuits.charger import OPEN_CIRCUIT, Charger
from edatoolbox._circuits.newton import Linearised, settle
from edatoolbox._circuits.readings import Readings
from edatoolbox._units import to_rms

_NUDGE = 1e-6  # of the source, to find the sensitivity
_BIFURCATION_SAMPLES = np.linspace(0, 1, 120)


def solve_fundamental(charger: Charger, impedance: Array) -> Readings:
    """`impedance` [Ω] is the windings' matrix. The source stays at its level."""
    network = charger.network(impedance)
    loads, sensitivity = loads_of(charger, impedance), 2.0
    voltages, currents = network.solve(loads)
    powers = (voltages * currents.conj()).real / 2
    power, dc_voltage, dc_current = float(powers[network.loads].sum()), None, None
    if charger.rectified:
        dc_voltage, dc_current = _direct(charger, loads, currents[network.loads])
        power = dc_voltage * dc_current
        raised = loads_of(charger, impedance, 1 + _NUDGE)
        nudged = (1 + _NUDGE) * network.solve(raised)[1][network.loads]
        more = math.prod(_direct(charger, raised, nudged))
        sensitivity = (more / power - 1) / _NUDGE if power else 0.0
    windings = currents[charger.rows_of("W")]
    driven = [(side, charger.terminal_row(side)) for side in charger.connected_to("source")]
    return Readings(
        charger=charger,
        voltages=voltages,
        currents=currents,
        voltages_rms=to_rms(np.abs(voltages)),
        currents_rms=to_rms(np.abs(currents)),
        voltages_peak=np.abs(voltages),
        currents_peak=np.abs(currents),
        powers=powers,
        mean_products=np.outer(windings, windings.conj()).real / 2,
        switching_currents=tuple(
            float(-(currents[row] * np.exp(-1j * side.phase)).imag) for side, row in driven
        ),
        conduction=tuple(float(load < OPEN_CIRCUIT) for load in loads if charger.rectified),
        dc_voltage=dc_voltage,
        dc_current=dc_current,
        output_power=power,
        sensitivity=sensitivity,
        harmonics=lambda _: windings[None],
    )


def phasors_of(charger: Charger, impedance: Array) -> tuple[Array, Array, float | None]:
    """Just the branches' voltages and currents, and any DC voltage, as `solve_fundamental` has them."""
    network = charger.network(impedance)
    loads = loads_of(charger, impedance)
    voltages, currents = network.solve(loads)
    direct = _direct(charger, loads, currents[network.loads])[0] if charger.rectified else None
    return voltages, currents, direct


def loads_of(charger: Charger, impedance: Array, gain: float = 1.0) -> list[float]:
    """Each load [Ω], or each rectifier's equivalent, with the source at `gain` times its level."""
    if not charger.rectified:
        return [charger.load.value] if charger.load else []
    network = charger.network(impedance)
    scales = _reactances_at_loads(charger, impedance)
    (currents, change), rows = network.behind_loads(scales), network.loads
    if len(scales) > 1:
        return _several_rectifiers(charger, gain * currents[rows], change[rows], np.array(scales))
    inner = -1 / change.item(rows[0])  # Thévenin's impedance, with that trial load in it
    return [_one_rectifier(charger, abs(gain * inner * currents.item(rows[0])), inner - scales[0])]


def _reactances_at_loads(charger: Charger, impedance: Array) -> list[float]:
    """[Ω] Of the windings that have a load: trial loads of the right size."""
    pairs = zip(charger.sides, impedance.imag.diagonal().tolist(), strict=True)
    return [reactance for side, reactance in pairs if side.connection == "load"]


def _direct(charger: Charger, loads: list[float], currents: Array) -> tuple[float, float]:
    """The load's DC voltage and current, from the rectifiers' peak `currents`."""
    assert charger.load
    current = math.fsum(
        side.rectifier_ratio * abs(own) / 2
        for side, load, own in zip(charger.rectified, loads, currents, strict=True)
        if load < OPEN_CIRCUIT
    )
    return charger.load.value * (1.0 if charger.load.kind == "battery" else current), current


def _one_rectifier(charger: Charger, open_voltage: float, inner: complex) -> float:
    """Its voltage is a fixed part, of a battery and the diodes, and a DC resistor's part."""
    assert charger.load
    ratio, is_battery = charger.rectified[0].rectifier_ratio, charger.load.kind == "battery"
    fixed = ratio * (charger.rectifier_drop + is_battery * charger.load.value)
    resistor = 0.0 if is_battery else ratio**2 / 2 * charger.load.value
    if not fixed:
        return resistor
    excess, inner = (open_voltage / fixed) ** 2 - 1, inner + resistor
    if excess <= 0:
        return OPEN_CIRCUIT
    rest = (inner.real + math.sqrt(inner.real**2 + excess * abs(inner) ** 2)) / excess
    return min(resistor + rest, OPEN_CIRCUIT)


def _several_rectifiers(
    charger: Charger, currents: Array, change: Array, scales: Array
) -> list[float]:
    """The network gives i = `currents` + `change` (v - Z i), with Z the trial loads, `scales`.

    The unknown of each rectifier is w = v + Z i. Its voltage is w cut to the clamp's length, and
    the rest of w is its current, which makes conducting and blocking one equation.
    """
    assert charger.load
    load, count = charger.load, len(scales)
    ratios = np.array([side.rectifier_ratio for side in charger.rectified])

    def parted(points: Array) -> tuple[Array, Array]:
        waves = points[..., :count] + 1j * points[..., count:-1]
        clamps = ratios * (points[..., -1:] + charger.rectifier_drop)
        voltages = waves * np.minimum(1, clamps / np.maximum(np.abs(waves), 1e-300))
        return voltages, (waves - voltages) / scales

    def residuals(points: Array) -> Array:
        voltages, drawn = parted(points)
        missed = scales * (drawn - currents - (voltages - scales * drawn) @ change.T)
        direct = points[..., -1] - load.value
        if load.kind != "battery":
            direct = points[..., -1] - load.value * (np.abs(drawn) @ ratios) / 2
            direct /= 1 + load.value / scales.mean()
        return np.concatenate([missed.real, missed.imag, direct[..., None]], axis=-1)

    def equations(point: Array) -> tuple[Linearised, None]:
        nudge = 1e-8 * np.linalg.norm(point)
        values = residuals(point + nudge * np.eye(len(point) + 1, len(point), -1))
        return Linearised(values[0], (values[1:] - values[0]).T / nudge), None

    waves = 2 * scales * currents
    if not waves.any():
        return [OPEN_CIRCUIT] * count
    direct = load.value if load.kind == "battery" else np.abs(waves).max() / 4
    least = np.append(np.full(2 * count, -np.inf), 0.0)
    point, _ = settle(equations, np.concatenate([waves.real, waves.imag, [direct]]), least, 1e-10)
    return [
        min(float(abs(voltage / current)), OPEN_CIRCUIT) if current else OPEN_CIRCUIT
        for voltage, current in zip(*parted(point), strict=True)
    ]


def best_load(charger: Charger, impedance: Array) -> tuple[float, float] | None:
    """The one AC load [Ω] at which the coils are most efficient, and that efficiency.

    For one ampere in a load R, the windings' currents are α + βR. So the loss over the output is
    a/R + b + cR, which is least at √(a/c).
    """
    if len(charger.connected_to("load")) != 1:
        return None
    network = charger.with_ideal_parts.network(impedance)
    (trial,), (load,) = _reactances_at_loads(charger, impedance), network.loads
    currents, change = network.behind_loads([trial])
    if not (drawn := currents.item(load)):
        return None
    slope = change[:, 0] - change.item(load) / drawn * currents
    terms = np.array([currents / drawn - trial * slope, slope]).take(charger.rows_of("W"), 1)
    (a, half_b), (_, c) = terms.conj().dot(impedance.real).dot(terms.T).real.tolist()
    if not 0 < a * c < math.inf:  # the coupling is lost in rounding
        return None
    return math.sqrt(a / c), 1 / (1 + 2 * half_b + 2 * math.sqrt(a * c))


def bifurcates(charger: Charger, impedance: Array) -> bool:
    """Whether a source's phase crosses zero more than once between the coupler's outermost modes."""
    own = np.sqrt(impedance.imag.diagonal())
    modes, _ = symmetric_eigenpairs(impedance.imag / (own[:, None] * own))
    first, last = 0.9 / math.sqrt(modes[-1]), 1.1 / math.sqrt(modes[0])
    ratios = first * np.exp(math.log(last / first) * _BIFURCATION_SAMPLES)
    loads, sources = loads_of(charger, impedance), charger.rows_of("VI")
    voltages, currents = charger.network(impedance).over_frequency(loads, ratios, sources)
    signs = np.signbit((voltages * currents.conj()).imag)
    return any(np.count_nonzero(each[1:] != each[:-1]) > 1 for each in signs)
