"""The keys of [thermal]: how the pads are potted and cooled, and how hot they may get."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal

from edatoolbox._spec import quantities as q
from edatoolbox._spec.fields import Table, Value, number, quantity
from edatoolbox._spec.spelling import folded
from edatoolbox._units import ZERO_CELSIUS

THERMAL_CLASSES = {"A": 105, "E": 120, "B": 130, "F": 155, "H": 180, "N": 200, "R": 220}
"""[°C] By their letters in IEC 60085."""

_FACES = ("air", "insulated")


def _parse_face(value: object) -> str | float:
    if isinstance(value, str) and not any(letter.isdigit() for letter in value):
        if folded(value) not in _FACES:
            raise ValueError(
                'unknown; write "air", "insulated", or a cold plate\'s temperature, such as "40 degC"'
            )
        return folded(value)
    return q.TEMPERATURE.parse(value)


def _parse_class(value: object) -> float:
    if isinstance(value, str) and not any(letter.isdigit() for letter in value):
        letter = value.upper().removeprefix("CLASS").strip()
        if letter not in THERMAL_CLASSES:
            raise ValueError(
                f'unknown; write one of {", ".join(THERMAL_CLASSES)}, or a temperature such as "155 degC"'
            )
        return ZERO_CELSIUS + THERMAL_CLASSES[letter]
    return q.TEMPERATURE.parse(value)


def _write(value: str | float) -> str:
    return value if isinstance(value, str) else q.TEMPERATURE.format(value)


def _text(*examples: str) -> dict[str, Any]:
    return {"type": "string", "examples": list(examples)}


Temperature = Annotated[float, quantity(q.TEMPERATURE)]
Face = Annotated[
    float | Literal["air", "insulated"],
    Value(_parse_face, _text(*_FACES, "40 degC"), _write, q.TEMPERATURE),
]
ThermalClass = Annotated[float, Value(_parse_class, _text("F", "155 degC"), _write, q.TEMPERATURE)]


class CoolingTable(Table):
    """How a pad is potted and cooled."""

    ambient: Temperature = ZERO_CELSIUS + 25
    """Of the air, and of all that the pad radiates to."""
    potting_conductivity: Annotated[float, quantity(q.THERMAL_CONDUCTIVITY)] = 0.2
    """Of all that lies between the parts. The default is that of unfilled epoxy."""
    cover: Annotated[float, quantity(q.LENGTH, zero=True)] = 1e-3
    """The potting that lies over the parts, on every side."""
    heat_transfer: Annotated[float, quantity(q.HEAT_TRANSFER)] | None = None
    """From every face that is in the air, with its radiation. By default, the air is still."""
    emissivity: Annotated[float, number(0.02, 1)] = 0.9
    """Of the surface, in still air."""
    front: Face = "air"
    """The face toward the other pad: "air", "insulated", or the temperature at which it is held."""
    back: Face = "air"
    """Likewise: "insulated" on the ground, or a cold plate's temperature."""
    insulation_class: ThermalClass = ZERO_CELSIUS + THERMAL_CLASSES["F"]
    """The hottest that a winding may get: a letter of IEC 60085, or a temperature."""
    max_temperature: Temperature | None = None
    """The hottest that any part of the pad may get."""
    max_surface_temperature: Temperature | None = None
    """The hottest that its surface may get."""


class ThermalTable(CoolingTable):
    """With this table, each pad's temperatures are found, and its losses follow them."""

    primary: CoolingTable | None = None
    """What differs for the primary."""
    secondary: CoolingTable | None = None
    """What differs for the secondary."""

    def of_pad(self, role: str) -> CoolingTable:
        own: CoolingTable = getattr(self, role) or CoolingTable()
        return self.model_copy(update={key: getattr(own, key) for key in own.model_fields_set})

    def path_of(self, role: str, key: str) -> str:
        """Where that pad's `key` is given, or would be."""
        own = getattr(self, role)
        return f"thermal.{role}.{key}" if own and key in own.model_fields_set else f"thermal.{key}"


def thermal_problems(table: ThermalTable, roles: list[str]) -> Iterator[str]:
    """`roles` are those of the spec's pads."""
    if table.secondary and "secondary" not in roles:
        yield "thermal.secondary needs a second pad; add a [secondary] table, or remove it"
    still = [role for role in roles if table.of_pad(role).heat_transfer is None]
    for role in roles:
        own, path = table.of_pad(role), table.path_of(role, "emissivity")
        is_used = role in still or (path == "thermal.emissivity" and still)
        if "emissivity" in own.model_fields_set and not is_used:
            yield f"{path}: it has no effect, since heat_transfer has the radiation in it; remove one"
        coldest = min(
            each for each in (own.ambient, own.front, own.back) if isinstance(each, float)
        )
        for key in ("insulation_class", "max_temperature", "max_surface_temperature"):
            if (limit := getattr(own, key)) is not None and limit <= coldest:
                yield (
                    f'{table.path_of(role, key)} = "{_write(limit)}": an idle pad is at '
                    f"{_write(coldest)} already; raise the limit, or lower {table.path_of(role, 'ambient')}"
                )
