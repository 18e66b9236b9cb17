"""How far a winding may grow or shrink in a search, before it meets another part or the other pad."""

from bisect import bisect_left
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from edatoolbox._errors import SpecError
from edatoolbox._spec.winding_recipe import Range

Obstacle = Callable[[float], str | None]
"""What a winding of that size, or with those turns, runs into; None if it is clear."""

_SIZE_RATIO = 1.1  # between the sizes tried: too small a step to jump clean over a neighbour
_HALVINGS = 14  # of that step, which places an end of the range within 0.001 %


def clear_turns(limits: Range, obstacle: Obstacle) -> Range:
    """The turns that are clear. A winding only gains copper with turns, so they are the first few."""
    if problem := obstacle(limits.least):
        raise SpecError(problem)
    turns = range(1, int(limits.most) + 1)
    most = bisect_left(turns, True, key=lambda count: bool(obstacle(count)))
    if most == limits.most:
        return limits
    return limits._replace(most=most, holds_most=f"with another turn, {obstacle(most + 1)}")


def clear_sizes(limits: Range, obstacle: Obstacle, guess: float) -> Range:
    """The unbroken stretch of clear sizes that lies nearest to `guess`."""
    steps = int(np.log(limits.most / limits.least) / np.log(_SIZE_RATIO)) + 2
    sizes = sorted({guess, *np.geomspace(limits.least, limits.most, steps).tolist()})
    by_nearness = sorted(sizes, key=lambda size: abs(np.log(size / guess)))
    seed = next((size for size in by_nearness if not obstacle(size)), None)
    if seed is None:
        raise SpecError(obstacle(guess) or "")
    index = sizes.index(seed)
    if found := _last_clear(sizes[index::-1], obstacle):
        limits = limits._replace(least=found[0], holds_least=f"if it were smaller, {found[1]}")
    if found := _last_clear(sizes[index:], obstacle):
        limits = limits._replace(most=found[0], holds_most=f"if it were larger, {found[1]}")
    return limits


def _last_clear(sizes: list[float], obstacle: Obstacle) -> tuple[float, str] | None:
    """Where `sizes`, whose first is clear, run into something, and what; None if they never do."""
    for clear, blocked in pairwise(sizes):
        if problem := obstacle(blocked):
            for _ in range(_HALVINGS):
                middle = (clear + blocked) / 2
                clear, blocked = (clear, middle) if obstacle(middle) else (middle, blocked)
            return clear, problem
    return None
