"""Conversions and printing that the whole toolbox shares."""

import math
from typing import TypeVar

from analytic.common import Array

ZERO_CELSIUS = 273.15
ROOM_TEMPERATURE = ZERO_CELSIUS + 20

_Amplitude = TypeVar("_Amplitude", float, Array)
_PREFIXES = {-12: "p", -9: "n", -6: "u", -3: "m", 0: "", 3: "k", 6: "M", 9: "G"}


def to_rms(peak: _Amplitude) -> _Amplitude:
    return peak / math.sqrt(2)


def to_peak(rms: _Amplitude) -> _Amplitude:
    return rms * math.sqrt(2)


def awg_diameter(gauge: int) -> float:
    """Bare diameter [m] of an American wire gauge (ASTM B258); 00 is -1, and so on."""
    return 0.127e-3 * 92 ** ((36 - gauge) / 39)


def engineering(value: float, unit: str, digits: int = 4) -> str:
    """`value` with an SI prefix, in ASCII so that a spec or any console takes it: "54.82 uH"."""
    value = float(f"{value:.{digits}g}")
    if value == 0 or not math.isfinite(value):
        return f"{value:g} {unit}"
    exponent = min(max(3 * math.floor(math.log10(abs(value)) / 3), -12), 9)
    return f"{value / 10.0**exponent:.{max(digits, 3)}g} {_PREFIXES[exponent]}{unit}"


def millimetres(length: float, digits: int = 5) -> str:
    return f"{float(f'{length * 1e3:.{digits}g}'):.12g} mm"


def celsius(temperature: float, decimals: int = 0) -> str:
    """A `temperature` [K], as "85 degC"."""
    return f"{temperature - ZERO_CELSIUS:z.{decimals}f} degC"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"
