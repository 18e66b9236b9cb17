"""What all results share: their form as JSON, as text and in a notebook."""

import math
from collections.abc import Mapping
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
    rows: list[Row]


@dataclass(frozen=True, kw_only=True)
class Result:
    """`spec` is the coupler that was solved, with every size explicit."""

    solver: str
    warnings: tuple[str, ...]
    spec: Spec = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """What ``--json`` prints: SI units and radians."""
        return stamped(jsonable(self))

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


def _as_text(section: Section) -> str:
    rows = [section.heading, *section.rows]
    widths = [max(len(cell) for cell in column) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    return "\n".join([lines[0], "-" * max(map(len, lines)), *lines[1:]])


def _as_html(section: Section) -> str:
    def row(cells: Row, tag: str) -> str:
        return "".join(f'<{tag} style="text-align:left">{escape(c)}</{tag}>' for c in cells)

    body = "".join(f"<tr>{row(cells, 'td')}</tr>" for cells in section.rows)
    return (
        f"<table><thead><tr>{row(section.heading, 'th')}</tr></thead><tbody>{body}</tbody></table>"
    )
