"""What the searches share: their trace, their result, and the bracketed secant step."""

import math
from collections.abc import Callable, Mapping
from typing import Generic, Literal, NamedTuple, TypeVar

Stepping = Literal["bracketed", "paper"]
Answer = TypeVar("Answer")

_LARGEST_LEAP = math.log(5)
_TINY = 1e-300
_USUAL_EXPONENT = 1.5


class Trace(Generic[Answer]):
    """Calls `solve` once for each value, and keeps the answers in the order of asking."""

    def __init__(self, solve: Callable[..., Answer]) -> None:
        self._solve = solve
        self.steps: dict[float, Answer] = {}

    def __call__(self, value: float) -> Answer:
        if value not in self.steps:
            self.steps[value] = self._solve(value)
        return self.steps[value]


class Start(NamedTuple):
    """A first guess, and the power of the variable with which the result grows near it."""

    value: float
    exponent: float = _USUAL_EXPONENT


class Outcome(NamedTuple, Generic[Answer]):
    """The best `value`, and every step. If the target is not `met`, `value` is the nearest."""

    value: float
    steps: Mapping[float, Answer]
    met: bool


def start_from(outcome: Outcome[float]) -> Start:
    """Where a cheaper model's search ended, as the start for a dearer one."""
    return Start(outcome.value, _exponent(outcome.steps, outcome.value, _USUAL_EXPONENT))


def bracket(steps: Mapping[float, float], target: float) -> tuple[float, float]:
    """The least value that reaches `target` (or ∞), and the greatest below it (or 0)."""
    above = min((value for value, result in steps.items() if result >= target), default=math.inf)
    return max((value for value in steps if value < above), default=0.0), above


def next_value(steps: Mapping[float, float], target: float, exponent: float) -> float:
    """A secant step on logarithmic axes, or the bracket's middle where that step is not safe.

    Inductance is nearly a power of size or of turns, so on these axes it is nearly a line.
    """
    misses = {v: math.log(target / max(result, _TINY)) for v, result in steps.items()}
    best = min(misses, key=lambda value: abs(misses[value]))
    leap = misses[best] / _exponent(steps, best, exponent)
    value = best * math.exp(max(-_LARGEST_LEAP, min(leap, _LARGEST_LEAP)))
    below, above = bracket(steps, target)
    stalled = len(steps) > 6 and len(steps) % 2 == 1
    if below > 0 and above < math.inf:
        return value if below < value < above and not stalled else math.sqrt(below * above)
    if below < value < above and not stalled:
        return value
    return below * 1.5 if below else above / 1.5


def _exponent(steps: Mapping[float, float], value: float, default: float) -> float:
    """The slope on logarithmic axes from `value` to the step nearest it."""
    others = [other for other in steps if other != value]
    if not others:
        return default
    other = min(others, key=lambda other: abs(math.log(other / value)))
    rise = math.log(max(steps[other], _TINY) / max(steps[value], _TINY))
    slope = rise / math.log(other / value)
    return slope if slope > 1e-3 else default / 4


def first_to_reach(result: Callable[[int], float], target: float, most: int, start: Start) -> int:
    """The fewest turns whose rising `result` reaches `target`; `most` + 1 if none does."""
    trace = Trace(result)
    turns = min(max(round(start.value), 1), most)
    while True:
        trace(turns)
        below, above = bracket(trace.steps, target)
        above = min(above, most + 1)
        if above - below == 1:
            return int(above)
        wanted = round(next_value(trace.steps, target, start.exponent))
        turns = int(min(max(wanted, below + 1), above - 1))
