"""The spec, as users hold it, and what the jobs read from it."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from edatoolbox._errors import SpecError
from edatoolbox._model.buildability import collision
from edatoolbox._model.coupler import Coupler, Pad, Position
from edatoolbox._spec.checking import checked
from edatoolbox._spec.fields import folded
from edatoolbox._spec.recipe import Recipe
from edatoolbox._spec.schema import FORMAT_VERSION, SpecTable
from edatoolbox._spec.toml_text import read_document
from edatoolbox._spec.writing import explicit_table, toml_text


class Spec:
    """A checked, unchanging description of a coupler.

    It takes the keys of a spec file, with its tables as dictionaries::

        Spec(frequency="85 kHz", primary={"shape": "spiral", "turns": 10, ...})

    and raises `SpecError` with every fault that it finds.
    """

    def __init__(self, /, **keys: Any) -> None:
        table, recipes = checked(keys)
        warnings = tuple(warning for recipe in recipes for warning in recipe.wiring.warnings)
        self._plan = Plan(table, recipes, warnings)
        if not self._plan.has_unknowns:
            self._plan.coupler()

    def to_dict(self) -> dict[str, Any]:
        """The keys that were given, spelt in the standard way."""
        return self._plan.document()

    def to_toml(self) -> str:
        """The text of a spec file that reads back as this spec."""
        return toml_text(self.to_dict())

    def replace(self, /, **changes: Any) -> "Spec":
        """A copy with `changes` merged in, table by table. None removes a key."""
        return Spec(**_merged(self.to_dict(), changes))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Spec) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash(self._plan.table.frequency // 1)

    def __repr__(self) -> str:
        return f"Spec(**{self.to_dict()!r})"


SpecSource = Spec | str | os.PathLike[str]


def load(path: str | os.PathLike[str]) -> Spec:
    """Reads and checks a spec file. Raises `SpecError`, naming the file, for any fault."""
    try:
        document, warnings = read_document(Path(path))
        spec = Spec(**document)
    except SpecError as error:
        raise SpecError(*error.problems, source=os.fspath(path)) from None
    plan = spec._plan
    spec._plan = replace(plan, warnings=(*warnings, *plan.warnings), source=Path(path).resolve())
    return spec


@dataclass(frozen=True)
class Plan:
    """What lies behind a `Spec`. `source` is the file that it came from, and `given` the keys of
    the spec that it was designed from, if any."""

    table: SpecTable
    recipes: tuple[Recipe, ...]
    warnings: tuple[str, ...]
    source: Path | None = None
    given: Mapping[str, Any] | None = None

    @property
    def has_unknowns(self) -> bool:
        return any(recipe.unknown for recipe in self.recipes)

    def document(self) -> dict[str, Any]:
        given = self.table.model_dump(exclude_unset=True, exclude_none=True)
        return {"format_version": FORMAT_VERSION} | given

    def spec(self) -> Spec:
        spec = Spec.__new__(Spec)
        spec._plan = self
        return spec

    def assembled(self, pads: Sequence[Pad] = ()) -> Coupler:
        """`pads`, by default each recipe's smallest, in position; they may collide."""
        table = self.table
        position = Position(**dict(table.position)) if table.position else None
        pads = pads or [recipe.pad() for recipe in self.recipes]
        return Coupler(table.frequency, tuple(pads), position, table.temperature)

    def coupler(self, pads: Sequence[Pad] = ()) -> Coupler:
        """As `assembled`, but refuses pads that collide."""
        coupler = self.assembled(pads)
        if problem := collision(coupler):
            raise SpecError(problem)
        return coupler

    def explicit(self, pads: Sequence[Pad]) -> Spec:
        """This spec with `pads` in it, every size given and no target left."""
        document = self.document()
        document.pop("output", None)
        for pad, recipe in zip(pads, self.recipes, strict=True):
            document[recipe.role] = explicit_table(pad, recipe)
        spec = Spec(**document)
        spec._plan = replace(spec._plan, source=self.source, given=self.document())
        return spec


def plan_of(spec: SpecSource) -> Plan:
    """The plan of a spec, or of the spec file at a path."""
    if not isinstance(spec, Spec | str | os.PathLike):
        raise SpecError(f"a {type(spec).__name__} is not a spec; give a Spec, or a file's path")
    return (spec if isinstance(spec, Spec) else load(spec))._plan


def _merged(table: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(table)
    for typed, value in changes.items():
        key = typed if typed in merged else folded(typed)
        both_tables = isinstance(value, Mapping) and isinstance(merged.get(key), Mapping)
        merged[key] = _merged(merged[key], value) if both_tables else value
    return {key: value for key, value in merged.items() if value is not None}
