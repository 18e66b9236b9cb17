"""From a plate's keys to a material and a size."""

from collections.abc import Mapping
from dataclasses import replace

from edatoolbox._model.coupler import Plate
from edatoolbox._model.materials import BUILT_IN, Material, Steinmetz
from edatoolbox._spec.fields import parse_choice
from edatoolbox._spec.messages import shown
from edatoolbox._spec.schema import MaterialTable, PlateTable
from edatoolbox._units import ROOM_TEMPERATURE

Materials = Mapping[str, MaterialTable]


def material_of(table: PlateTable, own: Materials) -> Material:
    """The plate's material. The user's own take precedence; a ValueError if there is none."""
    if isinstance(table.material, MaterialTable):
        return _custom(table.material, None)
    name = parse_choice(table.material, [*BUILT_IN, *own])
    return _custom(own[name], name) if name in own else BUILT_IN[name]


def plate_of(
    table: PlateTable, own: Materials, length: float, width: float, is_round: bool
) -> Plate:
    """The plate behind a winding of the given outline."""
    if table.margin is not None:
        length, width = length + 2 * table.margin, width + 2 * table.margin
    elif table.diameter:
        length, width, is_round = table.diameter, table.diameter, True
    elif table.length and table.width:
        length, width, is_round = table.length, table.width, False
    return Plate(material_of(table, own), table.thickness, table.clearance, length, width, is_round)


def plate_problems(table: PlateTable, path: str, own: Materials) -> list[str]:
    problems = []
    sizes = [k for k in ("diameter", "length", "width", "margin") if getattr(table, k) is not None]
    if sizes not in (["diameter"], ["length", "width"], ["margin"]):
        problems.append(
            f"{path} has {' and '.join(sizes) or 'no size'}; give it one of: a diameter, "
            'a length and a width, or a margin such as margin = "5 mm"'
        )
    try:
        material = material_of(table, own)
    except ValueError as error:
        return [
            *problems,
            f"{path}.material = {shown(table.material)}: {error} (or define your own: "
            '{ relative_permeability = 100, conductivity = "5 MS/m" })',
        ]
    if material.relative_permeability == 1 and material.conductivity == 0:
        problems.append(
            f"{path}.material is the same as air; give it a relative_permeability or a "
            "conductivity, or use the next plate's clearance"
        )
    if material.core_loss and material.core_loss[0].coefficient(1, ROOM_TEMPERATURE) <= 0:
        problems.append(f"{path}.material: its Steinmetz loss is negative; check c0, c1 and c2")
    return problems


def _custom(table: MaterialTable, name: str | None) -> Material:
    material = Material(
        name or "",
        table.relative_permeability,
        table.conductivity,
        density=table.density,
        saturation=table.saturation,
        core_loss=(Steinmetz(**table.steinmetz.model_dump()),) if table.steinmetz else (),
    )
    kind = (
        "metal"
        if not material.is_magnetic
        else "magnetic metal"
        if material.is_metal
        else "ferrite"
    )
    return replace(material, name=name or kind)
