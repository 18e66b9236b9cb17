"""The M-optimizer: solves every pair of candidate pads, and finds the one that couples best."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby, product

from algorithms.m_optimizer import OBJECTIVES, Optimum, best_pair, in_strips
from edatoolbox._circuits.from_spec import charger_of
from edatoolbox._errors import SolverError, SpecError
from edatoolbox._evaluation.operating_point import Drive
from edatoolbox._model.coupler import ROLES, Coupler, Position
from edatoolbox._model.placement import is_coaxial
from edatoolbox._pipeline import Job
from edatoolbox._results.circuit import Circuit
from edatoolbox._results.studies import Optimization
from edatoolbox._running.batch import Batch, Record
from edatoolbox._running.points import PointSolver, gathered_warnings, unsolved_failures
from edatoolbox._running.sharing import Task
from edatoolbox._solvers.base import Solver
from edatoolbox._spec.options import option_choice
from edatoolbox._spec.pad_schema import MOST_LUMPED_TURNS
from edatoolbox._spec.plan import Plan
from edatoolbox._spec.quantities import LENGTH
from edatoolbox._spec.ranges import (
    Values,
    pose_axes,
    poses_of,
    quantities,
    refuse_too_many,
    whole_numbers,
)
from edatoolbox._spec.spec import spec_of
from edatoolbox._studies.best_pair import failures_of_best, rows_of_best, warnings_elsewhere
from edatoolbox._studies.candidates import Candidate, design_candidates
from edatoolbox._studies.pairs import PairSolver
from edatoolbox._units import engineering

_MOST_VALUES = 300
_SECONDARIES_AT_ONCE = 24  # with the primaries that pass them, they fit each route's cache of pads
_PAIRS_IN_STEP = 16  # more gain little, and would keep a second core waiting
_LEAST_SECONDS = 0.001  # for such a pair
_NOTABLE_MISS = 0.01  # of a target inductance
_NOTABLE_POWER_CHANGE = 0.05


@dataclass(frozen=True)
class Search:
    """What is varied, and by what the pairs are judged. `largest` [m] bounds both windings."""

    variable: str
    values: Sequence[float]
    objective: str
    largest: float | None
    poses: Sequence[Position]


def search_for(
    plan: Plan,
    turns: Values,
    diameter: Values,
    objective: str,
    max_diameter: str | float | None,
    ranges: Mapping[str, Values],
) -> Search:
    """Checks the arguments of `optimize`, and that the spec suits it."""
    objective = option_choice("objective", objective, OBJECTIVES, {"k*q": "kq", "k·q": "kq"})
    variable, values = _design_values(turns, diameter)
    plan.require_geometry("optimize")
    nominal = plan.assembled().position
    if (problems := list(_unsuited(plan))) or nominal is None:
        raise SpecError(*problems)
    poses = poses_of(pose_axes(ranges, nominal), nominal)
    refuse_too_many(f"{variable} x {variable} x poses", len(values) ** 2 * len(poses))
    largest = (
        quantities("max_diameter", [max_diameter], LENGTH)[0] if max_diameter is not None else None
    )
    return Search(variable, values, objective, largest, poses)


def run_optimization(
    plan: Plan, search: Search, solver: Solver, batch: Batch, own_design: Callable[[], Job | None]
) -> Optimization:
    """`own_design` gives what `design` makes of the spec, if it can, to hold the best pair against."""
    (primaries, secondaries), left_out = design_candidates(
        plan, search.variable, search.values, search.largest, solver, batch
    )
    pairs = {(i, j): (primaries[i], secondaries[j]) for i, j in product(primaries, secondaries)}
    names = {key: f"{first.name} and {second.name}" for key, (first, second) in pairs.items()}
    home = plan.assembled()
    couplers = {
        names[key]: Coupler(
            home.frequency, (pairs[key][0].pad, pairs[key][1].pad), home.position, home.temperature
        )
        for key in in_strips(pairs, _SECONDARIES_AT_ONCE)
    }
    points = PointSolver(
        spec_of(plan),
        solver,
        Drive(output=1, thermal=plan.table.thermal, home=home.position),
    )
    untuned = charger_of(plan.table) if plan.table.circuit else None
    work = PairSolver(points, untuned, search.poses, search.objective)
    identity = [plan.document(), repr(solver), search.largest, search.objective, repr(search.poses)]
    tasks, own_circuit = _tasks(couplers, search.poses, batch), partial(_circuit_of, own_design)
    records = batch.run("pairs", work, tasks, identity, meanwhile=own_circuit)
    rows = {
        key: _with_designs(
            points.row(couplers[name], {"score": None} | records[name]), plan, pairs[key]
        )
        for key, name in names.items()
    }
    scores = {key: row["score"] for key, row in rows.items() if row["score"] is not None}
    if not scores:
        raise SpecError(f"no pair could be solved: {next(iter(rows.values()))['error']}")
    optimum = best_pair(scores, (len(search.values),) * 2)
    best, circuit = rows[optimum.pair], rows[optimum.pair]["circuit"]
    best_spec = _frozen(plan, pairs[optimum.pair], circuit)
    posed = rows_of_best(best, couplers[names[optimum.pair]], work, batch, identity)
    return Optimization(
        solver=solver.name,
        failures=(
            *unsolved_failures(list(rows.values())),
            *failures_of_best(posed, best_spec, solver),
        ),
        warnings=(
            *plan.warnings,
            *(_power_warnings(posed[0], own_circuit()) if posed[0].get("circuit") else ()),
            *_cautions(best, optimum, search.variable),
            *warnings_elsewhere(best, posed),
            *left_out,
            *gathered_warnings(list(rows.values()), "pairs"),
        ),
        spec=spec_of(plan),
        variable=search.variable,
        objective=search.objective,
        poses=len(search.poses),
        rows=list(rows.values()),
        best=best,
        best_spec=spec_of(best_spec),
    )


def _tasks(couplers: Mapping[str, Coupler], poses: Sequence[Position], batch: Batch) -> list[Task]:
    """Pairs with the same primary go to the same worker. Those that take only milliseconds go a few at
    a time; any others go singly, so that each is saved as it ends."""
    first = next(iter(couplers.values()))
    is_quick = (
        batch.is_analytic and len(poses) == 1 and is_coaxial(replace(first, position=poses[0]))
    )
    tasks, size = [], _PAIRS_IN_STEP if is_quick else 1
    for primary, run in groupby(couplers.items(), lambda each: each[1].pads[0]):
        own = list(run)
        for few in (dict(own[start : start + size]) for start in range(0, len(own), size)):
            tasks.append(Task(few, primary, least_seconds=is_quick * len(few) * _LEAST_SECONDS))
    return tasks


def _design_values(turns: Values, diameter: Values) -> tuple[str, Sequence[float]]:
    if (turns is None) == (diameter is None):
        raise SpecError(
            "give either turns or diameter to vary, such as --turns 8:20 or --diameter 100mm:300mm:11"
        )
    if turns is not None:
        return "turns", sorted(whole_numbers("turns", turns, MOST_LUMPED_TURNS, _MOST_VALUES))
    return "diameter", sorted(quantities("diameter", diameter, LENGTH, most=_MOST_VALUES))


def _unsuited(plan: Plan) -> Iterator[str]:
    windings = {recipe.role: recipe.windings for recipe in plan.recipes}
    for role in ROLES:
        own = windings.get(role, ())
        if len(own) > 1:
            yield (
                f"the {role} has {len(own)} windings, but optimize ranks pairs by the coupling of "
                "one winding to another; keep one, or compare designs with design and sweep"
            )
        elif not (own and own[0].table.inductance):
            path = own[0].path if own else role
            yield f'{path}.inductance is missing; optimize holds both, so add inductance = "100 uH"'


def _with_designs(row: Record, plan: Plan, pair: Sequence[Candidate]) -> Record:
    for recipe, candidate in zip(plan.recipes, pair, strict=True):
        (winding,), alone = candidate.pad.windings, candidate.inductance_alone
        sizes = (
            {"diameter": winding.length}
            if winding.is_round
            else {"diameter": None, "length": winding.length, "width": winding.width}
        )
        found = {
            "turns": winding.turns,
            "inductance_alone": alone,
            "inductance_error": alone / (recipe.windings[0].table.inductance or alone) - 1,
        }
        row[recipe.role] = (row[recipe.role] or {}) | sizes | found
    return row


def _frozen(plan: Plan, pair: Sequence[Candidate], circuit: Record | None) -> Plan:
    parts = {part["name"]: part["value"] for part in circuit["components"]} if circuit else {}
    return plan.sized([each.pad for each in pair]).frozen(parts)


def _circuit_of(own_design: Callable[[], Job | None]) -> Circuit | None:
    """It is only for a comparison, so no failure of it may cost the pairs."""
    try:
        job = own_design()
        return job.point.circuit if job and job.point else None
    except (SolverError, SpecError):
        return None


def _power_warnings(best: Record, own: Circuit | None) -> Iterator[str]:
    power = best["circuit"]["output_power"]
    if own is None:
        yield (
            "the spec cannot be designed as it stands, so the best pair's "
            f"{engineering(power, 'W', 3)} is held against no design of its own; design says what stops it"
        )
        return
    own_power = own.output_power
    if abs(power - own_power) > _NOTABLE_POWER_CHANGE * own_power:
        yield (
            f"with the spec's source and load, the best pair delivers {engineering(power, 'W', 3)}, "
            f"where the spec's own design delivers {engineering(own_power, 'W', 3)}; change the "
            "source to suit it"
        )


def _cautions(best: Record, optimum: Optimum, variable: str) -> Iterator[str]:
    if best["score"] < 0:
        yield (
            "every pair's coupling is reversed in its worst pose, as it is beyond a null of k where no "
            "power passes; narrow the range of poses, or allow larger pads"
        )
    for role, on_edge in zip(ROLES, optimum.on_edge, strict=True):
        if on_edge:
            yield (
                f"the best {role} lies on the edge of the range of {variable}; "
                "a wider range may hold a better one"
            )
        if abs(miss := best[role]["inductance_error"]) > _NOTABLE_MISS:
            cause = "a loose tolerance leaves" if variable == "turns" else "whole turns leave"
            yield (
                f"{cause} the best {role}'s inductance {miss:+.1%} off its target, "
                "which may be why it wins"
            )
