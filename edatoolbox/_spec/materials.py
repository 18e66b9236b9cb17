"""From a plate's `material` key to a built-in material, or one of the user's own."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Literal

from edatoolbox._model.grades import BUILT_IN
from edatoolbox._model.materials import Material, Steinmetz
from edatoolbox._spec.fields import parse_choice
from edatoolbox._spec.material_schema import MaterialTable
from edatoolbox._spec.messages import shown
from edatoolbox._spec.pad_schema import PlateTable
from edatoolbox._units import ROOM_TEMPERATURE


def material_of(table: PlateTable, own: Mapping[str, MaterialTable]) -> Material:
    """The plate's material. The user's own take precedence; a ValueError if there is none."""
    if isinstance(table.material, MaterialTable):
        return _custom(table.material, None)
    name = parse_choice(table.material, [*BUILT_IN, *own])
    return _custom(own[name], name) if name in own else BUILT_IN[name]


def material_problems(
    table: PlateTable, path: str, own: Mapping[str, MaterialTable]
) -> Iterator[str]:
    try:
        material = material_of(table, own)
    except ValueError as error:
        yield (
            f"{path}.material = {shown(table.material)}: {error} (or define your own: "
            '{ relative_permeability = 100, conductivity = "5 MS/m" })'
        )
        return
    if material.relative_permeability == 1 and material.conductivity == 0:
        yield (
            f"{path}.material is the same as air; give it a relative_permeability or a "
            "conductivity, or use the next plate's clearance"
        )
    if material.temperature_coefficient and not material.conductivity:
        yield f"{path}.material has a temperature_coefficient but no conductivity; add one, or remove it"
    if material.core_loss and material.core_loss[0].coefficient(1, ROOM_TEMPERATURE) <= 0:
        yield f"{path}.material: its Steinmetz loss is negative; check c0, c1 and c2"


def _custom(table: MaterialTable, name: str | None) -> Material:
    curve = tuple((row.frequency, row.real, row.imaginary) for row in table.permeability_curve)
    material = Material(
        name or "",
        curve[0][1] if curve else table.relative_permeability,
        table.conductivity,
        table.temperature_coefficient or 0.0,
        density=table.density,
        saturation=table.saturation,
        core_loss=(Steinmetz(**table.steinmetz.model_dump()),) if table.steinmetz else (),
        permeability_curve=curve,
        imaginary_permeability=table.imaginary_permeability,
        thermal_conductivity=table.thermal_conductivity,
        curie_temperature=table.curie_temperature,
    )
    kind = (
        "metal"
        if not material.is_magnetic
        else "magnetic metal"
        if material.is_metal
        else "ferrite"
    )
    fixed: list[Literal["conductivity", "core loss"]] = []
    if material.is_metal and table.temperature_coefficient is None:
        fixed.append("conductivity")
    if table.steinmetz and not table.steinmetz.model_fields_set & {"c1", "c2"}:
        fixed.append("core loss")
    return replace(material, name=name or kind, ignores_temperature=tuple(fixed))
