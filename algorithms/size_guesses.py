"""Where the search for a size starts, from the sizes that were found for other numbers of turns.

At one inductance, the size is nearly a power of the turns. So a polynomial through a few sizes, on
logarithmic axes, usually gives the rest within the search's tolerance, and one solve confirms each.
"""

import math
from collections.abc import Mapping, Sequence

from algorithms.search import Start

LEAST_VALUES = 10
"""Numbers of turns in a range, below which guessing would save little."""
_LEAST_KNOWN, _MOST_KNOWN = 3, 5  # sizes, through which a polynomial is laid


def coarse_to_fine(turns: Sequence[float]) -> list[float]:
    """The rising `turns` in an order for guessing: both ends, and then always the one whose ratio to
    those before it is greatest."""
    ordered, left = list(dict.fromkeys([turns[0], turns[-1]])), list(turns[1:-1])
    while left:
        ordered.append(max(left, key=lambda own: min(_apart(own, other) for other in ordered)))
        left.remove(ordered[-1])
    return ordered


def at_target(found: Start, inductance: float, target: float) -> Start:
    """The size `found`, which has that `inductance`, moved to where it would have the `target`."""
    return Start(found.value * (target / inductance) ** (1 / found.exponent), found.exponent)


def start_between(known: Mapping[float, Start], turns: float) -> Start | None:
    """By Lagrange's polynomial through the nearest sizes that are `known` for other turns. None unless
    at least three are, on both sides of it."""
    if len(known) < _LEAST_KNOWN or not min(known) < turns < max(known):
        return None
    nearest = sorted(known, key=lambda own: _apart(own, turns))[:_MOST_KNOWN]
    size = exponent = 0.0
    for own in nearest:
        start, others = known[own], (other for other in nearest if other != own)
        weight = math.prod(math.log(turns / other) / math.log(own / other) for other in others)
        size += weight * math.log(start.value)
        exponent += weight * math.log(start.exponent)
    return Start(math.exp(size), math.exp(exponent))


def _apart(one: float, other: float) -> float:
    return abs(math.log(one / other))
