"""A check over the envelope, as tables and sentences."""

import math
from collections.abc import Mapping

from edatoolbox._presentation.sections import Record, Row, Section, figures, pose_text
from edatoolbox._presentation.verification import verification_sections
from edatoolbox._spec.circuit_schema import CircuitTable
from edatoolbox._spec.ranges import POSE_KINDS
from edatoolbox._units import ZERO_CELSIUS, celsius, counted, engineering

UNCHECKED = "only check, design and export hold it to its [envelope] and its [limits]; run check"

_UNITS = {
    "battery_voltage": "V",
    "load_resistance": "ohm",
    "dc_load_resistance": "ohm",
    "power": "W",
}
_LABELS = {"offset_x": "x", "offset_y": "y", "battery_voltage": "battery"}
_LABELS |= {"load_resistance": "load", "dc_load_resistance": "load", "coupling": "k"}
_NOTABLE_SENSITIVITY = 0.5  # of its limit
_UNBOUNDED = {"supply": "none will do", "field": "unknown"}
_WHY_UNBOUNDED = {
    "supply": "no supply delivers circuit.power",
    "field": "the boundary passes right behind a shield, where this solver cannot give the field",
}


def check_sections(record: Record) -> list[Section]:
    verification = record["verification"]
    return [margins_section(record), *(verification_sections(verification) if verification else [])]


def margins_section(record: Record) -> Section:
    shown = [
        own
        for own in record["limits"]
        if own["name"] != "sensitivity" or own["worst"] > _NOTABLE_SENSITIVITY * own["limit"]
    ]
    corners, others = len(record["corners"]), record["points"] - len(record["corners"])
    note = f"From {counted(corners, 'corner')} and {counted(others, 'point')} between them"
    note = f"{note}, with the capacitors fixed." if others else "At one point alone."
    if record["efficiency"] is not None:
        note += f" The efficiency is {efficiency_scope(record)}."
    if not all(own["is_corner"] for own in shown):
        note += " A * marks a point between the corners."
    return Section(
        ("Over the envelope", "Limit", "Worst", "Margin", "", "At"), list(map(_row, shown)), note
    )


def efficiency_scope(record: Record) -> str:
    is_ideal = CircuitTable.model_validate(record["spec"]["circuit"]).has_ideal_parts
    return "that of the coils alone" if is_ideal else "from the supply to the load"


def corner_sections(record: Record) -> list[Section]:
    """Every corner, for the report."""
    keys = list(record["spec"].get("envelope", {}))
    titles = {own["name"]: own["title"] for own in record["limits"]}
    rows = [
        (
            *(condition_text(key, row[key]) for key in keys),
            "" if row["coupling"] is None else f"{row['coupling']:z.3f}",
            value_text(row["source_dc_voltage"], "V"),
            value_text(row["output_power"], "W"),
            value_text(row["efficiency"], ""),
            "passed" if row["passed"] else "FAILED",
            "; ".join(titles[name] for name in row["missed"]),
        )
        for row in (*record["corners"], *record["between"])
    ]
    labels = [_LABELS.get(key, key).capitalize() for key in keys]
    note = "The last rows lie between the corners." * bool(record["between"])
    return [Section((*labels, "k", "Supply", "Output", "Efficiency", "", ""), rows, note)] * bool(
        keys
    )


def condition_text(key: str, value: float) -> str:
    if key in POSE_KINDS:
        return pose_text(key, value)
    return engineering(value, _UNITS[key]) if key in _UNITS else figures(value)


def conditions_text(conditions: Mapping[str, float]) -> str:
    texts = [f"{_LABELS.get(key, key)} {condition_text(key, v)}" for key, v in conditions.items()]
    return ", ".join(texts) or "the spec's own position"


def value_text(value: float | None, unit: str, digits: int = 3) -> str:
    """A share has no `unit`, and is shown in percent."""
    if value is None:
        return ""
    if unit == "K":
        return celsius(value, digits - 3)
    if unit in ("", "%"):
        return f"{value if unit else 100 * value:.{digits - 1}f} %"
    return engineering(value, unit, digits)


def worst_text(margin: Record) -> str:
    """With enough digits to tell it from its limit."""
    if margin["worst"] is None:
        return _UNBOUNDED.get(margin["name"], "runs away" if margin["unit"] == "K" else "")
    for digits in range(3, 8):
        text = value_text(margin["worst"], margin["unit"], digits)
        if text != value_text(margin["limit"], margin["unit"], digits):
            break
    return text


def worst_temperatures(check: Record | None) -> tuple[str, str] | None:
    """The highest over an envelope, and each pad's. They can lie far above those at the spec's position."""
    if check is None or "envelope" not in check["spec"]:
        return None
    margins = [own for own in check["limits"] if own["unit"] == "K"]
    if not margins:
        return None
    highest = max(margins, key=lambda own: own["worst"] or math.inf)
    each = (f"{own['name'].removesuffix('_temperature')} {worst_text(own)}" for own in margins)
    return worst_text(highest), "; ".join(each)


def bound_text(margin: Record) -> str:
    return value_text(margin["limit"], margin["unit"], 3 if margin["unit"] in ("K", "", "%") else 4)


def margin_text(margin: Record) -> str:
    if margin["margin"] is None:
        return ""
    if margin["unit"] == "K":
        return f"{margin['margin']:+.1f} K"
    if not margin["unit"]:
        return f"{100 * margin['margin']:+.2f} points"
    if not margin["limit"]:
        return f"{margin['margin']:+.3g} {margin['unit']}"
    return f"{100 * margin['margin'] / margin['limit']:+.1f} %"


def margin_failure(margin: Record, corners_failed: int, corners: int) -> str:
    place = conditions_text(margin["at"]) + ("" if margin["is_corner"] else ", between the corners")
    count = f" It is missed at {corners_failed} of {corners} corners" * (corners_failed > 1)
    subject = margin["title"][0].lower() + margin["title"][1:]
    if margin["worst"] is None:
        what = _WHY_UNBOUNDED.get(
            margin["name"], f"the {subject.rpartition(' ')[2]} is in thermal runaway"
        )
        return f"{margin['key']} is missed: {what}, at {place}{'.' * bool(count)}{count}"
    if margin["name"] == "sensitivity":
        return (
            f"circuit.power cannot be set by the supply: 1 % more of it gives {worst_text(margin)} more "
            f"power, where {bound_text(margin)} is the most, at {place}. The network is far off resonance, "
            "or feeds a battery as a voltage source"
        )
    subject = {"supply": "supply that circuit.power needs"}.get(margin["name"], subject)
    side = "under" if margin["is_minimum"] else "over"
    return (
        f"{margin['key']} is missed: the {subject.replace(', ', ' in the ')} is {worst_text(margin)}, "
        f"which is {side} {bound_text(margin)}, at {place}{'.' * bool(count)}{count}"
    )


def easing_of(margin: Record) -> Record:
    """The fields of an `Easing`, with the value that is needed rounded outward to what is shown."""
    worst, unit = margin["worst"], margin["unit"]
    step = {"K": 1.0, "": 1e-3}.get(unit) or 10.0 ** (math.floor(math.log10(abs(worst))) - 2)
    zero = ZERO_CELSIUS * (unit == "K")
    steps = (math.floor if margin["is_minimum"] else math.ceil)((worst - zero) / step)
    needed = {"needed": float(f"{zero + steps * step:.12g}")}
    return {key: margin[key] for key in ("key", "title", "unit", "limit")} | needed


def impossibility(need: Record) -> str:
    """Why no design meets a need, and what would have to give."""
    keys = need["conflicts"]
    start = "no design meets the need"
    if keys:
        trouble = "conflict" if keys[1:] else "cannot be kept beside the other limits"
        start += f": {' and '.join(keys)} {trouble}"
    if ways := [_easing_text(easing) for easing in need["easings"]]:
        return f"{start}. One passes if you {', or '.join(ways)}"
    return (
        f"{start}. Easing any one limit is not enough. Ease each that the nearest design misses to its "
        "worst value, or give the pads more room, or narrow the envelope"
    )


def _easing_text(easing: Record) -> str:
    key, (limit, needed) = (
        easing["key"],
        (value_text(easing[k], easing["unit"]) for k in ("limit", "needed")),
    )
    if key == "limits.soft_switching":
        return f"give up {key}"
    if key == "limits.boundary":
        return f"move {key} outward, or allow {needed} there in place of {limit}"
    return f"ease {key} from {limit} to {needed}"


def _row(margin: Record) -> Row:
    has_limit = margin["limit"] is not None
    return (
        margin["title"],
        bound_text(margin) if has_limit else "none",
        worst_text(margin),
        margin_text(margin),
        ("passed" if margin["passed"] else "FAILED") * has_limit,
        conditions_text(margin["at"]) * bool(margin["at"]) + " *" * (not margin["is_corner"]),
    )
