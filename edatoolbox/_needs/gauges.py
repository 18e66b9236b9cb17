"""The quantities that a charger is held to, read at one point of its envelope."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from edatoolbox._circuits.objections import MOST_SENSITIVITY
from edatoolbox._evaluation.operating_point import OperatingPoint
from edatoolbox._results.circuit import Circuit
from edatoolbox._spec.need_schema import LimitsTable
from edatoolbox._units import to_rms

_RUNAWAY = 10.0  # the strain that stands for it: worse than any steady temperature


@dataclass(frozen=True)
class Gauge:
    """`value` is in `unit`, and is None where it has no bound. `key` names what sets its `limit`.

    `strain` is positive, and grows as the value gets worse. With a limit, it is 1 at the limit; it
    goes as the current, the voltage, the loss or the rise does, which makes strains comparable.
    """

    name: str
    title: str
    unit: str
    value: float | None
    strain: float
    limit: float | None = None
    key: str | None = None
    is_minimum: bool = False

    @property
    def passed(self) -> bool:
        return self.limit is None or self.strain <= 1


def at_most(name: str, title: str, unit: str, value: float, limit: float | None, key: str) -> Gauge:
    bounded = value if math.isfinite(value) else None
    return Gauge(name, title, unit, bounded, value / (limit or 1.0), limit, key if limit else None)


def circuit_gauges(
    circuit: Circuit, limits: LimitsTable, supply: float | None, most_supply: float | None
) -> Iterator[Gauge]:
    """`supply` [V] is what the circuit's power needs, which may be more than the `most_supply`."""
    if supply is not None:
        key = "circuit.max_source_dc_voltage"
        yield at_most("supply", "Supply", "V", supply, most_supply, key)
        least, key = limits.min_source_dc_voltage, "limits.min_source_dc_voltage"
        strain, bounded = (least or 1.0) / supply, supply if math.isfinite(supply) else None
        yield Gauge(
            "least_supply",
            "Lowest supply",
            "V",
            bounded,
            strain,
            least,
            key if least else None,
            True,
        )
        if (circuit.power_sensitivity or 0.0) > 0:
            title, sensitivity = "Power for 1 % of supply", circuit.power_sensitivity or 0.0
            yield at_most("sensitivity", title, "%", sensitivity, MOST_SENSITIVITY, "circuit.power")
    elif circuit.best_efficiency is not None or circuit.output_power:
        power = circuit.output_power
        yield Gauge(
            "power", "Output power", "W", power, 1 / power if power else math.inf, is_minimum=True
        )
    driven = [own for own in circuit.windings if own.connection == "source"]
    current = max(own.terminal_current_rms or 0.0 for own in driven)
    most, key = _rms(limits.max_source_current), "limits.max_source_current"
    yield at_most("source_current", "Source current", "A rms", current, most, key)
    voltage = max(part.voltage_peak for part in circuit.components if part.name[0] == "C")
    most, key = limits.max_capacitor_voltage, "limits.max_capacitor_voltage"
    yield at_most(
        "capacitor_voltage", "Capacitor voltage", "V peak", voltage, most and float(most), key
    )
    yield from _switching_gauges(circuit, limits)


def _switching_gauges(circuit: Circuit, limits: LimitsTable) -> Iterator[Gauge]:
    """A bridge switches softly while the current that it turns on into is negative."""
    bridges = [own for own in circuit.windings if own.switching_current is not None]
    if not bridges:
        return
    shares = [
        (own.switching_current or 0.0) / (math.sqrt(2) * (own.terminal_current_rms or math.inf))
        for own in bridges
    ]
    current = bridges[shares.index(max(shares))].switching_current
    limit, key = (0.0, "limits.soft_switching") if limits.soft_switching else (None, None)
    yield Gauge("switching", "Current at turn-on", "A", current, math.exp(max(shares)), limit, key)


def efficiency_gauge(efficiency: float, limits: LimitsTable) -> Gauge:
    least = limits.min_efficiency
    strain = loss_share(efficiency) / (max(loss_share(least), 1e-12) if least else 1.0)
    key = "limits.min_efficiency" if least else None
    return Gauge("efficiency", "Efficiency", "", efficiency, strain, least, key, is_minimum=True)


def loss_share(efficiency: float) -> float:
    """The loss over the output."""
    return 1 / efficiency - 1 if efficiency > 0 else math.inf


def current_gauges(currents: dict[str, float], limits: LimitsTable) -> Iterator[Gauge]:
    """`currents` [A RMS] are the largest of each pad's windings, by its role."""
    for role, current in currents.items():
        name, title = f"{role}_current", f"{role.capitalize()} current"
        most = _rms(getattr(limits, f"max_{name}"))
        yield at_most(name, title, "A rms", current, most, f"limits.max_{name}")


def flux_gauges(point: OperatingPoint, limits: LimitsTable) -> Iterator[Gauge]:
    """For each pad, of the plate that is nearest to its limit. Steel is held to saturation alone."""
    for role in dict.fromkeys(core.role for core in point.cores):
        gauges = []
        for core in (core for core in point.cores if core.role == role):
            given = None if core.material.is_metal else limits.max_flux_density
            bounds = [(given, "limits.max_flux_density"), (core.saturation, "saturation")]
            most, key = min(bounds, key=lambda bound: bound[0] or math.inf)
            title, peak = f"Peak B, {role}", core.peak(point.currents)
            gauges.append(at_most(f"{role}_flux_density", title, "T", peak, most, key))
        yield max(gauges, key=lambda gauge: (gauge.limit is not None, gauge.strain))


def loss_gauges(point: OperatingPoint) -> Iterator[Gauge]:
    for role in ("primary", "secondary"):
        if pad := getattr(point.losses, role):
            plates = sum(plate.eddy_loss + (plate.core_loss or 0.0) for plate in pad.plates)
            loss = pad.dc_loss + pad.skin_loss + pad.proximity_loss + plates
            yield Gauge(f"{role}_loss", f"Loss, {role}", "W", loss, loss)


def temperature_gauges(point: OperatingPoint) -> Iterator[Gauge]:
    """For each pad, of the part that is nearest to its limit."""
    if not (steady := point.steady):
        return
    from edatoolbox._thermal.limits import hottest_of, limits_on

    for pad, found in zip(steady.heated.pads, steady.temperatures, strict=True):
        name, title, own = f"{pad.role}_temperature", f"Temperature, {pad.role}", pad.table
        if found is None:
            key = steady.heated.table.path_of(pad.role, "insulation_class")
            yield Gauge(name, title, "K", None, _RUNAWAY, own.insulation_class, key)
            continue
        coldest = min(
            each for each in (own.ambient, own.front, own.back) if isinstance(each, float)
        )
        gauges = [
            Gauge(name, title, "K", each.reached, strain, each.most, each.name)
            for each in limits_on(pad, found, steady.heated.table)
            for strain in [max(each.reached - coldest, 1e-9) / max(each.most - coldest, 1e-12)]
        ]
        free = Gauge(name, title, "K", hottest_of(found), hottest_of(found))
        yield max(gauges, key=lambda gauge: gauge.strain, default=free)


def _rms(amplitude: float | None) -> float | None:
    return amplitude and to_rms(float(amplitude))
