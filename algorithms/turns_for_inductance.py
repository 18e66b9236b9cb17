"""Algorithms II and IV: the whole number of turns whose inductance is nearest the target."""

from collections.abc import Callable

from algorithms.search import Outcome, Start, Stepping, Trace, first_to_reach


def find_turns(
    inductance: Callable[[int], float],
    target: float,
    *,
    most: int,
    start: Start,
    tolerance: float = 0.0,
    stepping: Stepping = "bracketed",
) -> Outcome[float]:
    """Searches from 1 to `most` turns, and solves both neighbours of the answer.

    The paper's stepping adds one turn at a time while the error falls. The target is not met if it
    lies past either end by more than both the relative `tolerance` and about half a turn's step.
    """
    trace = Trace(inductance)

    def miss(turns: int) -> float:
        return abs(trace(turns) - target)

    turns = 1
    if stepping == "bracketed":
        reached = first_to_reach(trace, target, most, start)
        turns = min({max(reached - 1, 1), min(reached, most)}, key=miss)
    while True:
        neighbours = [near for near in (turns, turns - 1, turns + 1) if 1 <= near <= most]
        if (best := min(neighbours, key=miss)) == turns:
            break
        turns = best

    past_an_end = (turns == most and trace(turns) < target) or (turns == 1 and trace(1) > target)
    half_step = abs(trace(most) - trace(most - 1)) / 2 if turns == most > 1 else trace(turns) / 4
    met = not past_an_end or miss(turns) <= max(tolerance * target, half_step)
    return Outcome(turns, trace.steps, met)
