"""What all results share: their verdict, and their form as JSON."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, is_dataclass
from typing import Any

import numpy as np

from edatoolbox._presentation.summary import summary_html, summary_text
from edatoolbox._spec.schema import FORMAT_VERSION
from edatoolbox._spec.spec import Spec
from edatoolbox._version import __version__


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

    def __str__(self) -> str:
        return summary_text(self.to_dict())

    def _repr_html_(self) -> str:
        return summary_html(self.to_dict())


def stamped(record: Mapping[str, Any]) -> dict[str, Any]:
    """`record`, saying which format and which release it is from."""
    return {"format_version": FORMAT_VERSION, "version": __version__, **record}


def jsonable(value: Any) -> Any:
    """`value` in JSON's types. Private fields are left out, and NaN and infinity become None."""
    if type(value) is float:  # most values are, and a study has thousands
        return value if math.isfinite(value) else None
    if value is None or type(value) is str:
        return value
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


def flattened(record: Mapping[str, Any], prefix: str = "", is_row: bool = False) -> dict[str, Any]:
    """Nested names are joined by "_". Lists of words are joined; tables and matrices count from one."""
    flat: dict[str, Any] = {}
    for key, value in record.items():
        if isinstance(value, list) and value and (isinstance(value[0], dict | list) or is_row):
            value = {str(number): item for number, item in enumerate(value, 1)}
        if isinstance(value, dict):
            flat |= flattened(value, f"{prefix}{key}_", is_row=key.endswith("_matrix"))
        else:
            flat[prefix + key] = "; ".join(map(str, value)) if isinstance(value, list) else value
    return flat
