"""Capacitors that can be bought: the E12 series of preferred values."""

import math
from functools import lru_cache
from itertools import combinations_with_replacement

_E12 = (10, 12, 15, 18, 22, 27, 33, 39, 47, 56, 68, 82)
_NEAR_ENOUGH = 0.002  # a second capacitor is no use for less; the closest tolerance sold is wider


@lru_cache(maxsize=64)
def nearest_standard(capacitance: float) -> float:
    return min(_values_about(capacitance), key=lambda value: abs(math.log(value / capacitance)))


@lru_cache(maxsize=64)
def standard_pair(capacitance: float) -> tuple[float, ...]:
    """The two values [F] whose sum, in parallel, is nearest; or one, if that is as good."""
    single = nearest_standard(capacitance)
    if abs(single / capacitance - 1) < _NEAR_ENOUGH:
        return (single,)
    pairs = combinations_with_replacement(_values_about(capacitance)[::-1], 2)
    return min([(single,), *pairs], key=lambda values: round(abs(sum(values) / capacitance - 1), 9))


def _values_about(capacitance: float) -> list[float]:
    """From two decades below its own, to the start of the next."""
    own = math.floor(math.log10(capacitance))
    values = [float(f"{digits}e{power}") for power in range(own - 3, own) for digits in _E12]
    return [*values, float(f"1e{own + 1}")]
