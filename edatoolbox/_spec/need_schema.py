"""The keys of [envelope] and [limits]: where a charger must work, and what it must keep to there."""

from dataclasses import replace
from typing import Annotated, Any, NamedTuple

from edatoolbox._spec import quantities as q
from edatoolbox._spec.circuit_schema import REAL_POWER
from edatoolbox._spec.fields import Table, Value, choice, number, quantity
from edatoolbox._spec.key_types import Current, DcVoltage, Size, Text, Voltage
from edatoolbox._spec.spelling import folded

MOST_COUPLING = 0.999

_EFFICIENCY = replace(q.PERCENTAGE, example="90 %", looks_written=lambda share: share > 1)
_TRUTHS = {"true": True, "yes": True, "false": False, "no": False}


class Range(NamedTuple):
    low: float
    high: float


def _range_of(one: Value, example: str) -> Value:
    """Marks a field that holds two values which `one` reads."""

    def parse(value: object) -> Range:
        if not isinstance(value, list | tuple) or len(value) != 2:
            what = "an empty range" if value in ([], ()) else "not a range"
            raise ValueError(f"{what}; write its two ends, as [{example}]")
        low, high = map(one.parse, value)
        if low > high:
            raise ValueError(
                "an empty range, since it ends before it starts; put the low end first"
            )
        return Range(low, high)

    schema = {"type": "array", "minItems": 2, "maxItems": 2, "items": one.json_schema}
    return Value(parse, schema, lambda ends: [one.write(end) for end in ends])


def _parse_truth(value: Any) -> bool:
    if (word := folded(value)) not in _TRUTHS:
        raise ValueError("neither true nor false; write one of those")
    return _TRUTHS[word]


_Offsets = Annotated[Range, _range_of(quantity(q.LENGTH, signed=True), '"-50 mm", "50 mm"')]
_Angles = Annotated[Range, _range_of(quantity(q.ANGLE, signed=True), '"-5 deg", "5 deg"')]
_Resistances = Annotated[Range, _range_of(quantity(q.RESISTANCE), '"5 ohm", "20 ohm"')]


class EnvelopeTable(Table):
    """The ranges, each as [low, high], over which `check` holds the design to its limits."""

    gap: Annotated[Range, _range_of(quantity(q.LENGTH), '"20 mm", "40 mm"')] | None = None
    offset_x: _Offsets | None = None
    offset_y: _Offsets | None = None
    tilt: _Angles | None = None
    rotation: _Angles | None = None
    coupling: (
        Annotated[Range, _range_of(number(-MOST_COUPLING, MOST_COUPLING), "0.1, 0.3")] | None
    ) = None
    """In place of those five, for coils that are given by their inductance and resistance."""
    battery_voltage: (
        Annotated[Range, _range_of(quantity(q.DC_VOLTAGE), '"320 V", "420 V"')] | None
    ) = None
    load_resistance: _Resistances | None = None
    dc_load_resistance: _Resistances | None = None
    power: Annotated[Range, _range_of(quantity(REAL_POWER), '"1 kW", "3 kW"')] | None = None

    @property
    def ranges(self) -> dict[str, Range]:
        """Those that are given, the pose's first."""
        return {key: ends for key, ends in self if ends}


class LimitsTable(Table):
    """What must hold all over the envelope. Saturation, the circuit's power and supply, and the
    temperatures of [thermal] are limits too."""

    min_efficiency: Annotated[float, quantity(_EFFICIENCY)] | None = None
    """From the supply to the load."""
    max_capacitor_voltage: Voltage | None = None
    """Held against the peak across any capacitor."""
    min_source_dc_voltage: DcVoltage | None = None
    """The least that the supply can be turned down to."""
    max_source_current: Current | None = None
    """Held against the RMS current of any bridge or source."""
    max_primary_current: Current | None = None
    """Held against the RMS current of any of its windings."""
    max_secondary_current: Current | None = None
    soft_switching: Annotated[bool, Value(_parse_truth, {"type": "boolean"})] | None = None
    """Whether every bridge must switch at zero voltage."""
    max_flux_density: Annotated[float, quantity(q.FLUX_DENSITY)] | None = None
    """Held against the peak in any ferrite."""
    boundary: Size | None = None
    """A distance from the primary's axis, at and beyond which the field must comply."""
    standard: Text | None = None
    """For the boundary, as for exposure. Default: the lowest ICNIRP level in force."""
    group: Annotated[str, choice("public", "occupational")] | None = None
    max_field: Annotated[float, quantity(q.FIELD)] | None = None
    """At the boundary, in place of a standard and a group."""
