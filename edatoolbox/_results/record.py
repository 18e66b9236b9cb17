"""What all results share: their form as JSON, as text and in a notebook."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, is_dataclass
from html import escape
from typing import Any

import numpy as np

from edatoolbox._spec.schema import FORMAT_VERSION
from edatoolbox._spec.spec import Spec
from edatoolbox._version import __version__

Row = tuple[str, ...]


@dataclass(frozen=True)
class Section:
    """A small table of text. The heading's first cell is its title."""

    heading: Row
    rows: Sequence[Row]
    note: str = ""


@dataclass(frozen=True, kw_only=True)
class Result:
    """`spec` is the coupler that was solved, with every size explicit."""

    solver: str
    warnings: tuple[str, ...]
    spec: Spec = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """What ``--json`` prints: SI units and radians."""
        return stamped(jsonable(self))

    @property
    def _passed(self) -> bool:
        """False if a check that was asked for has failed."""
        return True

    def _sections(self) -> list[Section]:
        raise NotImplementedError

    def __str__(self) -> str:
        tables = [_as_text(section) for section in self._sections()]
        return "\n\n".join([*tables, *(f"Warning: {warning}" for warning in self.warnings)])

    def _repr_html_(self) -> str:
        tables = "".join(_as_html(section) for section in self._sections())
        return tables + "".join(f"<p><b>Warning:</b> {escape(w)}</p>" for w in self.warnings)


def stamped(record: Mapping[str, Any]) -> dict[str, Any]:
    """`record`, saying which format and which release it is from."""
    return {"format_version": FORMAT_VERSION, "version": __version__, **record}


def jsonable(value: Any) -> Any:
    """`value` in JSON's types. Private fields are left out, and NaN and infinity become None."""
    if isinstance(value, Spec):
        return value.to_dict()
    if is_dataclass(value):
        names = [f.name for f in fields(value) if not f.name.startswith("_")]
        return {name: jsonable(getattr(value, name)) for name in names}
    if isinstance(value, Mapping):
        return {key: jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [jsonable(item) for item in value]
    if isinstance(value, np.generic):
        return jsonable(value.item())
    return None if isinstance(value, float) and not math.isfinite(value) else value


def flattened(record: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested names are joined by "_". Lists of words are joined; lists of tables count from one."""
    flat: dict[str, Any] = {}
    for key, value in record.items():
        if isinstance(value, list) and value and isinstance(value[0], dict):
            value = {str(number): item for number, item in enumerate(value, 1)}
        if isinstance(value, dict):
            flat |= flattened(value, f"{prefix}{key}_")
        else:
            flat[prefix + key] = "; ".join(map(str, value)) if isinstance(value, list) else value
    return flat


def _as_text(section: Section) -> str:
    rows = [section.heading, *section.rows]
    widths = [max(len(cell) for cell in column) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    return "\n".join(
        [lines[0], "-" * max(map(len, lines)), *lines[1:], *filter(None, [section.note])]
    )


def _as_html(section: Section) -> str:
    def row(cells: Row, tag: str) -> str:
        return "".join(f'<{tag} style="text-align:left">{escape(c)}</{tag}>' for c in cells)

    body = "".join(f"<tr>{row(cells, 'td')}</tr>" for cells in section.rows)
    note = f"<p>{escape(section.note)}</p>" if section.note else ""
    head = row(section.heading, "th")
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>{note}"
