"""The M-optimizer's candidates: each pad designed alone, for each number of turns or each diameter."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, NoReturn

from algorithms.search import Start
from algorithms.size_guesses import LEAST_VALUES, at_target, coarse_to_fine, start_between
from edatoolbox._errors import SolverError, SpecError
from edatoolbox._model.coupler import Pad
from edatoolbox._model.placement import pad_geometry
from edatoolbox._model.windings import ROUND_SHAPES
from edatoolbox._pipeline import prepare
from edatoolbox._running.batch import Batch, Record, failure
from edatoolbox._running.sharing import Task
from edatoolbox._solvers.base import Solver
from edatoolbox._spec.pad_recipe import PadRecipe
from edatoolbox._spec.plan import Plan, plan_from
from edatoolbox._spec.quantities import LENGTH
from edatoolbox._target_error import TargetError

_SIZE_KEYS = ("diameter", "length", "width", "inner_diameter", "inner_length", "inner_width")
_LIMIT_KEYS = ("max_diameter", "max_length", "max_width")
_MOST_NAMED = 5
_MOST_IN_A_RUN = 24  # numbers of turns, whose sizes are guessed from one another
_LEAST_SECONDS = 0.005  # to design a round pad; any other shares its own work among the cores


@dataclass(frozen=True)
class Candidate:
    """`name` says which, in words. `inductance_alone` is in henries."""

    name: str
    pad: Pad
    inductance_alone: float


class _Wanted(NamedTuple):
    """The `keys` of one pad alone, with the `value` of the study's variable in them."""

    value: float
    keys: dict[str, Any]


@dataclass(frozen=True)
class _PadDesigner:
    """Its tasks are single pads, or runs of one pad with rising turns. Each search in a run starts from
    the sizes that were found before it."""

    solver: Solver

    def __call__(
        self, wanted: Mapping[str, _Wanted], saved: Mapping[str, Record]
    ) -> Iterator[tuple[str, Record]]:
        names, known = {own.value: name for name, own in wanted.items()}, dict[float, Start]()
        for value in coarse_to_fine(list(names)):
            if (record := saved.get(name := names[value])) is None:
                record = self._design(wanted[name].keys, start_between(known, value))
                yield name, record
            if "at_target" in record:
                known[value] = Start(*record["at_target"])

    def _design(self, keys: dict[str, Any], start: Start | None) -> Record:
        try:
            job = prepare(plan := plan_from(keys), self.solver, start=start)
        except (SpecError, TargetError) as error:
            if start:  # a pad is left out only if `design` fails on it too
                return self._design(keys, None)
            miss = _miss_of(error) if isinstance(error, TargetError) else None
            return {"status": "unbuildable", "error": str(error), "miss": miss}
        except SolverError as error:
            return failure(error)
        (found,), target = job.found, plan.recipes[0].windings[0].table.inductance
        alone = found.inductance_alone
        record: Record = {"status": "ok", "spec": job.spec.to_dict(), "inductance_alone": alone}
        if found.start and alone and target:
            record["at_target"] = list(at_target(found.start, alone, target))
        return record


def _miss_of(error: TargetError) -> float:
    """|ln| of its nearest design's inductance over the target."""
    (winding,) = error.nearest.windings
    return abs(math.log(winding.inductance / (winding.target_inductance or winding.inductance)))


def design_candidates(
    plan: Plan,
    variable: str,
    values: Sequence[float],
    largest: float | None,
    solver: Solver,
    batch: Batch,
) -> tuple[list[dict[int, Candidate]], list[str]]:
    """For each pad, its candidates by their index in `values`; and why any others are left out."""
    names = [[_name(pad.role, variable, value) for value in values] for pad in plan.recipes]
    document = plan.document()
    wanted = {
        name: _Wanted(value, _pad_spec(document, recipe, variable, value, largest))
        for recipe, own in zip(plan.recipes, names, strict=True)
        for name, value in zip(own, values, strict=True)
    }
    tasks = [
        Task(
            {name: wanted[name] for name in run},
            least_seconds=len(run) * _LEAST_SECONDS * pad_geometry(pad).is_round,
        )
        for recipe, pad, own in zip(plan.recipes, plan.assembled().pads, names, strict=True)
        for run in _runs(own, is_guessed=_can_be_guessed(recipe, variable, values, batch))
    ]
    identity = [document, repr(solver), largest]
    designs = batch.run("pads", _PadDesigner(solver), tasks, identity)
    candidates = [
        {
            index: Candidate(
                name, plan_from(found["spec"]).assembled().pads[0], found["inductance_alone"]
            )
            for index, name in enumerate(own)
            if (found := designs[name])["status"] == "ok"
        }
        for own in names
    ]
    left_out = [
        f"{name} is left out: {_said_of(recipe.role, designs[name]['error'])}"
        for recipe, own in zip(plan.recipes, names, strict=True)
        for name in own
        if designs[name]["status"] != "ok"
    ]
    for recipe, own, built in zip(plan.recipes, names, candidates, strict=True):
        if not built:
            missed = [name for name in own if designs[name].get("miss") is not None]
            if nearest := min(missed, key=lambda name: designs[name]["miss"], default=None):
                _raise_missed(nearest, recipe.role, wanted[nearest].keys, solver)
            _raise_unbuildable(left_out)
    return candidates, left_out


def _can_be_guessed(
    recipe: PadRecipe, variable: str, values: Sequence[float], batch: Batch
) -> bool:
    """Finite elements start from the analytic design, and whole turns are found in few solves. L dips
    as a winding outgrows a plate of fixed size, so another start could there find another size."""
    follows = all(plate.margin is not None for plate in recipe.table.plates)
    return batch.is_analytic and variable == "turns" and follows and len(values) >= LEAST_VALUES


def _runs(names: list[str], *, is_guessed: bool) -> list[list[str]]:
    size = math.ceil(len(names) / math.ceil(len(names) / _MOST_IN_A_RUN)) if is_guessed else 1
    return [names[start : start + size] for start in range(0, len(names), size)]


def _name(role: str, variable: str, value: float) -> str:
    if variable == "turns":
        return f"the {role} with {value:g} turns"
    return f"the {role} of {LENGTH.format(value)}"


def _pad_spec(
    document: Mapping[str, Any], recipe: PadRecipe, variable: str, value: float, limit: float | None
) -> dict[str, Any]:
    """The keys of one pad alone, with `variable` given and the other left to be found."""
    shared = {k: document[k] for k in ("frequency", "temperature", "materials") if k in document}
    winding = _winding_keys(recipe, variable, value, limit)
    pad = {"windings": [winding]} if recipe.table.windings else winding
    return shared | {"primary": pad | {"plates": document[recipe.role].get("plates")}}


def _winding_keys(
    recipe: PadRecipe, variable: str, value: float, limit: float | None
) -> dict[str, Any]:
    """A rectangular winding keeps its proportions, and its length stands for the diameter."""
    table = recipe.windings[0].table
    keys = table.model_dump(
        exclude_unset=True, exclude={*_SIZE_KEYS, "turns", "max_height", "grow"}
    )
    is_round = table.shape in ROUND_SHAPES
    aspect = (
        table.length / table.width if table.length and table.width else table.aspect_ratio or 1.0
    )
    largest = {
        k: min(filter(None, [getattr(table, k), limit]), default=None)
        for k in (_LIMIT_KEYS[:1] if is_round else _LIMIT_KEYS[1:])
    }
    keys |= {key: size and LENGTH.format(size) for key, size in largest.items()}
    if isinstance(table.layers, tuple):
        keys["layers"] = len(table.layers)
    if variable == "turns":
        return keys | {"turns": value, "aspect_ratio": None if is_round else aspect}
    sizes = {"diameter": value} if is_round else {"length": value, "width": value / aspect}
    # A limit that the size respects has done its work; one that it passes stays, to be reported.
    keys |= {
        k: None for k, most in largest.items() if not most or sizes[k.removeprefix("max_")] <= most
    }
    return keys | {key: LENGTH.format(size) for key, size in sizes.items()} | {"aspect_ratio": None}


def _said_of(role: str, error: str) -> str:
    """Each pad is designed alone, and so in the primary's place."""
    return re.sub(r"\bprimary\b", role, error)


def _raise_missed(name: str, role: str, keys: dict[str, Any], solver: Solver) -> None:
    """The pad is designed again, since its record does not hold the nearest design to show."""
    try:
        prepare(plan_from(keys), solver)
    except TargetError as error:
        constraint = f"no pair meets both targets: {name}: {_said_of(role, str(error))}"
        raise TargetError(constraint, error.nearest) from None


def _raise_unbuildable(left_out: Sequence[str]) -> NoReturn:
    more = [f"and {len(left_out) - _MOST_NAMED} more"] * (len(left_out) > _MOST_NAMED)
    raise SpecError(
        "no pair can be built; widen the range, or raise the size limit",
        *left_out[:_MOST_NAMED],
        *more,
    )
