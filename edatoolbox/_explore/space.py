"""The designs that a spec's [search] spans."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice, product
from typing import Any

from algorithms.pareto_search import Point
from edatoolbox._errors import SpecError
from edatoolbox._explore.axes import LISTED, Axis, axis_of
from edatoolbox._explore.objectives import objectives_of
from edatoolbox._explore.variants import variant
from edatoolbox._spec.messages import shown
from edatoolbox._spec.paths import Document, numeric_key, with_materials_written_out
from edatoolbox._spec.plan import Plan
from edatoolbox._spec.spelling import folded, meant

MOST_KEYS = 16
_MOST_PROBED = 200  # combinations of choices, among which each key must have some effect
_EXAMPLE = '"secondary.turns" = [3, 8]'


@dataclass(frozen=True)
class Space:
    """`base` is the spec without its [search]."""

    base: Document
    axes: tuple[Axis, ...]
    objectives: tuple[str, ...]
    warnings: tuple[str, ...]

    def document(self, point: Point) -> Document:
        chosen = zip(self.axes, point, strict=True)
        return variant(self.base, [(axis.key.steps, axis.written[own]) for axis, own in chosen])

    def idle_axes(self, point: Point) -> list[int]:
        """Those that mean nothing for that design, as an LCC's inductor does in a series network."""
        if all(axis.is_numeric for axis in self.axes):
            return []
        own = self.document(point)
        return [
            index
            for index, axis in enumerate(self.axes)
            if axis.written[1:]
            and own == self.document((*point[:index], int(not point[index]), *point[index + 1 :]))
        ]

    def first_alike(self, point: Point) -> Point:
        idle = self.idle_axes(point)
        return tuple(0 if index in idle else own for index, own in enumerate(point))

    def values(self, point: Point) -> dict[str, Any]:
        """By each key's path, in SI units. One that is idle has None."""
        idle = self.idle_axes(point)
        return {
            axis.path: None if index in idle else axis.values[point[index]]
            for index, axis in enumerate(self.axes)
        }


def space_of(plan: Plan) -> Space:
    """Raises SpecError with every fault of the spec's [search]."""
    if plan.table.search is None:
        raise SpecError(f"explore needs a [search] table; add one, with a range such as {_EXAMPLE}")
    entries = list(_entries(plan.table.search, ""))
    named = next((given for typed, given in entries if folded(typed) == "objectives"), None)
    entries = [(typed, given) for typed, given in entries if folded(typed) != "objectives"]
    if not entries:
        raise SpecError(f"[search] varies no key; add a range, such as {_EXAMPLE}")
    if len(entries) > MOST_KEYS:
        raise SpecError(f"[search]: {len(entries)} keys are over the limit; keep to {MOST_KEYS}")
    base, warnings = _base_of(plan, [typed for typed, _ in entries])
    axes, problems = _axes_of(entries, base)
    try:
        objectives = objectives_of(named, plan, [axis.path for axis in axes])
    except SpecError as error:
        problems += error.problems
    if problems:
        raise SpecError(*problems)
    space = Space(base, tuple(axes), objectives, (*warnings, *_held_parts(base, axes)))
    _refuse_idle_keys(space)
    return space


def _entries(table: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
    """TOML nests a path that is not quoted."""
    for key, given in table.items():
        if isinstance(given, Mapping) and given and list(given) != [LISTED]:
            yield from _entries(given, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", [] if given == {} else given


def _base_of(plan: Plan, paths: list[str]) -> tuple[Document, list[str]]:
    keys = []
    for typed in paths:
        with suppress(SpecError):  # it is a choice, or its fault is told later
            keys.append(numeric_key(typed, plan.document()))
    document, warnings = with_materials_written_out(plan, keys)
    del document["search"]
    return document, warnings


def _axes_of(entries: list[tuple[str, Any]], base: Document) -> tuple[list[Axis], list[str]]:
    """In the spec's order. Short paths are read first, since their choices may bring other keys."""
    documents, axes, problems = [base], dict[int, Axis](), []
    for index in sorted(range(len(entries)), key=lambda row: entries[row][0].count(".")):
        typed, given = entries[index]
        if meant(typed, ["objectives"]):
            problems.append(f'search.{typed}: unknown key; did you mean "objectives"?')
            continue
        try:
            axis = axis_of(typed, given, documents)
        except SpecError as error:
            problems += error.problems
            continue
        if any(axis.key == other.key for other in axes.values()):
            problems.append(f"search.{shown(typed)}: {axis.path} is given twice; keep one")
        axes[index] = axis
        if not axis.is_numeric:
            documents += [variant(base, [(axis.key.steps, own)]) for own in axis.written]
    return [axes[index] for index in sorted(axes)], problems


def _held_parts(base: Document, axes: list[Axis]) -> Iterator[str]:
    circuit, varied = base.get("circuit", {}), {axis.path for axis in axes}
    tables = {"circuit": circuit} | {
        f"circuit.windings[{n}]": own for n, own in enumerate(circuit.get("windings", ()), 1)
    }
    given = [f"{at}.{key}" for at, own in tables.items() for key in own if "capacitance" in key]
    if held := [path for path in given if path not in varied]:
        yield (
            f"every design keeps the spec's {' and '.join(held)}, whatever its coils; remove "
            f"{'them' if held[1:] else 'it'} to have each design tuned"
        )


def _refuse_idle_keys(space: Space) -> None:
    choices = [range(1 if axis.is_numeric else len(axis.written)) for axis in space.axes]
    points = list(islice(product(*choices), _MOST_PROBED + 1))
    if len(points) > _MOST_PROBED:
        return
    if idle := sorted(set.intersection(*(set(space.idle_axes(point)) for point in points))):
        raise SpecError(
            *(
                f"search.{shown(space.axes[index].path)}: no shape, topology or layout among the "
                "choices uses that key; remove it, or add a choice that does"
                for index in idle
            )
        )
