"""From a space of designs to its front."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from algorithms.pareto import front_of, knee_of
from algorithms.pareto_search import Point, all_within, search_front
from edatoolbox._errors import SolverError, SpecError
from edatoolbox._evaluation.advice import after_verifying
from edatoolbox._evaluation.known_coils import NO_SOLVER
from edatoolbox._explore.checking import SOLVER, UNSOLVED
from edatoolbox._explore.designs import Designs
from edatoolbox._explore.space import Space
from edatoolbox._needs.jobs import check_of
from edatoolbox._presentation.exploration import values_text
from edatoolbox._progress import progress
from edatoolbox._results.exploration import Exploration
from edatoolbox._running.batch import Batch, Record
from edatoolbox._spec.plan import Plan, plan_from
from edatoolbox._spec.spec import spec_of
from edatoolbox._studies.point_verdicts import kind_of
from edatoolbox._units import counted


def run_exploration(
    plan: Plan, space: Space, mesh: str, batch: Batch, budget: int, seed: int
) -> Exploration:
    """Raises SpecError if no design can be built, and SolverError if none can be solved."""
    designs = Designs(space, mesh, batch, budget)
    if (everything := all_within(designs.grid, budget)) is not None:
        designs.check_all(everything)
    else:
        _search(designs, budget, seed)
    records = dict(sorted(designs.records.items()))
    axes = [
        {"path": axis.path, "values": list(axis.values), "texts": list(axis.texts)}
        for axis in space.axes
    ]
    rows = {point: _row(space, point, record) for point, record in records.items()}
    _refuse_unless_any_is_solved(tried := list(rows.values()), axes)
    front, knee = _front([point for point, row in rows.items() if row["passed"]], designs)
    for number, point in enumerate(front, 1):
        rows[point]["number"] = number
    best = [
        rows[point] | {"file": None} | {key: records[point][key] for key in ("limits", "spec")}
        for point in front
    ]
    failures = list(_incompleteness(tried, axes))
    warnings = [*space.warnings, *_unsupported(tried, axes), *_lost_choices(tried, axes)]
    if not front:
        solved = [point for point, row in rows.items() if row["status"] == "ok"]
        nearest = min(solved, key=lambda own: (records[own]["strain"], len(rows[own]["failures"])))
        failures.insert(0, _none_passes(rows[nearest], axes, len(solved), everything is not None))
    return Exploration(
        solver=SOLVER if plan.has_geometry else NO_SOLVER,
        failures=tuple(failures),
        warnings=tuple(dict.fromkeys([*plan.warnings, *warnings, *_front_warnings(best)])),
        spec=spec_of(plan),
        objectives=list(space.objectives),
        axes=axes,
        combinations=math.prod(designs.grid.sizes),
        exhaustive=everything is not None,
        seed=seed,
        rows=tried,
        front=best,
        knee=knee,
    )


def with_knee_verified(result: Exploration, mesh: str, verify: bool | str) -> Exploration:
    if not (verify and result.knee):
        return result
    check = check_of(plan_from(result.front[result.knee - 1]["spec"]), SOLVER, mesh, verify, None)
    failures = [f"design {result.knee}, the knee: {failure}" for failure in check.failures]
    return replace(
        result,
        failures=(*result.failures, *failures),
        warnings=tuple(after_verifying(result.warnings)),
        verification=check.verification,
    )


def _search(designs: Designs, budget: int, seed: int) -> None:
    with progress("Exploring", budget) as step_done:

        def solve(points: list[Point]) -> list[list[float]]:
            outcomes = designs.check_round(points)
            for _ in points:
                step_done()
            return outcomes

        search_front(designs.grid, solve, budget, seed)


def _front(passing: list[Point], designs: Designs) -> tuple[list[Point], int | None]:
    """Its designs, and its knee's number among them."""
    if not passing:
        return [], None
    costs = np.array([designs.outcome(point)[:-1] for point in passing])
    rows = front_of(costs)
    return [passing[row] for row in rows], knee_of(costs[rows]) + 1


def _row(space: Space, point: Point, record: Record) -> Record:
    found, status = record.get("objectives", {}), record["status"]
    return {
        "number": None,
        **space.values(point),
        **{name: found.get(name) for name in space.objectives},
        "passed": status == "ok" and not record["failures"],
        "status": "failed" if status == UNSOLVED else status,
        "error": record.get("error"),
        "failures": record.get("failures", []),
        "warnings": record.get("warnings", []),
    }


def _refuse_unless_any_is_solved(rows: list[Record], axes: list[Record]) -> None:
    if any(row["status"] == "ok" for row in rows):
        return
    if failed := [row for row in rows if row["status"] == "failed"]:
        raise SolverError(f"the solver failed at every design: {failed[0]['error']}")
    if beyond := list(_unsupported(rows, axes)):
        raise SpecError(
            f"[search]: no design is left to solve; change its choices, since {beyond[0]}"
        )
    raise SpecError(
        f"[search]: none of the {counted(len(rows), 'design')} that were tried can be built; change "
        f"its ranges. With {values_text(rows[0], axes)}: {rows[0]['error']}"
    )


def _incompleteness(rows: list[Record], axes: list[Record]) -> Iterator[str]:
    if failed := [row for row in rows if row["status"] == "failed"]:
        yield (
            f"the solver failed at {len(failed)} of {len(rows)} designs, so the study is incomplete. "
            f"With {values_text(failed[0], axes)}: {failed[0]['error']}"
        )


def _unsupported(rows: list[Record], axes: list[Record]) -> Iterator[str]:
    if found := [row for row in rows if row["status"] == "unsupported"]:
        yield (
            f"{SOLVER} cannot model {counted(len(found), 'design')} that could be built, and that may "
            f"belong on the front. With {values_text(found[0], axes)}: {found[0]['error']}"
        )


def _lost_choices(rows: list[Record], axes: list[Record]) -> Iterator[str]:
    """A misspelt material, say, would otherwise seem to have lost to the others."""
    for axis in (axis for axis in axes if not isinstance(axis["values"][0], int | float)):
        for value, text in zip(axis["values"], axis["texts"], strict=True):
            own = [row for row in rows if row[axis["path"]] == value]
            if own and all(row["status"] == "impossible" for row in own):
                yield f"no design with {axis['path']} = {text} could be built: {own[0]['error']}"


def _none_passes(nearest: Record, axes: list[Record], solved: int, is_exhaustive: bool) -> str:
    more = "" if is_exhaustive else ", or check more --designs"
    return (
        f"no design passes, of the {solved} that were checked; ease a limit or widen [search]{more}. "
        f"The nearest has {values_text(nearest, axes)}, and there {'; '.join(nearest['failures'])}"
    )


def _front_warnings(front: list[Record]) -> Iterator[str]:
    """Each kind once. Those of the other designs stay in their rows."""
    kinds: dict[tuple[str, ...], dict[int, str]] = {}
    for row in front:
        for warning in row["warnings"]:
            words = warning.rpartition("such as: ")[2].partition(" (the worst")[0]
            kinds.setdefault(kind_of(words), {}).setdefault(row["number"], warning)
    for found in kinds.values():
        number, warning = next(iter(found.items()))
        others = f" (likewise {counted(len(found) - 1, 'other')} on the front)" * (len(found) > 1)
        yield f"design {number}{others}: {warning}"
