"""Where the search for a size starts, from the sizes that were found for other numbers of turns.

At one inductance, the size is nearly a power of the turns. So a polynomial through a few sizes, on
logarithmic axes, usually gives the rest within the search's tolerance, and one solve confirms each.
"""

import math
from collections.abc import Mapping, Sequence

from algorithms.search import Start

_SEARCHED = 5
_LEAST_VALUES = 2 * _SEARCHED  # fewer would save little


def searched_first(turns: Sequence[float]) -> list[float]:
    """Those of the rising `turns` from which the others are best guessed: the nearest to Chebyshev's
    points. A short range gives them all."""
    if len(turns) < _LEAST_VALUES:
        return list(turns)
    low, high = math.log(turns[0]), math.log(turns[-1])
    chosen: list[float] = []
    for index in range(_SEARCHED):
        point = (low + high - (high - low) * math.cos(math.pi * index / (_SEARCHED - 1))) / 2
        chosen.append(min((abs(math.log(n) - point), n) for n in turns if n not in chosen)[1])
    return sorted(chosen)


def at_target(found: Start, inductance: float, target: float) -> Start:
    """The size `found`, which has that `inductance`, moved to where it would have the `target`."""
    return Start(found.value * (target / inductance) ** (1 / found.exponent), found.exponent)


def start_between(known: Mapping[float, Start], turns: float) -> Start | None:
    """By Lagrange's polynomial through the sizes that are `known` for other turns. None unless at
    least three are, on both sides of it."""
    if len(known) < 3 or not min(known) < turns < max(known):
        return None
    size = exponent = 0.0
    for own, start in known.items():
        others = (other for other in known if other != own)
        weight = math.prod(math.log(turns / other) / math.log(own / other) for other in others)
        size += weight * math.log(start.value)
        exponent += weight * math.log(start.exponent)
    return Start(math.exp(size), math.exp(exponent))
