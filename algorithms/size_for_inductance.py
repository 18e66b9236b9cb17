"""Algorithms I and III: the size at which a given number of turns has the target inductance."""

from collections.abc import Callable

from algorithms.search import Outcome, Start, Stepping, Trace, next_value

_MOST_STEPS = {"bracketed": 40, "paper": 200}
_STEPS_AT_ONE_GAIN = 20


def find_size(
    inductance: Callable[[float], float],
    target: float,
    *,
    tolerance: float,
    bounds: tuple[float, float],
    start: Start,
    digits: int = 12,
    stepping: Stepping = "bracketed",
) -> Outcome[float]:
    """Searches within `bounds` until `inductance` is within the relative `tolerance` of `target`.

    Sizes are rounded to `digits`. The paper's stepping is ΔD = λ·ε, with λ halved after a preset
    count (steps 7.1 to 7.9 of Algorithm I), and here also when ε grows.
    """
    trace = Trace(inductance)
    gain = start.value / (2 * target)
    size, last_error = start.value, float("inf")
    for step in range(1, _MOST_STEPS[stepping] + 1):
        size = min(max(float(f"{size:.{digits}g}"), bounds[0]), bounds[1])
        if size in trace.steps and stepping == "bracketed":
            break
        error = target - trace(size)
        held = size == (bounds[1] if error > 0 else bounds[0])
        if held or abs(error) <= tolerance * target:
            break
        if stepping == "bracketed":
            size = next_value(trace.steps, target, start.exponent)
            continue
        if step % _STEPS_AT_ONE_GAIN == 0 or abs(error) > abs(last_error):
            gain /= 2
        size, last_error = size + gain * error, error
    best = min(trace.steps, key=lambda size: abs(trace(size) - target))
    return Outcome(best, trace.steps, met=abs(trace(best) - target) <= tolerance * target)
