"""Any numeric key of a spec, named by its path: "frequency", "secondary.plates[1].thickness"."""

import copy
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, get_args, get_origin

from edatoolbox._errors import SpecError
from edatoolbox._spec.fields import Table, Value
from edatoolbox._spec.messages import shown
from edatoolbox._spec.plan import Plan
from edatoolbox._spec.quantities import LENGTH, Kind
from edatoolbox._spec.schema import SpecTable
from edatoolbox._spec.spelling import folded, meant

Document = dict[str, Any]
Steps = tuple[str | int, ...]

_MOST_SUGGESTED = 6


@dataclass(frozen=True)
class NumericKey:
    """`steps` lead to it through a spec's tables and lists. A pure number has no `kind`."""

    steps: Steps
    kind: Kind | None = field(compare=False)
    is_count: bool

    @property
    def path(self) -> str:
        """As messages write it, with a list's entries counted from one."""
        parts = (f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in self.steps)
        return "".join(parts)[1:]

    def written(self, value: float) -> str | float:
        """`value`, which is in SI units and peak, as a spec holds it."""
        if self.kind:
            return self.kind.format(value)
        return round(value) if self.is_count else float(value)

    def value_in(self, table: SpecTable) -> float | None:
        """Its own or its default; None if it has neither, or is not one number."""
        found: Any = table
        for step in self.steps:
            is_table = isinstance(found, Table)
            found = getattr(found, str(step), None) if is_table else _entry(found, step)
        return float(found) if isinstance(found, int | float) else None

    def is_in(self, document: Mapping[str, Any]) -> bool:
        found: Any = document
        for step in self.steps:
            found = _entry(found, step)
        return found is not None


def numeric_key(typed: object, document: Mapping[str, Any]) -> NumericKey:
    """The key of that spec which `typed` names, given or not. The end of a path will do, if it is
    the end of just one. A winding may go by its name: "secondary.windings[Q].turns"."""
    keys = list(_keys_under(SpecTable, document, ()))
    words = [folded(word) for word in re.split(r"[.\[\]]+", str(typed).strip("\"' ")) if word]
    ending = [key for key in keys if words and _ends_with(key, words, document)]
    whole = [key for key in ending if len(key.steps) == len(words)]
    of_position = [key for key in ending if key.steps[0] == "position"]
    given = [key for key in ending if key.is_in(document)]
    # "diameter" must not pass for the wire's, just because the winding's is left to be found.
    depth = min((len(key.steps) for key in given), default=0)
    nearer = [key for key in ending if len(key.steps) < depth]
    found = whole or of_position or [*nearer, *given] or ending
    if len(found) == 1:
        return found[0]
    if found:
        raise SpecError(f"{shown(typed)} could be several keys; write one of: {_listed(found)}")
    last = words[-1] if words else ""
    name = meant(last, {str(key.steps[-1]) for key in keys})
    alike = [key for key in keys if key.steps[-1] == name] or [
        key for key in keys if last in str(key.steps[-1]).split("_")
    ]
    alike = [key for key in alike if key.is_in(document)] or alike
    examples = alike or [key for key in keys if key.is_in(document)]
    raise SpecError(
        f"{shown(typed)} is not a numeric key of this spec; write one such as: {_listed(examples)}"
    )


def with_values(document: Mapping[str, Any], values: Mapping[NumericKey, float]) -> Document:
    """A copy of a spec's keys, with those changed. It has yet to be checked."""
    changed = copy.deepcopy(dict(document))
    for key, value in values.items():
        table: Any = changed
        for step in key.steps[:-1]:
            if not isinstance(table := _entry(table, step), dict | list | tuple):
                raise SpecError(f"{key.path}: the spec has no table for it; add one")
        table[key.steps[-1]] = key.written(value)
    return changed


def with_materials_written_out(plan: Plan, keys: list[NumericKey]) -> tuple[Document, list[str]]:
    """The plan's keys, with a table for each named material that one of `keys` reaches into; and a
    warning for each built-in one, since a table cannot hold its curves."""
    document, warnings = plan.document(), []
    for key in keys:
        if key.steps[1:2] != ("plates",) or key.steps[3] != "material":
            continue
        role, index = str(key.steps[0]), int(key.steps[2])
        plate = document[role]["plates"][index]
        if not isinstance(name := plate["material"], str):
            continue
        own = {folded(each): table for each, table in document.get("materials", {}).items()}
        if folded(name) in own:
            plate["material"] = copy.deepcopy(own[folded(name)])
            continue
        material = plan.assembled().pads[role == "secondary"].plates[index].material
        permeability = material.permeability_at(plan.table.frequency)
        plate["material"] = {
            "relative_permeability": permeability.real,
            "imaginary_permeability": abs(permeability.imag),
            "conductivity": material.conductivity,
            "temperature_coefficient": material.temperature_coefficient,
            "density": material.density,
            "saturation": material.saturation,
            "thermal_conductivity": material.heat_conductivity,
            "curie_temperature": material.curie_temperature,
        }
        if material.is_magnetic:
            warnings.append(
                f"to change {key.path}, {shown(name)} is taken as a material of your own, with one "
                "permeability at every frequency and no core loss"
            )
    return document, warnings


def _keys_under(table: type[Table], given: Mapping[str, Any], steps: Steps) -> Iterator[NumericKey]:
    """The numeric keys of `table`, and of each table that is `given` under it."""
    for name, declared in table.model_fields.items():
        parts = [*declared.metadata, *_parts_of(declared.annotation)]
        tables = [part for part in parts if isinstance(part, type) and issubclass(part, Table)]
        here, own = (*steps, name), given.get(name)
        if tables and own is not None:
            entries = {here: own}
            if isinstance(own, list | tuple) or get_origin(declared.annotation) is dict:
                listed = own.items() if isinstance(own, Mapping) else enumerate(own)
                entries = {(*here, step): entry for step, entry in listed}
            for path, entry in entries.items():
                keys = entry if isinstance(entry, Mapping) else {}  # a material may be just a name
                fitting = [each for each in tables if set(keys) <= set(each.model_fields)]
                yield from _keys_under(fitting[-1] if keys else tables[0], keys, path)
        elif (float in parts or int in parts) and name != "format_version":
            kind = next((part.kind for part in parts if isinstance(part, Value)), None)
            # One pitch for all layers is a length, though the key also takes a list.
            yield NumericKey(here, LENGTH if name == "layer_pitch" else kind, float not in parts)


def _parts_of(annotation: Any) -> Iterator[Any]:
    yield annotation
    for argument in get_args(annotation):
        yield from _parts_of(argument)


def _ends_with(key: NumericKey, words: list[str], document: Mapping[str, Any]) -> bool:
    found: Any = document
    spellings = []
    for step in key.steps:
        found = _entry(found, step)
        is_listed = isinstance(step, int)
        name = _entry(found, "name") if is_listed else None
        spellings.append({folded(int(step) + 1 if is_listed else step), folded(name or "")})
    ends = spellings[-len(words) :]
    return len(ends) == len(words) and all(map(set.__contains__, ends, words))


def _entry(within: Any, step: str | int) -> Any:
    if isinstance(within, Mapping):
        return within.get(step)
    is_listed = isinstance(within, list | tuple) and isinstance(step, int) and step < len(within)
    return within[step] if is_listed else None


def _listed(keys: list[NumericKey]) -> str:
    return ", ".join(key.path for key in keys[:_MOST_SUGGESTED])
