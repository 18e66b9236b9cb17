"""An exploration, as tables and sentences."""

import json
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from edatoolbox._presentation.check import value_text
from edatoolbox._presentation.sections import Record, Section, figures
from edatoolbox._presentation.verification import verification_sections
from edatoolbox._units import ZERO_CELSIUS, counted, engineering, millimetres


class Objective(NamedTuple):
    """It is plotted in `unit`, as its value in SI units less `zero`, times `scale`."""

    title: str
    unit: str
    scale: float = 1.0
    zero: float = 0.0


OBJECTIVES = {
    "efficiency": Objective("Worst efficiency", "%", 100.0),
    "mass": Objective("Mass", "g", 1e3),
    "primary_mass": Objective("Primary mass", "g", 1e3),
    "secondary_mass": Objective("Secondary mass", "g", 1e3),
    "stray_field": Objective("Stray field", "A/m rms"),
    "temperature": Objective("Temperature", "°C", zero=ZERO_CELSIUS),
    "size": Objective("Size", "mm", 1e3),
    "primary_size": Objective("Primary size", "mm", 1e3),
    "secondary_size": Objective("Secondary size", "mm", 1e3),
    "capacitor_voltage": Objective("Capacitor voltage", "V peak"),
}

_MOST_ROWS = 100


def exploration_sections(record: Record) -> list[Section]:
    verification = record["verification"]
    return [
        *space_sections(record),
        *([front_section(record)] if record["front"] else []),
        *(verification_sections(verification) if verification else []),
    ]


def space_sections(record: Record) -> list[Section]:
    """What was varied, and what each choice that is a table stands for."""
    rows = []
    for axis in record["axes"]:
        texts, is_numeric = axis["texts"], isinstance(axis["values"][0], int | float)
        if is_numeric and len(texts) > 3:
            rows.append((axis["path"], f"{len(texts)} from {texts[0]} to {texts[-1]}"))
        elif any(isinstance(value, dict | list) for value in axis["values"]):
            rows += [
                (axis["path"], f"{text}: {_inline(value)}")
                for text, value in zip(texts, axis["values"], strict=True)
            ]
        else:
            rows.append((axis["path"], ", ".join(texts)))
    return [Section(("Varied", "Values"), rows, extent_text(record))]


def front_section(record: Record) -> Section:
    names, axes, shown = record["objectives"], record["axes"], shown_front(record)
    rows = [
        (
            f"{row['number']}{' knee' * (row['number'] == record['knee'])}",
            *(objective_text(name, row[name]) for name in names),
            *(axis_text(axis, row) for axis in axes),
        )
        for row in shown
    ]
    heading = ("Front", *(OBJECTIVES[name].title for name in names), *(a["path"] for a in axes))
    note = "Each passes its check. The knee gives up least, over all the objectives together."
    if len(shown) < len(record["front"]):
        note += f" These are {len(shown)} of {len(record['front'])}; the JSON has them all."
    return Section(heading, rows, note)


def shown_front(record: Record) -> list[Record]:
    """All of a front; or of a long one its knee, the best in each objective, and others evenly."""
    front = record["front"]
    if len(front) <= _MOST_ROWS:
        return list(front)
    bests = (min(front, key=lambda row: row[name])["number"] for name in record["objectives"])
    kept = {record["knee"], max(front, key=lambda row: row.get("efficiency", 0))["number"], *bests}
    others = _MOST_ROWS - len(kept)
    kept |= {1 + step * len(front) // others for step in range(others)}
    return [row for row in front if row["number"] in kept]


def extent_text(record: Record) -> str:
    """How much of the space was tried, and how that came out."""
    rows = record["rows"]
    statuses, passed = Counter(row["status"] for row in rows), sum(row["passed"] for row in rows)
    text = (
        f"Of {counted(record['combinations'], 'combination')}, {counted(statuses['ok'], 'design')} had a "
        f"whole check, and {passed or 'none'} passed."
    )
    if not record["exhaustive"]:
        text += f" A search chose them, with seed {record['seed']}, so a better one may remain."
    elif not (statuses["failed"] or statuses["unsupported"]):
        text += " That is every design that can be built."
    if unbuilt := [row for row in rows if row["status"] == "impossible"]:
        text += f" {len(unbuilt)} could not be built, such as: {unbuilt[0]['error']}."
    return text


def objective_text(name: str, value: float) -> str:
    unit = OBJECTIVES[name].unit
    if unit == "g":
        return engineering(1e3 * value, unit) if value >= 1e-3 else f"{figures(1e3 * value)} g"
    if unit == "mm":
        return millimetres(value, 4)
    return value_text(value, {"%": "", "°C": "K"}.get(unit, unit), 3 if unit == "%" else 4)


def axis_text(axis: Record, row: Record) -> str:
    value = row[axis["path"]]
    return "unused" if value is None else str(axis["texts"][axis["values"].index(value)])


def values_text(row: Record, axes: Sequence[Record]) -> str:
    used = [axis for axis in axes if row[axis["path"]] is not None]
    return ", ".join(f"{axis['path']} = {axis_text(axis, row)}" for axis in used)


def _inline(value: object) -> str:
    """As a spec file has it."""
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{key} = {_inline(own)}' for key, own in value.items())} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    return json.dumps(value, ensure_ascii=False)
