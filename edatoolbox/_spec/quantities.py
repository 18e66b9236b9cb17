"""Quantities: a number and its unit as text, to an SI float and back.

The usual units are looked up here, in any letter case that cannot mislead. Any other goes to Pint,
which takes over half a second to load.
"""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from analytic.common import MU0
from edatoolbox._spec.numbers import parse_number, split_number, tidy
from edatoolbox._units import ZERO_CELSIUS, awg_diameter, engineering, to_peak, to_rms

_PREFIXES = {"p": 1e-12, "n": 1e-9, "u": 1e-6, "m": 1e-3, "": 1.0, "k": 1e3, "M": 1e6, "G": 1e9}
_AMPLITUDE = re.compile(r"[ _(,-]*(rms|r\.m\.s\.?|peak|pk)\)?", re.IGNORECASE)
_GAUGE = re.compile(r"#? ?(\d/0|\d{1,4}) ?awg|awg ?#? ?(\d/0|\d{1,4})", re.IGNORECASE)
_PLAIN_UNIT = re.compile(r"[A-Za-z_]+(\^-?\d)?( ?[/* ] ?[A-Za-z_]+(\^-?\d)?){0,3}")


def _prefixed(unit: str, prefixes: str) -> dict[str, float]:
    return {prefix + unit: _PREFIXES[prefix] for prefix in ("", *prefixes)}


@dataclass(frozen=True)
class Kind:
    """A kind of quantity. An `alternating` one says rms or peak, and is held as its peak."""

    name: str
    si_unit: str
    units: Mapping[str, float]
    example: str
    smallest: float
    largest: float
    written_in: str | None = None
    alternating: bool = False
    offsets: Mapping[str, float] = field(default_factory=dict)

    def parse(self, value: object, *, zero: bool = False, signed: bool = False) -> float:
        """`value` in SI units; a ValueError says what is wrong and how to write it."""
        number = self._in_si(value)
        if number == 0 and (zero or signed):
            return 0.0
        if number <= 0 and not signed:
            least = "not be negative" if zero else "be more than zero"
            raise ValueError(f'it must {least}; write for example "{self.example}"')
        if abs(number) > self.largest or (not signed and number < self.smallest):
            low, high = self.format(self.smallest), self.format(self.largest)
            raise ValueError(
                f"out of range; check the unit, and keep to the limits {low} to {high}"
            )
        return number

    def format(self, value: float) -> str:
        """Text that `parse` reads back to twelve digits."""
        if self.alternating:
            forms = [f"{self._with_unit(to_rms(value))} rms", f"{self._with_unit(value)} peak"]
            return min(forms, key=len)
        return self._with_unit(value)

    def _with_unit(self, value: float) -> str:
        unit = self.written_in
        if unit is None:
            return engineering(value, self.si_unit, 12)
        return f"{(value - self.offsets.get(unit, 0.0)) / self.units[unit]:.12g} {unit}"

    def _in_si(self, value: object) -> float:
        malformed = f'not {self.name}; write one number and its unit, such as "{self.example}"'
        if not isinstance(value, str):
            try:
                value = repr(parse_number(value))
            except ValueError:
                raise ValueError(malformed) from None
        text = tidy(value)
        if self is LENGTH and (gauge := _GAUGE.fullmatch(text)):
            return _gauge_diameter(gauge[1] or gauge[2])
        parts = split_number(text)
        if parts is None:
            raise ValueError(malformed)
        number, unit = parts
        if not unit and (number or self.offsets):
            usual = self.example.split(" ", 1)[1]
            raise ValueError(f'a bare number has no unit; write it with one: "{number:g} {usual}"')
        if not unit:
            return 0.0
        amplitude = _AMPLITUDE.search(unit) if self.alternating else None
        if amplitude:
            unit = unit[: amplitude.start()] + unit[amplitude.end() :]
        scale, offset = self._conversion(number, unit.strip(), malformed)
        if self.alternating and number and not amplitude:
            raise ValueError(f'it says neither rms nor peak; write "{text} rms" or "{text} peak"')
        converted = number * scale + offset
        return to_peak(converted) if amplitude and amplitude[1][0] in "rR" else converted

    def _conversion(self, number: float, typed: str, malformed: str) -> tuple[float, float]:
        unit = typed.replace("\u03bc", "u").replace("\u039c", "u").replace("\u03a9", "ohm")
        unit = re.sub(r"(?<=[A-Za-z])(?:\*\*|\^)?([23])$", r"^\1", re.sub(r" ?/ ?", "/", unit))
        matches = [known for known in self.units if known.lower() == unit.lower()]
        if matches:
            known = self._unambiguous(number, unit, matches)
            return self.units[known], self.offsets.get(known, 0.0)
        scale = None if self.offsets else _scale_by_pint(unit, self.si_unit)
        if scale is None:
            raise ValueError(malformed)
        return scale, 0.0

    def _unambiguous(self, number: float, unit: str, matches: list[str]) -> str:
        """Letter case is free, but for the one letter that means both milli and mega."""
        if len(matches) > 1 and unit in matches:
            return unit
        known = matches[0]
        swapped = unit[0] in "mM" and unit[0] != known[0] and known[1:] in self.units
        if len(matches) > 1 or (swapped and unit != "MM"):
            ways = " or ".join(f'"{number:g} {match}"' for match in matches)
            raise ValueError(f'"{unit}" is ambiguous: m is milli and M is mega; write {ways}')
        return known


def _gauge_diameter(gauge: str) -> float:
    if gauge.endswith("/0"):
        return awg_diameter(1 - int(gauge[0]))
    return awg_diameter(int(gauge) or 1 - len(gauge))


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def _scale_by_pint(unit: str, si_unit: str) -> float | None:
    if not _PLAIN_UNIT.fullmatch(unit):  # Pint would evaluate anything else
        return None
    import pint

    for spelling in (unit, unit.lower()) if len(unit) > 3 else (unit,):
        try:
            quantity = _registry().Quantity(1.0, _registry().parse_units(spelling))
            # Pint counts angles and ratios as pure numbers, and so would take rad/s for Hz.
            if quantity.to_root_units().units == _registry().get_root_units(si_unit)[1]:
                return float(quantity.m_as(si_unit))
        except (pint.PintError, ValueError, TypeError, AssertionError):
            continue
    return None


_INCH = 0.0254
LENGTH = Kind(
    "a length",
    "m",
    {"cm": 1e-2, "ft": 12 * _INCH}
    | _prefixed("m", "um")
    | dict.fromkeys(["in", "in.", "inch", "inches", '"', "''"], _INCH)
    | dict.fromkeys(["mil", "mils", "thou"], _INCH / 1000),
    "20 mm",
    1e-6,
    100.0,
    written_in="mm",
)
ANGLE = Kind(
    "an angle",
    "rad",
    {"rad": 1.0} | dict.fromkeys(["deg", "°", "degree", "degrees"], math.pi / 180),
    "15 deg",
    0.0,
    4 * math.pi,
    written_in="deg",
)
_CELSIUS, _FAHRENHEIT = ["degC", "°C", "C", "deg C", "° C", "celsius"], ["degF", "°F", "F"]
TEMPERATURE = Kind(
    "a temperature",
    "K",
    {"K": 1.0} | dict.fromkeys(_CELSIUS, 1.0) | dict.fromkeys(_FAHRENHEIT, 5 / 9),
    "80 degC",
    ZERO_CELSIUS - 100,
    ZERO_CELSIUS + 400,
    written_in="degC",
    offsets=dict.fromkeys(_CELSIUS, ZERO_CELSIUS) | dict.fromkeys(_FAHRENHEIT, 459.67 * 5 / 9),
)
FREQUENCY = Kind("a frequency", "Hz", _prefixed("Hz", "kMG"), "85 kHz", 1.0, 1e9)
INDUCTANCE = Kind("an inductance", "H", _prefixed("H", "num"), "180 uH", 1e-10, 1e3)
CAPACITANCE = Kind("a capacitance", "F", _prefixed("F", "pnum"), "22 nF", 1e-13, 10.0)
RESISTANCE = Kind(
    "a resistance", "ohm", _prefixed("ohm", "mkM") | {"ohms": 1.0}, "10 ohm", 1e-6, 1e9
)
CONDUCTIVITY = Kind("a conductivity", "S/m", _prefixed("S/m", "mkM"), "35 MS/m", 1e-9, 1e13)
CURRENT = Kind("a current", "A", _prefixed("A", "umk"), "15 A rms", 1e-9, 1e6, alternating=True)
VOLTAGE = Kind("a voltage", "V", _prefixed("V", "mk"), "60 V rms", 1e-6, 1e7, alternating=True)
DC_VOLTAGE = Kind(
    "a DC voltage", "V", _prefixed("V", "mk") | {"V dc": 1.0, "Vdc": 1.0}, "400 V", 1e-3, 1e6
)
POWER = Kind("a power", "VA", _prefixed("VA", "mkM") | _prefixed("W", "mkM"), "400 VA", 1e-9, 1e9)
CURRENT_DENSITY = Kind(
    "a current density",
    "A/m^2",
    {"A/mm^2": 1e6, "A/cm^2": 1e4, "A/m^2": 1.0},
    "4 A/mm^2 rms",
    1e3,
    1e10,
    written_in="A/mm^2",
    alternating=True,
)
FLUX_DENSITY = Kind("a flux density", "T", _prefixed("T", "um"), "410 mT", 1e-6, 10.0)
FIELD = Kind(
    "a magnetic field",
    "A/m",
    _prefixed("A/m", "mk") | {unit: scale / MU0 for unit, scale in _prefixed("T", "num").items()},
    "21 A/m rms",
    1e-6,
    1e7,
    alternating=True,
)
DENSITY = Kind(
    "a density", "kg/m^3", {"kg/m^3": 1.0, "g/cm^3": 1e3}, "4900 kg/m^3", 1.0, 3e4, "kg/m^3"
)
PERCENTAGE = Kind("a percentage", "percent", {"%": 0.01}, "0.1 %", 1e-5, 1.0, written_in="%")
