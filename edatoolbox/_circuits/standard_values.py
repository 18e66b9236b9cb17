"""Capacitors that can be bought: the E12 series of preferred values."""

import math
from bisect import bisect
from functools import lru_cache

_E12 = (10, 12, 15, 18, 22, 27, 33, 39, 47, 56, 68, 82)
_ROUNDING = 1e-9
_NEAR_ENOUGH = 0.002  # a second capacitor is no use for less; the closest tolerance sold is wider


@lru_cache(maxsize=64)
def nearest_standard(capacitance: float) -> float:
    values = _values_about(capacitance)
    above = min(bisect(values, capacitance), len(values) - 1)
    return min(values[above - 1 : above + 1], key=lambda value: abs(math.log(value / capacitance)))


@lru_cache(maxsize=64)
def standard_pair(capacitance: float) -> tuple[float, ...]:
    """The two values [F] whose sum, in parallel, is nearest; or one, if that is as good."""
    single = nearest_standard(capacitance)
    if abs(single / capacitance - 1) < _NEAR_ENOUGH:
        return (single,)
    values, least = _values_about(capacitance), abs(single - capacitance)
    best: tuple[float, ...] = (single,)
    # The larger of a useful pair is under the whole, and over a third of it.
    for index in range(bisect(values, capacitance) - 1, bisect(values, capacitance / 3) - 1, -1):
        above = min(bisect(values, capacitance - values[index]), index)
        for other in (above, max(above - 1, 0)):
            miss = abs(values[index] + values[other] - capacitance)
            if miss < least - _ROUNDING * capacitance:
                best, least = (values[index], values[other]), miss
    return best


def _values_about(capacitance: float) -> list[float]:
    """From two decades below its own, to the start of the next."""
    return _values_up_to(math.floor(math.log10(capacitance)))


@lru_cache(maxsize=16)
def _values_up_to(own: int) -> list[float]:
    values = [float(f"{digits}e{power}") for power in range(own - 3, own) for digits in _E12]
    return [*values, float(f"1e{own + 1}")]
