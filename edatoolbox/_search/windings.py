"""The search for one winding: for its inductance (Algorithms I to IV), or for an output (V)."""

import math
from collections.abc import Callable
from typing import NamedTuple

from algorithms.search import Outcome, Start, Stepping, start_from
from algorithms.size_for_inductance import find_size
from algorithms.turns_and_width import Point
from algorithms.turns_for_inductance import find_turns
from algorithms.turns_for_output import Output, Trial, find_secondary_turns
from edatoolbox._model.windings import Winding
from edatoolbox._results.design import Step, WidthSearch
from edatoolbox._search.decoupling import Spread
from edatoolbox._search.minimums import shortfall
from edatoolbox._spec.winding_recipe import Range, WindingRecipe
from edatoolbox._units import counted, engineering

DEFAULT_TOLERANCE = 1e-3
_LARGE_MISS = 0.1  # whole turns that miss by more than this are pointed out, tolerance or none


class Tuned(NamedTuple):
    """The `best` turns and width for a target, and the `peak` of Q that lies nearest to it."""

    best: Point
    peak: Point


class Found(NamedTuple):
    """One winding and its search. `failure` names what binds when the target is not met.

    `start` is where a later search should begin. `inductance_alone` is None if it was not solved.
    `misses_tolerance` says that the `warning` is of a tolerance which the spec states.
    The first winding of a pad with the key `decouple` holds the `spread` that was found.
    `width_search` is None where a missed target, and not Q, chose the width.
    """

    winding: Winding
    algorithm: str | None = None
    trace: tuple[Step, ...] = ()
    tolerance: float | None = None
    inductance_alone: float | None = None
    start: Start | None = None
    failure: str | None = None
    warning: str | None = None
    misses_tolerance: bool = False
    spread: Spread | None = None
    width_search: WidthSearch | None = None
    tuned: Tuned | None = None


def for_inductance(
    recipe: WindingRecipe,
    inductance_of: Callable[[Winding], float],
    limits: Range,
    start: Start,
    stepping: Stepping,
) -> Found:
    """The size or turns, within `limits`, at which `inductance_of` [H] meets the recipe's target."""
    target, tolerance = recipe.table.inductance, recipe.table.tolerance
    assert target

    def inductance(value: float) -> float:
        return inductance_of(recipe.winding(value))

    lumped = recipe.table.shape == "lumped"
    if recipe.unknown == "size":
        variable, algorithm = recipe.size_name, "I" if lumped else "III"
        tolerance = tolerance or DEFAULT_TOLERANCE
        outcome = find_size(
            inductance,
            target,
            tolerance=tolerance,
            bounds=(limits.least, limits.most),
            start=start,
            digits=max(5, 2 + math.ceil(-math.log10(tolerance) - 1e-9)),
            stepping=stepping,
        )
    else:
        variable, algorithm = "turns", "II" if lumped else "IV"
        outcome = find_turns(
            inductance,
            target,
            most=int(limits.most),
            start=start,
            tolerance=tolerance or 0.0,
            stepping=stepping,
        )
    failure, warning = _failure_and_warning(outcome, recipe.path, target, tolerance, limits)
    return Found(
        recipe.winding(outcome.value),
        algorithm,
        tuple(Step(variable=variable, value=v, inductance=h) for v, h in outcome.steps.items()),
        tolerance,
        outcome.steps[outcome.value],
        start_from(outcome),
        failure,
        warning,
        misses_tolerance=bool(warning and tolerance),
    )


def for_output(
    recipe: WindingRecipe,
    trial_with: Callable[[Winding], Trial],
    minimums: Output,
    omega: float,
    limits: Range,
    start: Start,
    stepping: Stepping,
) -> Found:
    """The fewest turns, within `limits`, whose trial meets every one of the `minimums`."""
    outcome = find_secondary_turns(
        lambda turns: trial_with(recipe.winding(turns)),
        minimums,
        most=int(limits.most),
        start=start,
        stepping=stepping,
    )
    failure = None
    if not outcome.met:
        turns = counted(int(outcome.value), "secondary turn")
        holds = f" and {limits.holds_most}" if outcome.value == limits.most else ""
        failure = (
            f"[output] cannot be met with 1 to {limits.most:g} secondary turns. The nearest "
            f"design has {turns}{holds}: {shortfall(outcome.steps[outcome.value].output, minimums)}. "
            "Raise the primary's current, or use larger pads or a smaller gap"
        )
    trace = tuple(_output_step(turns, step, omega) for turns, step in outcome.steps.items())
    return Found(
        recipe.winding(outcome.value), "V", trace, start=Start(outcome.value, 1.0), failure=failure
    )


def _failure_and_warning(
    outcome: Outcome[float], path: str, target: float, tolerance: float | None, limits: Range
) -> tuple[str | None, str | None]:
    reached = outcome.steps[outcome.value]
    miss = reached / target - 1
    result = f"{engineering(reached, 'H')} ({100 * miss:+.{0 if abs(miss) > 0.1 else 2}f} %)"
    wanted = f'{path}.inductance = "{engineering(target, "H")}"'
    if not outcome.met:
        end, holds = (
            (limits.most, limits.holds_most) if miss < 0 else (limits.least, limits.holds_least)
        )
        if len({inductance > target for inductance in outcome.steps.values()}) > 1:
            holds = "the solver cannot resolve so small a tolerance; loosen it"
        elif not math.isclose(outcome.value, end):
            holds = (
                "the search found no size that reaches it, since L does not rise steadily with the "
                "size, as where a winding outgrows its ferrite; change the turns or the plates"
            )
        return f"{wanted} cannot be met: {holds}. The nearest design has {result}", None
    if abs(miss) > (tolerance or _LARGE_MISS):
        allowed = f", outside the tolerance of {100 * tolerance:g} %" if tolerance else ""
        nearest = counted(int(outcome.value), "turn")
        return None, f"{wanted}: the nearest whole number, {nearest}, gives {result}{allowed}"
    return None, None


def _output_step(turns: float, trial: Trial, omega: float) -> Step:
    return Step(
        variable="turns",
        value=turns,
        inductance=trial.secondary_impedance.imag / omega,
        mutual_inductance=trial.mutual_impedance.imag / omega,
        open_circuit_voltage_rms=trial.output.voltage,
        short_circuit_current_rms=trial.output.current,
        uncompensated_power=trial.output.power,
    )
