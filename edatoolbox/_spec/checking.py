"""Checks a whole spec, and reports all of its faults at once."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from pydantic import ValidationError

from edatoolbox._errors import SpecError
from edatoolbox._model.coupler import ROLES
from edatoolbox._spec.connections import circuit_problems
from edatoolbox._spec.known_coils import known_coil_problems
from edatoolbox._spec.messages import problems_in, shown
from edatoolbox._spec.need_rules import need_problems
from edatoolbox._spec.numbers import parse_number
from edatoolbox._spec.pad_recipe import PadRecipe, pad_recipe
from edatoolbox._spec.pad_schema import PadTable
from edatoolbox._spec.schema import FORMAT_VERSION, OutputTable, SpecTable
from edatoolbox._spec.spelling import folded, suggestion
from edatoolbox._spec.thermal_schema import thermal_problems


def checked(document: Mapping[str, Any]) -> tuple[SpecTable, tuple[PadRecipe, ...]]:
    """The spec's tables and its pads' recipes; SpecError if it has any fault."""
    keys = {folded(key): value for key, value in document.items()}
    refuse_newer_format(keys)
    try:
        table = SpecTable.model_validate(document)
    except ValidationError as error:
        raise SpecError(*problems_in(error), *_problems_of_readable_pads(keys)) from None

    problems, recipes = _problems_between_tables(table), []
    has_power = bool(table.circuit and table.circuit.power)
    for role, pad in table.pads.items():
        output = table.output if role == "secondary" else None
        try:
            recipes.append(
                pad_recipe(pad, role, table.frequency, table.materials, output, has_power=has_power)
            )
        except SpecError as error:
            problems += error.problems
    if problems:
        raise SpecError(*problems)
    return table, tuple(recipes)


def refuse_newer_format(keys: Mapping[str, Any]) -> None:
    """Comes first, since a later format's keys would otherwise be reported as misspelt."""
    version = 0.0
    with suppress(ValueError):
        version = parse_number(keys.get("format_version"))
    if version > FORMAT_VERSION:
        raise SpecError(
            f"format_version = {version:g}: the file is from a newer edatoolbox, and this one "
            f"reads format {FORMAT_VERSION}; upgrade edatoolbox"
        )


def _problems_of_readable_pads(keys: Mapping[str, Any]) -> list[str]:
    """A misspelt key in one table must not hide turns that do not fit in another."""
    if "materials" in keys:  # they may be what is at fault, and the plates need them
        return []
    problems: list[str] = []
    for role in ROLES:
        try:
            pad = PadTable.model_validate(keys.get(role))
            if pad.own_winding_keys == ["inductance"]:  # a known coil, whose fault is already told
                continue
            wires = [own.wire for own in (pad, *pad.windings)]
            serves_output = role == "secondary" and "output" in keys
            output = OutputTable.model_validate(keys["output"]) if serves_output else None
            # A designed wire needs the frequency, which may be at fault too.
            if not any(wire and wire.current_density for wire in wires):
                pad_recipe(pad, role, 1.0, {}, output, has_power="circuit" in keys)
        except ValidationError:
            continue
        except SpecError as error:
            problems += error.problems
    return problems


def _problems_between_tables(table: SpecTable) -> list[str]:
    problems = [*known_coil_problems(table), *(circuit_problems(table) if table.circuit else ())]
    problems += need_problems(table)
    if table.known_coils:
        return problems
    if table.secondary and not table.position:
        problems.append('position.gap is missing; add a [position] table with gap = "20 mm"')
    for key in ("position", "output"):
        if getattr(table, key) and not table.secondary:
            problems.append(f"[{key}] needs a second pad; add a [secondary] table, or remove it")
    problems += _output_problems(table.output, table) if table.output else []
    problems += thermal_problems(table.thermal, list(table.pads)) if table.thermal else []
    names = [folded(name) for name in table.materials]
    if len(set(names)) < len(names):
        problems.append("two [materials] names differ only in letter case; rename one")
    return problems


def _output_problems(output: OutputTable, table: SpecTable) -> list[str]:
    problems, primary, secondary = [], table.pads["primary"], table.pads.get("secondary")
    minimums = [key for key in OutputTable.model_fields if key != "winding"]
    if not output.model_fields_set - {"winding"}:
        problems.append(f"[output] is empty; give any of: {', '.join(minimums)}")
    if not any(own.current for own in (primary, *primary.windings)):
        where = "primary.windings[1]" if primary.windings else "primary"
        problems.append(f'[output] needs the primary\'s current; add {where}.current = "10 A rms"')
    if secondary is None:
        return problems
    names = secondary.winding_names
    if secondary.is_bare:
        problems.append(
            "[output] needs a winding on the secondary; give it one, or remove [output]"
        )
    elif output.winding is None and len(names) > 1:
        problems.append(
            f"[output] must say which winding delivers it; add winding = {shown(names[0])}"
        )
    elif output.winding is not None and folded(output.winding) not in map(folded, names):
        way_out = suggestion(output.winding, names) if names else "remove it"
        problems.append(
            f"output.winding = {shown(output.winding)}: the secondary lists no such winding; {way_out}"
        )
    return problems
