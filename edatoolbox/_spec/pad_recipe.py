"""A pad as its spec leaves it: a recipe for each winding, and plates that may follow their size."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from edatoolbox._errors import SpecError
from edatoolbox._model.buildability import overlap_problems
from edatoolbox._model.coupler import TOUCHING, Pad
from edatoolbox._model.windings import Winding
from edatoolbox._spec.messages import missing, shown
from edatoolbox._spec.need_rules import wanted_of
from edatoolbox._spec.pad_schema import PadTable, WindingTable
from edatoolbox._spec.plates import Materials, plates_of, plates_problems
from edatoolbox._spec.schema import OutputTable
from edatoolbox._spec.spelling import folded, suggestion
from edatoolbox._spec.winding_recipe import WindingRecipe, winding_recipe
from edatoolbox._units import millimetres


@dataclass(frozen=True)
class PadRecipe:
    table: PadTable
    role: str
    windings: tuple[WindingRecipe, ...]
    materials: Materials

    @property
    def has_unknowns(self) -> bool:
        return bool(self.decoupled) or any(recipe.is_open for recipe in self.windings)

    @property
    def decoupled(self) -> tuple[int, int] | None:
        """The indices of the two windings that `decouple` names."""
        if self.table.decouple is None:
            return None
        names = [folded(name) for name in self.table.winding_names]
        first, second = (names.index(folded(name)) for name in self.table.decouple)
        return first, second

    def pad(self, windings: Sequence[Winding] = ()) -> Pad:
        """The pad with `windings` on it; by default, each the smallest that the spec allows."""
        return self._wound_with(tuple(windings)) if windings else self._smallest

    @cached_property
    def _smallest(self) -> Pad:
        return self._wound_with(tuple(recipe.winding() for recipe in self.windings))

    def _wound_with(self, windings: tuple[Winding, ...]) -> Pad:
        return Pad(windings, plates_of(self.table.plates, self.materials, windings))


def pad_recipe(
    table: PadTable,
    role: str,
    frequency: float,
    materials: Materials,
    output: OutputTable | None = None,
    *,
    has_power: bool = False,
) -> PadRecipe:
    """Raises SpecError with every fault of the pad. `output` is what the pad is to deliver. If its
    circuit `has_power` to deliver, that decides what a winding leaves open."""
    problems = _layout_problems(table, role)
    tables = [] if problems else _named_windings(table, role)
    recipes = []
    for path, name, own in tables:
        serves = output is not None and (len(tables) == 1 or folded(output.winding) == folded(name))
        try:
            wanted = wanted_of(own) if has_power and not serves else frozenset()
            recipes.append(
                winding_recipe(own, path, name, frequency, output if serves else None, wanted)
            )
        except SpecError as error:
            problems += error.problems
    names = [folded(name) for _, name, _ in tables]
    problems += [
        f"{path}.name = {shown(name)}: an earlier winding of the {role} has that name; rename one"
        for index, (path, name, _) in enumerate(tables)
        if names[index] in names[:index]
    ]
    problems += _decouple_problems(table, role)
    problems += plates_problems(table.plates, role, materials, has_winding=not table.is_bare)
    if problems:
        raise SpecError(*problems)
    recipe = PadRecipe(table, role, tuple(recipes), materials)
    if recipe.decoupled:
        first, second = sorted(recipe.decoupled, key=lambda index: table.windings[index].depth)
        if (back := recipes[first].winding().back) > table.windings[second].depth + TOUCHING:
            raise SpecError(
                f"{role}.decouple: the two windings must cross to be decoupled, but lie at one depth; "
                f'give {recipes[second].path} a depth of at least "{millimetres(back, 9)}"'
            )
    # What is still to be designed is kept clear of the other parts by its search.
    if not recipe.has_unknowns and (overlaps := overlap_problems(recipe.pad(), role)):
        raise SpecError(*overlaps)
    return recipe


def _layout_problems(table: PadTable, role: str) -> list[str]:
    """A pad has its own winding keys, or a list of windings, or, as a secondary, plates alone."""
    if table.windings:
        values = table.model_dump()
        return [
            f"{role}.{key} = {shown(values[key])}: this pad lists its windings; move the key "
            f"under the [[{role}.windings]] that it is for"
            for key in table.own_winding_keys
        ]
    if table.is_bare and table.plates and role == "secondary":
        return []
    if table.shape:
        return []
    return [missing((role, "shape"))] + [missing((role, "wire"))] * (
        not (table.wire or table.trace)
    )


def _decouple_problems(table: PadTable, role: str) -> list[str]:
    if table.decouple is None:
        return []
    key, names = f"{role}.decouple = {shown(table.decouple)}", table.winding_names
    by_name = dict(zip(map(folded, names), table.windings, strict=True))
    if len(names) < 2:
        return [f"{key}: the pad needs two [[{role}.windings]] or more; add them, or remove it"]
    if unknown := [name for name in table.decouple if folded(name) not in by_name]:
        return [f"{key}: there is no winding {shown(unknown[0])}; {suggestion(unknown[0], names)}"]
    centres = {(w.offset_x, w.offset_y) for w in (by_name[folded(name)] for name in table.decouple)}
    if len(centres) == 1:
        return [
            f"{key}: they share one centre; give them offsets, as a first guess of where they lie"
        ]
    return []


def _named_windings(table: PadTable, role: str) -> list[tuple[str, str | None, WindingTable]]:
    """Each winding's path in the spec, its name and its keys."""
    if table.windings:
        return [
            (f"{role}.windings[{index + 1}]", name, table.windings[index])
            for index, name in enumerate(table.winding_names)
        ]
    keys = {key: getattr(table, key) for key in table.own_winding_keys}
    return [(role, None, WindingTable.model_construct(**keys))] if keys else []
