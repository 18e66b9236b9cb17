"""How a coupler performs: its inductances, its circuit and its losses, and how it was found."""

import math

from edatoolbox._model.coupler import ROLES, Coupler
from edatoolbox._model.placement import pad_geometry
from edatoolbox._presentation.circuit import circuit_sections
from edatoolbox._presentation.sections import (
    Record,
    Row,
    Section,
    by_column,
    figures,
    port_title,
    row_of,
    sentence,
    winding_title,
)
from edatoolbox._presentation.thermal import thermal_sections
from edatoolbox._units import engineering, millimetres

_NEGLIGIBLE = 1e-4  # of the total: a loss below it is shown as such, since its digits mean nothing
_NOTABLE_CORE_LOSS = 0.05  # of all the losses
_NOTABLE_PLATE_SHARE = 0.1  # of a winding's resistance
_NOTABLE_RESONANCE = 20  # times the frequency: past it, capacitance moves L by under 0.3 %


def performance_sections(record: Record, coupler: Coupler | None) -> list[Section]:
    """Of an analysis or a design."""
    sections = [*_electrical(record, coupler), _coupling(record, coupler)]
    if record["coupling"] is None and coupler and len(coupler.ports) > 1:
        sections += _pairs(record, coupler)
    if record["circuit"]:
        sections += circuit_sections(record["circuit"])
    if record["losses"] and coupler:
        sections += _losses(record["losses"], coupler)
    if record.get("thermal"):
        sections += thermal_sections(record["thermal"])
    return sections


def is_design(record: Record) -> bool:
    return "algorithm" in record["primary"]


def search_sections(record: Record, coupler: Coupler) -> list[Section]:
    """Of a design."""
    windings = record["windings"]
    rows = [
        row_of("Algorithm", windings, lambda w: w["algorithm"] or "given"),
        row_of("Solves", windings, lambda w: str(w["solves"] or "")),
        row_of("Found, for the target", windings, target_text),
        row_of("Trace width of highest Q", windings, _width_text),
        row_of("With its pad alone", windings, lambda w: engineering(w["inductance_alone"], "H")),
    ]
    sections = by_column("Design", [port_title(port) for port in coupler.ports], rows)
    spread: list[Row] = [
        (role.capitalize(), decoupling_text(found), str(found["solves"]))
        for role, found in decouplings(record).items()
    ]
    return [*sections, Section(("Decoupling", "", "Solves"), spread)] if spread else sections


def _width_text(winding: Record) -> str:
    if not (search := winding.get("width_search")):
        return ""
    width, least, most = (millimetres(search[key], 4) for key in ("width", "least", "most"))
    return f"{width}, of {least} to {most}"


def decouplings(design: Record) -> dict[str, Record]:
    """By the role of each pad whose windings were spread."""
    found = {role: (design[role] or {}).get("decoupling") for role in ROLES}
    return {role: decoupling for role, decoupling in found.items() if decoupling}


def decoupling_text(decoupling: Record) -> str:
    first, second = decoupling["windings"]
    distance, coupling = millimetres(decoupling["distance"]), decoupling["coupling"]
    return (
        f"{first} and {second} lie {distance} apart, for k = {coupling:z.4f} with their pad alone"
    )


def target_miss(winding: Record) -> float:
    """By what share a designed winding passes its target. Algorithm V aims with both pads there."""
    found = winding["inductance" if winding["algorithm"] == "V" else "inductance_alone"]
    return float(found / winding["target_inductance"] - 1)


def target_text(winding: Record) -> str:
    if winding["target_inductance"] is None:
        return ""
    target, miss = winding["target_inductance"], target_miss(winding)
    found = engineering(target * (1 + miss), "H")
    return f"{found} for {engineering(target, 'H')} ({100 * miss:+z.2f} %)"


def _electrical(record: Record, coupler: Coupler | None) -> list[Section]:
    def in_plates(winding: Record) -> str:
        resistance = winding["plate_resistance"] or 0.0
        counts = resistance > _NEGLIGIBLE * winding["resistance"]
        return engineering(resistance, "ohm", 3) if counts else ""

    def resonates_with(winding: Record) -> str:
        omega = math.tau * record["frequency"]
        return "" if record["circuit"] else engineering(1 / (omega**2 * winding["inductance"]), "F")

    def self_resonance(winding: Record) -> str:
        frequency = winding["self_resonance"] or math.inf
        counts = frequency < _NOTABLE_RESONANCE * record["frequency"]
        return engineering(frequency, "Hz", 2) if counts else ""

    windings = record["windings"]
    rows = [
        row_of("Inductance L", windings, lambda w: engineering(w["inductance"], "H")),
        row_of("Resistance R", windings, lambda w: engineering(w["resistance"], "ohm", 3)),
        row_of("  in the plates", windings, in_plates),
        row_of("Quality factor Q", windings, lambda w: figures(w["quality_factor"])),
        row_of("Resonates with", windings, resonates_with),
        row_of("Self-resonance, roughly", windings, self_resonance),
    ]
    title = f"At {engineering(record['frequency'], 'Hz')}"
    note = f"{_small_signal_note(record)} {_shield_note(record, coupler)}".strip()
    return by_column(title, list(map(winding_title, windings)), rows, note)


def _shield_note(record: Record, coupler: Coupler | None) -> str:
    """Flux from between pieces heats a shield in strips, which its mesh follows only roughly."""
    has_strips = coupler is not None and any(
        any(plate.material.is_metal for plate in pad.plates)
        and sum(len(plate.pieces) for plate in pad.plates if not plate.material.is_metal) > 1
        and not pad_geometry(pad).is_round
        for pad in coupler.pads
    )
    counts = any(
        (winding["plate_resistance"] or 0.0) > _NOTABLE_PLATE_SHARE * winding["resistance"]
        for winding in record["windings"]
    )
    if not (has_strips and counts and record["solver"] == "analytic"):
        return ""
    return (
        "A shield's loss behind separate pieces is rough, so R may be 15 % low; --verify checks it."
    )


def _small_signal_note(record: Record) -> str:
    losses = record["losses"]
    pads = [losses[role] for role in ("primary", "secondary") if losses[role]] if losses else []
    core_loss = sum(plate["core_loss"] or 0.0 for pad in pads for plate in pad["plates"])
    if not pads or core_loss <= _NOTABLE_CORE_LOSS * losses["total"]:
        return ""
    return (
        "R and Q are for small currents. The losses below have the core loss at the working ones."
    )


def _coupling(record: Record, coupler: Coupler | None) -> Section:
    rows: list[Row] = [("Position", str(coupler.position))] if coupler and coupler.position else []
    if record["coupling"] is not None:
        mutual, coupling = mutual_texts(record, 0, 1)
        rows += [("Mutual inductance M", mutual), ("Coupling k", coupling)]
    outputs = [
        ("Open-circuit voltage", "open_circuit_voltage_rms", "V rms"),
        ("Short-circuit current", "short_circuit_current_rms", "A rms"),
        ("Uncompensated power", "uncompensated_power", "VA"),
    ]
    rows += [
        (name, engineering(record[key], unit))
        for name, key, unit in outputs
        if record[key] is not None
    ]
    solver = f"{record['solver']} (an estimate)" if record["estimate"] else record["solver"]
    solver += "" if coupler else ": the coils' values are the spec's"
    return Section(("Coupler", ""), [*rows, ("Solver", solver)])


def coupling_between(record: Record, first: int, second: int) -> float:
    matrix = record["inductance_matrix"]
    return float(matrix[first][second] / math.sqrt(matrix[first][first] * matrix[second][second]))


def mutual_texts(record: Record, first: int, second: int) -> tuple[str, str]:
    """M and k. What symmetry makes zero is shown as zero, and not as its rounding error."""
    coupling = coupling_between(record, first, second)
    mutual = record["inductance_matrix"][first][second] if abs(coupling) > 1e-9 else 0.0
    small = 1e-9 < abs(coupling) < 1e-3
    return engineering(mutual, "H"), f"{coupling:.2g}" if small else f"{coupling:z.4f}"


def _pairs(record: Record, coupler: Coupler) -> list[Section]:
    ports = coupler.ports
    rows = [
        (port_title(first), port_title(second), *mutual_texts(record, first.index, second.index))
        for first in ports
        for second in ports[first.index + 1 :]
    ]
    return [Section(("Between", "and", "M", "k"), rows)]


def _losses(losses: Record, coupler: Coupler) -> list[Section]:
    def watts(power: float | None) -> str:
        least = _NEGLIGIBLE * losses["total"]
        return "" if not power else engineering(power, "W", 3) if power > least else "negligible"

    def copper(owners: list[Record]) -> list[Row]:
        return [
            row_of("Current", owners, _current),
            row_of("Copper, DC", owners, lambda own: watts(own["dc_loss"])),
            row_of("Copper, skin effect", owners, lambda own: watts(own["skin_loss"])),
            row_of("Copper, proximity effect", owners, lambda own: watts(own["proximity_loss"])),
        ]

    pads = [losses[role] for role in coupler.roles]
    rows = copper(pads)
    for index in range(max(len(pad["plates"]) for pad in pads)):
        plates: list[Record] = [
            pad["plates"][index] if index < len(pad["plates"]) else {} for pad in pads
        ]
        rows += [
            row_of(
                f"Plate {index + 1}, eddy currents", plates, lambda p: watts(p.get("eddy_loss"))
            ),
            row_of(f"Plate {index + 1}, core loss", plates, lambda p: watts(p.get("core_loss"))),
            row_of(f"Plate {index + 1}, peak B", plates, _flux_density),
        ]
    rows.append(row_of("Total", pads, lambda pad: watts(_pad_total(pad))))
    titles = [role.capitalize() for role in coupler.roles]
    sections = by_column("Losses", titles, rows, sentence(losses["basis"]))
    if any(len(pad.windings) > 1 for pad in coupler.pads):
        titles = [port_title(port) for port in coupler.ports]
        sections += by_column("By winding", titles, copper(losses["windings"]))
    return sections


def _pad_total(pad: Record) -> float:
    in_plates = sum(plate["eddy_loss"] + (plate["core_loss"] or 0.0) for plate in pad["plates"])
    return float(pad["dc_loss"] + pad["skin_loss"] + pad["proximity_loss"] + in_plates)


def _current(own: Record) -> str:
    if not own["current_rms"]:
        return "" if own["current_rms"] is None else "open"
    return f"{engineering(own['current_rms'], 'A rms', 3)} at {math.degrees(own['phase']):z.0f} deg"


def _flux_density(plate: Record) -> str:
    if (peak := plate.get("peak_flux_density")) is None:
        return ""
    saturation = plate["saturation_flux_density"]
    share = f", {100 * peak / saturation:.0f} % of saturation" if saturation else ""
    return engineering(peak, "T", 3) + share
