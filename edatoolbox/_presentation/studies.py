"""How a sweep and an optimisation read."""

import math
from collections.abc import Callable, Iterable, Mapping

from edatoolbox._presentation.circuit import efficiency_note, is_reached, sweep_circuit_columns
from edatoolbox._presentation.performance import mutual_texts
from edatoolbox._presentation.sections import Record, Row, Section, key_text, mass_text
from edatoolbox._presentation.thermal import pads_of
from edatoolbox._spec.paths import NumericKey, numeric_key
from edatoolbox._spec.ranges import POSE_KINDS
from edatoolbox._units import celsius, engineering, millimetres

Column = Callable[[Record], str]
OBJECTIVE_NAMES = {"k": "k", "m": "M", "kq": "k Q"}

_MOST_SHOWN = 60
_MOST_PAIRS_SHOWN = 8
_RANKED = 10


def sweep_sections(record: Record) -> list[Section]:
    points, keys = record["rows"], axis_keys(record["axes"], record["spec"])
    solved = [row for row in points if row["status"] == "ok"]
    columns = _sweep_columns(solved[0]) if solved else {"Status": lambda row: row["status"]}
    if solved and (circuit := solved[0]["circuit"]):
        # To make room for the circuit's, those of the coupler's that tell least are left out.
        changing = [name for name, text in columns.items() if len(set(map(text, solved))) > 1]
        changing = changing if solved[1:] else list(columns)
        kept = [name for name in changing if name not in ("Qp", "Qs", "Voc rms", "Isc rms")]
        columns = {name: columns[name] for name in kept} | sweep_circuit_columns(circuit)
    if any(row.get("thermal") for row in solved):
        columns["Hottest"] = _hottest
    columns = {
        name: text for name, text in columns.items() if name != "k" or "coupling" not in keys
    }
    step = math.ceil(len(points) / _MOST_SHOWN)
    rows = [
        (
            *_place(row, keys),
            *(
                (text(row) for text in columns.values())
                if row["status"] == "ok"
                else (row["status"], *[""] * (len(columns) - 1))
            ),
        )
        for row in points[::step]
    ]
    notes = [f"One in {step} of {len(points)} points; --out or --json gives them all."] * (step > 1)
    if any(row.get("origin") == "interpolated" for row in points[::step]):
        notes.append("~ is interpolated between solved poses; --no-interpolation solves each.")
    if redesigned := record.get("redesigned"):
        notes.append(
            f"For each {' and '.join(redesigned)}, what the spec leaves out is found again."
        )
    if solved and solved[0]["circuit"]:
        notes += ["The capacitors are held as tuned."] * (not redesigned)
        notes += [efficiency_note(circuit)] if circuit["input_power"] else []
    return [
        Section((*keys, *columns), rows, " ".join(notes)),
        Section(("Findings", ""), _findings(record, keys)),
    ]


def _place(row: Record, keys: Mapping[str, NumericKey]) -> list[str]:
    *first, last = (key_text(key, row[name]) for name, key in keys.items())
    return [*first, last + " ~" * (row.get("origin") == "interpolated")]


def axis_keys(axes: Iterable[str], document: Record) -> dict[str, NumericKey]:
    """The key of that spec which each of a sweep's `axes` varies."""
    return {name: numeric_key(name, document) for name in axes}


def is_of_poses(axes: Iterable[str]) -> bool:
    return all(name in POSE_KINDS for name in axes)


def optimization_sections(record: Record) -> list[Section]:
    def pad(result: Record) -> str:
        size = millimetres(result["diameter"] or result["length"], 4)
        return f"{result['turns']} turns, {size}, L {100 * result['inductance_error']:+z.1f} %"

    def mass(result: Record) -> str:
        masses = [result[f"{kind}_mass"] for kind in ("copper", "ferrite", "metal")]
        return "unknown" if None in masses else mass_text(sum(masses))

    scored = (row for row in record["rows"] if row["score"] is not None)
    ranked = sorted(scored, key=lambda row: -row["score"])[:_RANKED]
    columns: dict[str, Column] = {
        "Primary": lambda row: pad(row["primary"]),
        "Secondary": lambda row: pad(row["secondary"]),
        "k": lambda row: f"{row['coupling']:.4f}",
        "M": lambda row: engineering(row["mutual_inductance"], "H"),
        "k Q": lambda row: f"{_figure_of_merit(row):.1f}",
    }
    worst = f", each in the worst of {record['poses']} poses" if record["poses"] > 1 else ""
    solved, count = sum(row["score"] is not None for row in record["rows"]), len(record["rows"])
    pairs = (
        f"{count} pairs" if solved == count else f"the {solved} pairs that were solved, of {count},"
    )
    note = (
        f"The best of {pairs} by {OBJECTIVE_NAMES[record['objective']]}{worst}, "
        f"on {record['solver']}."
    )
    if circuit := next((row["circuit"] for row in ranked if row.get("circuit")), None):
        columns |= _CIRCUIT_COLUMNS
        note += (
            f" Each has its own tuning, and the spec's source and load. {efficiency_note(circuit)}"
        )
    columns["Masses"] = lambda row: f"{mass(row['primary'])} + {mass(row['secondary'])}"
    rows = [
        (str(rank), *(text(row) for text in columns.values())) for rank, row in enumerate(ranked, 1)
    ]
    return [Section(("Rank", *columns), rows, note)]


def facing_pairs(row: Record) -> dict[str, tuple[int, int]]:
    """Each pair of a primary's and a secondary's winding, by its name."""
    windings = list(enumerate(row["windings"]))
    return {
        f"{first['name']} to {second['name']}": (i, j)
        for i, first in windings
        for j, second in windings
        if (first["pad"], second["pad"]) == ("primary", "secondary")
    }


def _in_circuit(text: Column) -> Column:
    return lambda row: text(row["circuit"]) if row.get("circuit") else ""


_CIRCUIT_COLUMNS = {
    "Power": _in_circuit(lambda circuit: engineering(circuit["output_power"], "W", 3)),
    "Coils' efficiency": _in_circuit(lambda circuit: f"{100 * circuit['efficiency']:.1f} %"),
}


def _sweep_columns(solved: Record) -> dict[str, Column]:
    """Those that the row `solved` has values for."""

    def inductance(index: int) -> Column:
        return lambda row: engineering(row["windings"][index]["inductance"], "H")

    def quality(index: int) -> Column:
        return lambda row: f"{row['windings'][index]['quality_factor']:.0f}"

    def coupling(first: int, second: int) -> Column:
        return lambda row: mutual_texts(row, first, second)[1]

    def output(key: str, unit: str) -> Column:
        return lambda row: engineering(row[key], unit, 3)

    columns: dict[str, Column] = {}
    if solved["coupling"] is not None:
        columns |= {"Lp": inductance(0), "Ls": inductance(1)}
        columns |= {"M": lambda row: mutual_texts(row, 0, 1)[0], "k": coupling(0, 1)}
        columns |= {"Qp": quality(0), "Qs": quality(1)}
    elif pairs := facing_pairs(solved):
        shown = list(pairs.items())[:_MOST_PAIRS_SHOWN]
        columns |= {f"k, {name}": coupling(*pair) for name, pair in shown}
    else:  # a pad alone, or under a bare fixture
        for index, own in enumerate(solved["windings"][: _MOST_PAIRS_SHOWN // 2]):
            columns |= {f"L, {own['name']}": inductance(index), f"Q, {own['name']}": quality(index)}
        if solved["losses"] and solved["losses"]["secondary"]:
            columns["Loss in the fixture"] = _loss_in_fixture
    if solved["uncompensated_power"] is not None:
        columns["Voc rms"] = output("open_circuit_voltage_rms", "V")
        columns["Isc rms"] = output("short_circuit_current_rms", "A")
        columns["Su"] = output("uncompensated_power", "VA")
    return columns


def _hottest(row: Record) -> str:
    pads = pads_of(row["thermal"]).values() if row.get("thermal") else ()
    worst = max(pads, key=lambda pad: pad["hottest_temperature"] or math.inf, default=None)
    if worst is None:
        return ""
    return "runaway" if worst["runaway"] else celsius(worst["hottest_temperature"])


def _loss_in_fixture(row: Record) -> str:
    plates = row["losses"]["secondary"]["plates"]
    return engineering(sum(p["eddy_loss"] + (p["core_loss"] or 0.0) for p in plates), "W", 3)


def _findings(record: Record, keys: Mapping[str, NumericKey]) -> list[Row]:
    def place(name: str, value: float) -> str:
        return f"{name} {key_text(keys[name], value)}"

    def where(found: Record) -> str:
        return "".join(f", at {place(*each)}" for each in found["at"].items())

    def span(found: Record) -> str:
        ends = (key_text(keys[found["variable"]], found[end]) for end in ("start", "stop"))
        return " to ".join(ends) + where(found)

    def power_at(row: Record) -> str:
        at = ", ".join(place(name, row[name]) for name in keys)
        return f"{engineering(row['circuit']['output_power'], 'W', 3)}, at {at}"

    rows: list[Row] = []
    for fit in record["fits"]:
        unit = POSE_KINDS[fit["variable"]].si_unit
        error = max(fit["largest_error"], 1e-4)  # k is shown to four decimals
        rows += [
            (f"k({fit['variable']} in {unit})", fit["expression"]),
            ("  holds", f"from {span(fit)}, to within {error:.2g} in k"),
        ]
    rows += [
        ("M changes sign", f"at {place(n['variable'], n['value'])}{where(n)}")
        for n in record["nulls"]
    ]
    working = [row for row in record["rows"] if row.get("circuit")]
    working.sort(key=lambda row: row["circuit"]["output_power"])
    if len({engineering(row["circuit"]["output_power"], "W", 3) for row in working}) > 1:
        rows += [("Least power", power_at(working[0])), ("Greatest power", power_at(working[-1]))]
    for stretches, field, holding, held in (
        (record["output_holds"], "meets_output", "Minimums hold", "Minimums met"),
        (record.get("power_holds"), "holds_power", "Power holds", "Power held"),
    ):
        if stretches is not None:
            rows += [(holding, f"for {each['variable']} {span(each)}") for each in stretches]
            count = sum(bool(row.get(field)) for row in record["rows"])
            rows.append((held, f"at {count} of {len(record['rows'])} points"))
    unset = [row for row in working if row.get("holds_power") is False and _reaches_power(row)]
    if unset:
        where_else = f"at {len(unset)} of {len(record['rows'])} points"
        rows.append(("Reached, but not held", f"{where_else}, where the supply cannot set it"))
    return [*rows, *_origins(record["rows"]), ("Solver", record["solver"])]


def _origins(points: list[Record]) -> list[Row]:
    """The points that had no solve of their own. A release that solved them all marked none."""
    rows: list[Row] = []
    if mirrored := sum(row.get("origin") == "mirrored" for row in points):
        rows.append(
            ("Mirrored", f"{mirrored} of {len(points)} points, from solves of their images")
        )
    if errors := [
        row["interpolation_error"] for row in points if row.get("origin") == "interpolated"
    ]:
        found = f"{len(errors)} of {len(points)} points, marked ~; checks found at most "
        rows.append(("Interpolated", found + f"{100 * max(errors):.2g} % in L, M, R or B"))
    return rows


def _reaches_power(row: Record) -> bool:
    return is_reached(row["circuit"]["output_power"], row["circuit"])


def _figure_of_merit(row: Record) -> float:
    quality = math.sqrt(row["primary"]["quality_factor"] * row["secondary"]["quality_factor"])
    return float(row["coupling"] * quality)
