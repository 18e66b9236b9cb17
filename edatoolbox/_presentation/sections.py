"""A small table of text, and the words that several tables share."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, TypeVar

from edatoolbox._model.coupler import Coupler, Port
from edatoolbox._model.plates import Plate
from edatoolbox._model.windings import Winding
from edatoolbox._spec.paths import NumericKey
from edatoolbox._spec.plan import plan_from
from edatoolbox._spec.ranges import POSE_KINDS
from edatoolbox._units import engineering, millimetres, to_rms

Record = dict[str, Any]
"""A result's JSON, or a part of it."""

Row = tuple[str, ...]
Item = TypeVar("Item")

_MOST_COLUMNS = 4  # beside the labels; more would not fit a terminal or a printed page
_SYMBOLS = [
    (re.compile(pattern), symbol)
    for pattern, symbol in (
        (r"(?<=\d )u(?=(?:H|F|T|m|A|V|VA|W|ohm|g)\b)", "µ"),
        (r"(?<=\d )([pnµmkMG]?)ohm\b", r"\1Ω"),
        (r"(?<=\d) degC\b", " °C"),
        (r"(?<=\d) deg\b", "°"),
        (r"(?<=\d) x (?=\d)", " × "),
        (r"(?<=/mm)\^2\b", "²"),
    )
]


class Section(NamedTuple):
    """The heading's first cell is the table's title. The text is ASCII, for any console."""

    heading: Row
    rows: Sequence[Row]
    note: str = ""


def typeset(text: str) -> str:
    """With the units that follow numbers in their proper symbols, for a page: µH, Ω and °."""
    for pattern, symbol in _SYMBOLS:
        text = pattern.sub(symbol, text)
    return text


def coupler_of(record: Record) -> Coupler | None:
    """None for coils that are given by their inductance and resistance."""
    plan = plan_from(record["spec"])
    return plan.assembled() if plan.has_geometry else None


def row_of(label: str, items: Iterable[Item], text: Callable[[Item], str]) -> Row:
    return (label, *map(text, items))


def by_column(
    title: str, columns: Sequence[str], rows: Sequence[Row], note: str = ""
) -> list[Section]:
    """As many tables as the `columns` need, each without the rows that are empty in it."""
    sections = []
    for start in range(0, len(columns), _MOST_COLUMNS):
        stop = start + _MOST_COLUMNS
        cut = [(row[0], *row[1:][start:stop]) for row in rows]
        filled = [row for row in cut if any(row[1:])]
        last_note = note if stop >= len(columns) else ""
        sections.append(Section((title, *columns[start:stop]), filled, last_note))
    return sections


def port_title(port: Port) -> str:
    role = port.role.capitalize()
    return f"{role} {port.winding.name}" if port.winding.name else role


def winding_title(winding: Record) -> str:
    """As `port_title`, for one of a result's `windings`."""
    role = winding["pad"].capitalize()
    return role if winding["name"] == winding["pad"] else f"{role} {winding['name']}"


def sentence(text: str) -> str:
    """A message as a sentence. One that starts with a spec's key keeps that key's spelling."""
    starts_with_key = re.match(r"[a-z_]+(\.[a-z]|\[| = )", text)
    return (text if starts_with_key else text[:1].upper() + text[1:]).rstrip(".") + "."


def figures(value: float, digits: int = 3) -> str:
    """To that many significant digits, with no exponent at any usual size."""
    return f"{float(f'{value:.{digits}g}') + 0.0:.12g}"


def outline_text(part: Winding | Plate) -> str:
    return size_text(part.length, part.width, part.is_round)


def size_text(length: float, width: float, is_round: bool) -> str:
    if is_round:
        return f"{millimetres(length)} diameter"
    return f"{millimetres(length).removesuffix(' mm')} x {millimetres(width)}"


def mass_text(mass: float | None) -> str:
    return engineering(mass * 1e3, "g", 3) if mass else ""


def pose_text(key: str, value: float) -> str:
    if POSE_KINDS[key].si_unit == "m":
        return millimetres(value, 4)
    return f"{math.degrees(value):.4g} deg"


def key_text(key: NumericKey, value: float, digits: int = 4, *, is_difference: bool = False) -> str:
    """A value of any numeric key, in the unit in which a spec is written."""
    if (kind := key.kind) is None:
        return str(round(value)) if key.is_count else figures(value, digits)
    value, suffix = (to_rms(value), " rms") if kind.alternating else (value, "")
    if (unit := kind.written_in) is None:
        return engineering(value, kind.si_unit, digits) + suffix
    zero = 0.0 if is_difference else kind.offsets.get(unit, 0.0)
    return f"{figures((value - zero) / kind.units[unit], digits)} {unit}{suffix}"
