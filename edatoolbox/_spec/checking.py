"""Checks a whole spec, and reports all of its faults at once."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from pydantic import ValidationError

from edatoolbox._errors import SpecError
from edatoolbox._model.coupler import ROLES
from edatoolbox._spec.fields import folded
from edatoolbox._spec.messages import problems_in
from edatoolbox._spec.numbers import parse_number
from edatoolbox._spec.recipe import Recipe, recipe_of
from edatoolbox._spec.schema import FORMAT_VERSION, CircuitTable, OutputTable, PadTable, SpecTable


def checked(document: Mapping[str, Any]) -> tuple[SpecTable, tuple[Recipe, ...]]:
    """The spec's tables and its pads' recipes; SpecError if it has any fault."""
    keys = {folded(key): value for key, value in document.items()}
    refuse_newer_format(keys)
    try:
        table = SpecTable.model_validate(document)
    except ValidationError as error:
        raise SpecError(*problems_in(error), *_problems_of_readable_pads(keys)) from None

    problems, recipes = _problems_between_tables(table), []
    for role, pad in table.pads.items():
        output = table.output if role == "secondary" else None
        try:
            recipes.append(
                recipe_of(
                    pad,
                    role,
                    table.frequency,
                    table.materials,
                    serves_output=output is not None,
                    expected_current=_expected_current(output) if output else None,
                )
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
    problems: list[str] = []
    for role in ROLES:
        try:
            pad = PadTable.model_validate(keys.get(role))
            if not pad.wire.current_density and "materials" not in keys:
                recipe_of(pad, role, 1.0, {}, serves_output="output" in keys)
        except ValidationError:
            continue
        except SpecError as error:
            problems += error.problems
    return problems


def _expected_current(output: OutputTable) -> float | None:
    """The least short-circuit current [A peak] that the output's minimums imply."""
    if output.short_circuit_current or not output.open_circuit_voltage:
        return output.short_circuit_current
    return 2 * (output.uncompensated_power or 0.0) / output.open_circuit_voltage


def _problems_between_tables(table: SpecTable) -> list[str]:
    problems = []
    if table.secondary and not table.position:
        problems.append('position.gap is missing; add a [position] table with gap = "20 mm"')
    for key in ("position", "output", "circuit"):
        if getattr(table, key) and not table.secondary:
            problems.append(f"[{key}] needs a second pad; add a [secondary] table, or remove it")
    if table.output and not table.output.model_fields_set:
        problems.append(f"[output] is empty; give any of: {', '.join(OutputTable.model_fields)}")
    if table.output and not table.primary.current:
        problems.append('[output] needs the primary\'s current; add primary.current = "10 A rms"')
    problems += _circuit_problems(table.circuit) if table.circuit else []
    names = [folded(name) for name in table.materials]
    if len(set(names)) < len(names):
        problems.append("two [materials] names differ only in letter case; rename one")
    return problems


def _circuit_problems(circuit: CircuitTable) -> list[str]:
    problems = []
    for keys in (
        ("source_voltage", "source_dc_voltage", "source_current"),
        ("load_resistance", "battery_voltage"),
    ):
        given = [key for key in keys if getattr(circuit, key)]
        if len(given) != 1:
            problems.append(
                f"[circuit] has {' and '.join(given) or 'none'}; give it one of: {', '.join(keys)}"
            )
    return problems + [
        f'circuit.{key}: only topology = "lcc-lcc" has that inductor; remove it'
        for key in ("primary_series_inductance", "secondary_series_inductance")
        if getattr(circuit, key) and circuit.topology != "lcc-lcc"
    ]
