"""What lies behind a spec: its checked tables, and the recipes for its pads."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from edatoolbox._errors import SpecError
from edatoolbox._model.buildability import collision
from edatoolbox._model.coupler import Coupler, Pad, Port, Position
from edatoolbox._spec.checking import checked
from edatoolbox._spec.connections import with_parts
from edatoolbox._spec.known_coils import needs_geometry
from edatoolbox._spec.need_rules import envelope_warnings
from edatoolbox._spec.pad_recipe import PadRecipe
from edatoolbox._spec.pad_writing import sized_table
from edatoolbox._spec.ranges import POSE_KINDS
from edatoolbox._spec.schema import FORMAT_VERSION, SpecTable


@dataclass(frozen=True)
class Plan:
    """`source` is the file that it came from, and `earlier` the plan that it was made from.

    A design goes through three plans: as given, `sized`, and then `frozen`.
    """

    table: SpecTable
    recipes: tuple[PadRecipe, ...]
    warnings: tuple[str, ...]
    source: Path | None = None
    earlier: "Plan | None" = None

    @property
    def has_unknowns(self) -> bool:
        return any(recipe.has_unknowns for recipe in self.recipes)

    @property
    def is_need(self) -> bool:
        """Whether its circuit's power is to decide some winding's turns, size or wire."""
        return any(own.wanted for recipe in self.recipes for own in recipe.windings)

    @property
    def has_checks(self) -> bool:
        """Whether a design from it is to be checked over an envelope."""
        return self.is_need or bool(self.table.envelope or self.table.limits)

    @property
    def has_geometry(self) -> bool:
        """False for coils that are given by their inductance and resistance."""
        return bool(self.recipes)

    def require_geometry(self, what: str) -> None:
        if not self.has_geometry:
            raise needs_geometry(what)

    @property
    def is_driven(self) -> bool:
        """Whether any current flows."""
        currents = [own.table.current for recipe in self.recipes for own in recipe.windings]
        return bool((self.table.circuit and self.table.circuit.has_source) or any(currents))

    @property
    def is_regulated(self) -> bool:
        """Whether its circuit is to hold a power. Tuning solves the spec's own position, so every
        command then knows if that fails."""
        return bool(self.table.circuit and self.table.circuit.power)

    @property
    def history(self) -> list["Plan"]:
        """From the plan as it was given, to this one."""
        return [*(self.earlier.history if self.earlier else []), self]

    def document(self) -> dict[str, Any]:
        given = self.table.model_dump(exclude_unset=True, exclude_none=True)
        return {"format_version": FORMAT_VERSION} | given

    def assembled(self, pads: Sequence[Pad] = ()) -> Coupler:
        """`pads`, by default each recipe's smallest, in position; they may collide."""
        self.require_geometry("this")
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

    def output_port(self, coupler: Coupler) -> Port | None:
        """The winding that delivers the output: the secondary's only one, or that of [output]."""
        recipes = self.recipes[1].windings if self.recipes[1:] else ()
        ports = zip(coupler.ports_of("secondary"), recipes, strict=True)
        serving = [port for port, recipe in ports if recipe.serves_output]
        return serving[0] if serving else coupler.sole_port("secondary")

    def sized(self, pads: Sequence[Pad]) -> "Plan":
        """This plan with `pads` in it: every size is given, and no target inductance is left."""
        document = self.document() | {"search": None}  # its paths are those of the spec as given
        for pad, recipe in zip(pads, self.recipes, strict=True):
            document[recipe.role] = sized_table(pad, recipe)
        return replace(plan_from(document), source=self.source, earlier=self)

    def frozen(self, parts: Mapping[str, float]) -> "Plan":
        """This plan with the values of its circuit's `parts` in it, so that none is tuned again."""
        document = self.document()
        if parts:
            document["circuit"] = with_parts(self.table, parts)
        return replace(self, table=checked(document)[0] if parts else self.table, earlier=self)

    def moved(self, pose: Mapping[str, float]) -> "Plan":
        """This plan with those keys of [position] changed. It is another design, with no history."""
        document = self.document()
        document["position"] |= {key: POSE_KINDS[key].format(value) for key, value in pose.items()}
        warnings = tuple(dict.fromkeys(w for plan in self.history for w in plan.warnings))
        return replace(plan_from(document), warnings=warnings, source=self.source)


def plan_from(document: Mapping[str, Any]) -> Plan:
    """Checks a spec's keys. Raises SpecError with every fault that it finds."""
    table, recipes = checked(document)
    warnings = [w for recipe in recipes for own in recipe.windings for w in own.wiring.warnings]
    plan = Plan(table, recipes, tuple(warnings))
    if recipes and not plan.has_unknowns:
        plan.coupler()
    return replace(plan, warnings=(*warnings, *_thermal_warnings(plan), *envelope_warnings(table)))


def _thermal_warnings(plan: Plan) -> Iterator[str]:
    if plan.table.thermal and not plan.is_driven:
        yield (
            '[thermal] has no effect, since no current flows; give primary.current = "10 A rms", or a '
            "[circuit] with a source"
        )
    elif plan.table.thermal and "temperature" in plan.table.model_fields_set:
        yield (
            "temperature sets only the inductances and the tuning, since [thermal] finds how hot each "
            "part is; remove it, and give the air's as thermal.ambient"
        )
