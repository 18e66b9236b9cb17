"""What all results share: their verdict, and their form as JSON."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import field, fields, is_dataclass
from functools import cache
from itertools import chain
from typing import Any

import numpy as np

from edatoolbox._presentation.summary import summary_html, summary_text
from edatoolbox._results.frozen import frozen
from edatoolbox._spec.schema import FORMAT_VERSION
from edatoolbox._spec.spec import Spec
from edatoolbox._version import __version__

_PLAIN = frozenset({str, int, bool, type(None)})


@frozen
class Result:
    """`failures` are the targets and checks that it fails, as sentences; it has passed only if
    there are none. `spec` is the coupler that was solved, with every size and capacitor explicit."""

    solver: str
    failures: tuple[str, ...] = ()
    warnings: tuple[str, ...]
    spec: Spec = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """What ``--json`` prints: SI units and radians."""
        return stamped(jsonable(self))

    def _record(self) -> dict[str, Any]:
        """The same, to be read and not changed."""
        return self.to_dict()

    def __str__(self) -> str:
        return summary_text(self._record())

    def _repr_html_(self) -> str:
        return summary_html(self._record())


def stamped(record: Mapping[str, Any]) -> dict[str, Any]:
    """`record`, saying which format and which release it is from."""
    return {"format_version": FORMAT_VERSION, "version": __version__, **record}


def jsonable(value: Any) -> Any:
    """`value` in JSON's types. Private fields are left out, and NaN and infinity become None."""
    kind: type = type(value)
    if kind in _PLAIN:
        return value
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, list | tuple):
        return [jsonable(item) for item in value]
    if isinstance(value, Spec):
        return value.to_dict()
    if (names := public_fields(kind)) is not None:
        return json_fields(value, names)
    if isinstance(value, Mapping):
        return {key: jsonable(item) for key, item in value.items()}
    return jsonable(value.item()) if isinstance(value, np.generic) else value


def json_fields(record: Any, names: Iterable[str]) -> dict[str, Any]:
    """Those fields of a dataclass. A study has tens of thousands, and most need no change."""
    found = {}
    for name in names:
        own = getattr(record, name)
        is_ready = math.isfinite(own) if type(own) is float else type(own) in _PLAIN
        found[name] = own if is_ready else jsonable(own)
    return found


@cache
def public_fields(kind: type) -> tuple[str, ...] | None:
    """None unless `kind` is a dataclass."""
    if not is_dataclass(kind):
        return None
    return tuple(each.name for each in fields(kind) if not each.name.startswith("_"))


def flattened(record: Mapping[str, Any]) -> dict[str, Any]:
    """One record, with the names that `columns_of` gives."""
    return {name: value for name, (value,) in columns_of([record]).items()}


def columns_of(records: Sequence[Mapping[str, Any]]) -> dict[str, Sequence[Any]]:
    """Nested names are joined by "_". Lists of words are joined; tables and matrices count from one.
    What a record lacks is NaN."""
    columns: dict[str, Sequence[Any]] = {}

    def add(parts: Sequence[Mapping[Any, Any]], prefix: str) -> None:
        keys = list(parts[0])
        if all(list(part) == keys for part in parts):
            by_key: Iterable[Sequence[Any]] = zip(*[part.values() for part in parts], strict=True)
        else:
            keys = list(dict.fromkeys(chain.from_iterable(parts)))
            by_key = ([part.get(key, math.nan) for part in parts] for key in keys)
        for key, values in zip(keys, by_key, strict=True):
            name, kinds = f"{prefix}{key}", set(map(type, values))
            if dict in kinds:
                add([own if type(own) is dict else {} for own in values], name + "_")
            elif list not in kinds:
                columns[name] = values
            elif prefix.endswith("_matrix_") or any(map(_is_table, values)):
                add(
                    [dict(enumerate(own, 1)) if type(own) is list else {} for own in values],
                    name + "_",
                )
            else:
                columns[name] = [
                    "; ".join(map(str, own)) if type(own) is list else own for own in values
                ]

    if records:
        add(records, "")
    return columns


def _is_table(value: Any) -> bool:
    return type(value) is list and bool(value) and type(value[0]) in (dict, list)
