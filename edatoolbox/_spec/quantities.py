"""Quantities: a number and its unit as text, to an SI float and back.

The usual units are looked up here, in any letter case that cannot mislead, and any other in
`rare_units`. A plain number from Python is in SI units; in a file or as text, it is refused.
"""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from numbers import Integral

from analytic.common import MU0
from edatoolbox._spec.numbers import Written, parse_number, split_number, tidy
from edatoolbox._spec.rare_units import scale_of
from edatoolbox._units import ZERO_CELSIUS, awg_diameter, engineering, to_peak, to_rms

_PREFIXES = {"p": 1e-12, "n": 1e-9, "u": 1e-6, "m": 1e-3, "": 1.0, "k": 1e3, "M": 1e6, "G": 1e9}
_AMPLITUDE = re.compile(r"[ _(\[,-]*(rms|r\.m\.s\.?|peak|pk)[)\]]?", re.IGNORECASE)
_GAUGE = re.compile(r"#? ?(\d/0|\d{1,4}) ?awg|awg ?#? ?(\d/0|\d{1,4})", re.IGNORECASE)
_COLDEST_PLAIN = ZERO_CELSIUS - 40  # a lower number is far likelier to be in degrees Celsius
_LARGEST_PLAIN_SHARE = 0.1  # a tolerance of 0.1 is far likelier to mean 0.1 % than 10 %


def _prefixed(unit: str, prefixes: str) -> dict[str, float]:
    return {prefix + unit: _PREFIXES[prefix] for prefix in ("", *prefixes)}


class Amplitude(float):
    """The size of an alternating quantity. As a number it is the peak."""

    @property
    def peak(self) -> float:
        return float(self)

    @property
    def rms(self) -> float:
        return float(f"{to_rms(self.peak):.15g}")  # so that 10 A rms reads back as 10

    def __repr__(self) -> str:
        return f"{self.peak!r} peak"


@dataclass(frozen=True, eq=False)
class Kind:
    """A kind of quantity. An `alternating` one says rms or peak, and is held as its peak.

    `looks_written` tells a plain number that was more likely meant in `written_in` than in SI.
    `rare_units` gives the SI units in which any other unit is sought, each with its size.
    """

    name: str
    si_unit: str
    units: Mapping[str, float]
    example: str
    smallest: float
    largest: float
    written_in: str | None = None
    alternating: bool = False
    offsets: Mapping[str, float] = field(default_factory=dict)
    looks_written: Callable[[float], bool] = lambda number: False
    rare_units: Mapping[str, float] | None = None

    def parse(self, value: object, *, zero: bool = False, signed: bool = False) -> float:
        """`value` in SI units; a ValueError says what is wrong and how to write it."""
        is_plain = not isinstance(value, str | Written)
        number = self._from_number(value) if is_plain else _read(self, str(value))
        if number == 0 and (zero or signed):
            number = 0.0
        elif number <= 0 and not signed:
            least = "not be negative" if zero else "be more than zero"
            raise ValueError(f'it must {least}; write for example "{self.example}"')
        elif abs(number) > self.largest or (not signed and number < self.smallest):
            low, high = self.format(self.smallest), self.format(self.largest)
            low = f"-{high}" if signed else low
            check = "note that a plain number is in SI units" if is_plain else "check the unit"
            raise ValueError(f"out of range; {check}, and keep to the limits {low} to {high}")
        return Amplitude(number) if self.alternating else number

    def format(self, value: float) -> str:
        """Text that `parse` reads back to twelve digits."""
        if self.alternating:
            forms = [f"{self._with_unit(to_rms(value))} rms", f"{self._with_unit(value)} peak"]
            return min(forms, key=len)
        return self._with_unit(value)

    def as_written(self, value: float) -> float:
        """To the last bit, what `value` will be once it is written and read back. A pad that is tried
        in a search then is the pad of the final spec, and need not be solved again."""
        assert self.written_in and not (self.offsets or self.alternating)
        unit = self.units[self.written_in]
        return float(f"{value / unit:.12g}") * unit

    def _with_unit(self, value: float) -> str:
        unit = self.written_in
        if unit is None:
            return engineering(value, self.si_unit, 12)
        return f"{(value - self.offsets.get(unit, 0.0)) / self.units[unit]:.12g} {unit}"

    @property
    def _malformed(self) -> ValueError:
        return ValueError(
            f'not {self.name}; write one number and its unit, such as "{self.example}"'
        )

    def _from_number(self, value: object) -> float:
        try:
            number = parse_number(value)
        except ValueError:
            raise self._malformed from None
        if self.alternating and number and not isinstance(value, Amplitude):
            text = f"{number:.12g} {self.si_unit}"
            raise ValueError(
                f'a number says neither rms nor peak; write "{text} rms" or "{text} peak"'
            )
        if self.looks_written(int(number) if isinstance(value, Integral) else number):
            raise ValueError(
                f"a plain number is in SI units, which makes this {self._roughly(number)}; write "
                f'"{number:.12g} {self.written_in}", or "{self.format(number)}" if that is meant'
            )
        return number

    def _roughly(self, number: float) -> str:
        size, unit = self.format(number).split(" ")
        return f"{float(size):.4g} {unit}"

    def _from_text(self, typed: str) -> float:
        text = tidy(typed)
        if self is LENGTH and (gauge := _GAUGE.fullmatch(text)):
            return _gauge_diameter(gauge[1] or gauge[2])
        amplitude = _AMPLITUDE.search(text) if self.alternating else None
        rest = text[: amplitude.start()] + text[amplitude.end() :] if amplitude else text
        parts = split_number(rest.strip())
        if parts is None:
            raise self._malformed
        number, unit = parts
        if not unit and (number or self.offsets):
            raise ValueError(f"a bare number has no unit; write it with one: {self._ways(number)}")
        if not unit:
            return 0.0
        scale, offset = self._conversion(number, unit)
        if self.alternating and number and not amplitude:
            raise ValueError(f'it says neither rms nor peak; write "{text} rms" or "{text} peak"')
        converted = number * scale + offset
        return to_peak(converted) if amplitude and amplitude[1][0] in "rR" else converted

    def _ways(self, number: float) -> str:
        """To write a bare `number`. No one unit is advised, since it could be the wrong one."""
        usual = self.example.split(" ")[1]
        if self.alternating:
            return f'"{number:.12g} {usual} rms" or "{number:.12g} {usual} peak"'
        units = [usual, *([self.si_unit] if self.smallest <= abs(number) <= self.largest else [])]
        return " or ".join(f'"{number:.12g} {unit}"' for unit in dict.fromkeys(units) if unit)

    def _conversion(self, number: float, typed: str) -> tuple[float, float]:
        unit = typed.replace("\u03bc", "u").replace("\u039c", "u").replace("\u03a9", "ohm")
        unit = re.sub(r"(?<=[A-Za-z])(?:\*\*|\^)?([23])$", r"^\1", re.sub(r" ?/ ?", "/", unit))
        matches = [known for known in self.units if known.lower() == unit.lower()]
        if matches:
            known = self._unambiguous(number, unit, matches)
            return self.units[known], self.offsets.get(known, 0.0)
        sought = {self.si_unit: 1.0} if self.rare_units is None else self.rare_units
        for si_unit, size in sought.items():
            if scale := scale_of(unit, si_unit):
                return scale * size, 0.0
        raise self._malformed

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


# A study reads nearly the same spec for each of its designs.
_read = lru_cache(maxsize=256)(Kind._from_text)


def _gauge_diameter(gauge: str) -> float:
    if gauge.endswith("/0"):
        return awg_diameter(1 - int(gauge[0]))
    return awg_diameter(int(gauge) or 1 - len(gauge))


def _scaled(units: Mapping[str, float], factor: float) -> dict[str, float]:
    return {unit: scale * factor for unit, scale in units.items()}


def _degrees(letter: str, name: str) -> list[str]:
    """The spellings of a temperature scale."""
    starts = ["", "°", "° ", "deg", "deg ", "degree ", "degrees "]
    return [start + end for start in starts for end in (letter, name)]


def _watts_per_kelvin_and(length: str) -> dict[str, float]:
    """The spellings of W/(m K) or W/(m^2 K), for that `length`."""
    joined = [
        f"{length}{between}{degree}"
        for between in ("", " ", "*", "·", "⋅", ".", "-", "/")
        for degree in ("K", "degC", "°C", "C")
    ]
    return dict.fromkeys([form.format(each) for each in joined for form in ("W/{}", "W/({})")], 1.0)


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
    looks_written=lambda number: (
        (isinstance(number, int) and number != 0) or abs(number) > 4 * math.pi
    ),
)
_CELSIUS, _FAHRENHEIT = _degrees("C", "celsius"), _degrees("F", "fahrenheit")
TEMPERATURE = Kind(
    "a temperature",
    "K",
    dict.fromkeys([*_degrees("K", "kelvin"), *_CELSIUS], 1.0) | dict.fromkeys(_FAHRENHEIT, 5 / 9),
    "80 degC",
    ZERO_CELSIUS - 100,
    ZERO_CELSIUS + 400,
    written_in="degC",
    offsets=dict.fromkeys(_CELSIUS, ZERO_CELSIUS) | dict.fromkeys(_FAHRENHEIT, 459.67 * 5 / 9),
    looks_written=lambda number: number < _COLDEST_PLAIN,
    rare_units={},
)
TEMPERATURE_COEFFICIENT = Kind(
    "a temperature coefficient",
    "1/K",
    {
        f"{share}/{degree}": scale
        for share, scale in {"": 1.0, "1": 1.0, "%": 1e-2, "ppm": 1e-6}.items()
        for degree in ("K", "degC", "°C")
    }
    | {"K^-1": 1.0},
    "0.39 %/K",
    1e-7,
    8e-3,  # so that the resistivity stays positive at the lowest temperature
    written_in="%/K",
    rare_units={},
)
THERMAL_CONDUCTIVITY = Kind(
    "a thermal conductivity",
    "W/m/K",
    _watts_per_kelvin_and("m"),
    "0.5 W/m/K",
    0.01,
    1e5,
    written_in="W/m/K",
)
HEAT_TRANSFER = Kind(
    "a heat-transfer coefficient",
    "W/m^2/K",
    _watts_per_kelvin_and("m^2") | _watts_per_kelvin_and("m2"),
    "12 W/m^2/K",
    0.1,
    1e6,
    written_in="W/m^2/K",
)
FREQUENCY = Kind("a frequency", "Hz", _prefixed("Hz", "kMG"), "85 kHz", 1.0, 1e9)
INDUCTANCE = Kind("an inductance", "H", _prefixed("H", "num"), "180 uH", 1e-10, 1e3)
CAPACITANCE = Kind("a capacitance", "F", _prefixed("F", "pnum"), "22 nF", 1e-13, 10.0)
RESISTANCE = Kind(
    "a resistance", "ohm", _prefixed("ohm", "mkM") | {"ohms": 1.0}, "10 ohm", 1e-6, 1e9
)
CONDUCTIVITY = Kind("a conductivity", "S/m", _prefixed("S/m", "mkM"), "35 MS/m", 1e-9, 1e13)
# Pint would read "amps" as attometres per second.
_AMPERES = _prefixed("A", "umk") | {"amps": 1.0}
CURRENT = Kind("a current", "A", _AMPERES, "15 A rms", 1e-9, 1e6, alternating=True)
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
# Pint keeps gauss and oersted in a system of their own, and will not convert them.
_GAUSS = _prefixed("G", "umk") | {"gauss": 1.0, "milligauss": 1e-3, "kilogauss": 1e3}
_OERSTED = _prefixed("Oe", "mk") | {"oersted": 1.0, "oersteds": 1.0, "millioersted": 1e-3}
_TESLA = _prefixed("T", "num") | _scaled(_GAUSS, 1e-4)
FLUX_DENSITY = Kind("a flux density", "T", _TESLA, "410 mT", 1e-6, 10.0)
FIELD = Kind(
    "a magnetic field",
    "A/m",
    _prefixed("A/m", "mk") | _scaled(_TESLA, 1 / MU0) | _scaled(_OERSTED, 1e-4 / MU0),
    "21 A/m rms",
    1e-6,
    1e7,
    alternating=True,
    rare_units={"A/m": 1.0, "T": 1 / MU0},
)
DENSITY = Kind(
    "a density", "kg/m^3", {"kg/m^3": 1.0, "g/cm^3": 1e3}, "4900 kg/m^3", 1.0, 3e4, "kg/m^3"
)
PERCENTAGE = Kind(
    "a percentage",
    "",
    dict.fromkeys(["%", "percent", "per cent"], 1e-2)
    | dict.fromkeys(["\u2030", "permille", "per mille"], 1e-3)
    | {"ppm": 1e-6},
    "0.1 %",
    1e-5,
    1.0,
    written_in="%",
    looks_written=lambda number: number >= _LARGEST_PLAIN_SHARE,
    rare_units={},
)
