"""A coupler at work: its losses, and its circuit. Everything is in SI units."""

import math
from dataclasses import dataclass

from edatoolbox._results.record import Row, Section
from edatoolbox._units import engineering


@dataclass(frozen=True, kw_only=True)
class PlateLoss:
    """Losses are in watts. `peak_flux_density` [T] is averaged through the thickness.

    What does not apply to the material, or is not known of it, is None.
    """

    material: str
    eddy_loss: float
    core_loss: float | None
    peak_flux_density: float | None
    saturation_flux_density: float | None


@dataclass(frozen=True, kw_only=True)
class PadLoss:
    current_rms: float
    phase: float
    dc_loss: float
    skin_loss: float
    proximity_loss: float
    plates: tuple[PlateLoss, ...]

    @property
    def _core(self) -> float:
        return sum(plate.core_loss or 0.0 for plate in self.plates)

    @property
    def _total(self) -> float:
        eddy = sum(plate.eddy_loss for plate in self.plates)
        return self.dc_loss + self.skin_loss + self.proximity_loss + eddy + self._core


@dataclass(frozen=True, kw_only=True)
class Losses:
    """`basis` says where the currents come from. `total` [W] includes the core loss."""

    basis: str
    total: float
    primary: PadLoss
    secondary: PadLoss | None

    def _rows(self) -> list[Row]:
        pads = [self.primary, *filter(None, [self.secondary])]
        rows = [
            (
                "Current",
                *(
                    f"{engineering(p.current_rms, 'A rms')} at {math.degrees(p.phase):.0f} deg"
                    if p.current_rms
                    else "open"
                    for p in pads
                ),
            ),
            ("Copper, DC", *(_watts(pad.dc_loss) for pad in pads)),
            ("Copper, skin effect", *(_watts(pad.skin_loss) for pad in pads)),
            ("Copper, proximity effect", *(_watts(pad.proximity_loss) for pad in pads)),
        ]
        for index in range(max(len(pad.plates) for pad in pads)):
            plates = [pad.plates[index] if index < len(pad.plates) else None for pad in pads]
            rows += [
                (
                    f"Plate {index + 1}, eddy currents",
                    *(_watts(p.eddy_loss) if p and p.eddy_loss else "" for p in plates),
                ),
                (
                    f"Plate {index + 1}, core loss",
                    *(_watts(p.core_loss) if p else "" for p in plates),
                ),
                (f"Plate {index + 1}, peak B", *map(_flux_density, plates)),
            ]
        return [*rows, ("Total", *(_watts(pad._total) for pad in pads))]


@dataclass(frozen=True, kw_only=True)
class Component:
    """A capacitor [F] or an inductor [H] of the compensation, and its stress."""

    name: str
    value: float
    voltage_peak: float
    current_rms: float


@dataclass(frozen=True, kw_only=True)
class Circuit:
    """`input_phase` is positive where the source sees an inductance. `load_resistance` is a
    battery's equivalent where the load is one. The efficiencies include core loss, but no converter."""

    topology: str
    components: tuple[Component, ...]
    source_voltage_rms: float
    source_current_rms: float
    input_phase: float
    primary_current_rms: float
    secondary_current_rms: float
    load_voltage_rms: float
    load_resistance: float
    input_power: float
    output_power: float
    efficiency: float
    best_load_resistance: float
    best_efficiency: float
    bifurcation: bool

    def _section(self) -> Section:
        source = (
            f"{engineering(self.source_voltage_rms, 'V rms')}, "
            f"{engineering(self.source_current_rms, 'A rms')}"
        )
        parts = [
            (
                part.name,
                f"{engineering(part.value, 'F' if part.name[0] == 'C' else 'H')}, "
                f"{engineering(part.voltage_peak, 'V peak', 3)}, {engineering(part.current_rms, 'A rms', 3)}",
            )
            for part in self.components
        ]
        return Section(
            ("Circuit", self.topology),
            [
                ("Output power", engineering(self.output_power, "W")),
                ("Efficiency", f"{100 * self.efficiency:.2f} %"),
                ("Source", source),
                ("Input phase", f"{round(math.degrees(self.input_phase), 1) + 0.0:.1f} deg"),
                (
                    "Load",
                    f"{engineering(self.load_voltage_rms, 'V rms')}, "
                    f"{engineering(self.load_resistance, 'ohm')}",
                ),
                (
                    "Best load",
                    f"{engineering(self.best_load_resistance, 'ohm')}, "
                    f"for {100 * self.best_efficiency:.2f} %",
                ),
                *parts,
            ],
        )


def _watts(power: float | None) -> str:
    return "" if power is None else engineering(power, "W", 3)


def _flux_density(plate: PlateLoss | None) -> str:
    if plate is None or plate.peak_flux_density is None:
        return ""
    saturation = plate.saturation_flux_density
    share = (
        f", {100 * plate.peak_flux_density / saturation:.0f} % of saturation" if saturation else ""
    )
    return engineering(plate.peak_flux_density, "T", 3) + share
