"""What all results share: their verdict, and their form as JSON."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, is_dataclass
from functools import cache, lru_cache
from typing import Any

import numpy as np

from edatoolbox._presentation.summary import summary_html, summary_text
from edatoolbox._spec.schema import FORMAT_VERSION
from edatoolbox._spec.spec import Spec
from edatoolbox._version import __version__

_PLAIN = frozenset({str, int, bool, type(None)})
_NESTED = frozenset({dict, list})


@dataclass(frozen=True, kw_only=True)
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
    """Nested names are joined by "_". Lists of words are joined; tables and matrices count from one."""
    flat: dict[str, Any] = {}

    def add(keys: Iterable[object], values: Iterable[Any], prefix: str) -> None:
        for name, value in zip(_prefixed(prefix, tuple(keys)), values, strict=True):
            if type(value) not in _NESTED:
                flat[name] = value
            elif type(value) is dict:
                add(value, value.values(), name + "_")
            elif value and (prefix.endswith("_matrix_") or type(value[0]) in _NESTED):
                add(range(1, len(value) + 1), value, name + "_")
            else:
                flat[name] = "; ".join(map(str, value))

    add(record, record.values(), "")
    return flat


@lru_cache(maxsize=256)
def _prefixed(prefix: str, keys: tuple[object, ...]) -> list[str]:
    """Every row of a study has the same names."""
    return [f"{prefix}{key}" for key in keys]
