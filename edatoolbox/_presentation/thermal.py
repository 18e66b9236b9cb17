"""How hot the pads get, and how they are cooled, in words."""

from edatoolbox._model.coupler import ROLES
from edatoolbox._presentation.sections import Record, Section, by_column, row_of, typeset
from edatoolbox._spec.schema import SpecTable
from edatoolbox._spec.thermal_schema import CoolingTable
from edatoolbox._units import celsius, engineering, millimetres

ESTIMATE = "These are estimates, whose error lies mostly in the cooling that the spec assumes."


def pads_of(thermal: Record) -> dict[str, Record]:
    return {role: thermal[role] for role in ROLES if thermal[role]}


def thermal_sections(thermal: Record) -> list[Section]:
    titles, pads = zip(
        *((role.capitalize(), pad) for role, pad in pads_of(thermal).items()), strict=True
    )
    rows = [row_of("Ambient", pads, lambda pad: celsius(pad["ambient"]))]
    for index in range(max(len(pad["windings"]) for pad in pads)):
        label = f"Winding {index + 1}" if any(pad["windings"][1:] for pad in pads) else "Winding"
        rows.append((label, *(_part_text(pad["windings"], index) for pad in pads)))
    for index in range(max(len(pad["plates"]) for pad in pads)):
        rows.append((f"Plate {index + 1}", *(_part_text(pad["plates"], index) for pad in pads)))
    rows += [
        row_of("Hottest spot", pads, hottest_text),
        row_of("Hottest on the surface", pads, lambda pad: _text(pad["surface_temperature"])),
        row_of("Largest continuous current", pads, _rating_text),
        row_of("  limited by", pads, lambda pad: pad["limited_by"] or ""),
    ]
    return by_column("Temperatures", titles, rows, ESTIMATE)


def hottest_text(pad: Record) -> str:
    return "runs away" if pad["runaway"] else _text(pad["hottest_temperature"])


def _text(temperature: float | None) -> str:
    return "" if temperature is None else celsius(temperature)


def _part_text(parts: list[Record], index: int) -> str:
    if index >= len(parts):
        return ""
    mean, hottest = (celsius(parts[index][key]) for key in ("temperature", "hottest_temperature"))
    return mean if mean == hottest else f"{mean}, up to {hottest}"


def _rating_text(pad: Record) -> str:
    if pad["current_factor"] is None:
        return ""
    share = f"{100 * pad['current_factor']:.0f} % of the present"
    current = pad["continuous_current_rms"]
    return f"{engineering(current, 'A rms', 3)}, {share}" if current else share


def temperature_assumptions(spec: SpecTable) -> list[str]:
    if spec.thermal is None:
        return [typeset(f"All parts are at {celsius(spec.temperature)}.")]
    cooling = [_cooling_text(role, spec.thermal.of_pad(role)) for role in spec.pads]
    return [*map(typeset, cooling), "The pads run without pause, and do not heat each other."]


def _cooling_text(role: str, table: CoolingTable) -> str:
    air = f"still air at {celsius(table.ambient)}, with an emissivity of {table.emissivity:g}"
    if table.heat_transfer:
        air = f"air at {celsius(table.ambient)}, with {table.heat_transfer:g} W/(m² K)"
    faces = "".join(
        f" Its {name} is {face if isinstance(face, str) else f'held at {celsius(face)}'}."
        for name, face in (("front", table.front), ("back", table.back))
        if face != "air"
    )
    return (
        f"The {role} is potted at {table.potting_conductivity:g} W/(m K), under "
        f"{millimetres(table.cover)} of cover, and lies in {air}.{faces}"
    )
