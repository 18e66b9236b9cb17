"""What the verbs ask of a need: a plan that is built, a design, and a check."""

from dataclasses import replace

from edatoolbox._evaluation.known_coils import KnownJob
from edatoolbox._evaluation.verification import verifier_for
from edatoolbox._model.coupler import ROLES, Position
from edatoolbox._needs.check import refuse_unless_driven, run_check
from edatoolbox._needs.design import Answer, answer_to
from edatoolbox._needs.trials import Trials
from edatoolbox._pipeline import Job, checked_verify, job_for, solver_for
from edatoolbox._results.check import Check
from edatoolbox._results.design import Design
from edatoolbox._search.pads import likely_coupler
from edatoolbox._solvers.base import Solver
from edatoolbox._solvers.selection import MESHES, SOLVERS, fastest_able
from edatoolbox._spec.options import option_choice
from edatoolbox._spec.plan import Plan
from edatoolbox._spec.ranges import POSE_KINDS
from edatoolbox._studies.point_verdicts import kind_of
from edatoolbox._target_error import TargetError

ALGORITHM = "need"
"""In a design's windings, for those that the need decided."""


def solver_name_for(plan: Plan, name: str, mesh: str) -> str:
    """An envelope takes many solves, so `auto` is the fast solver wherever that can model all of it."""
    name, mesh = option_choice("solver", name, SOLVERS), option_choice("mesh", mesh, MESHES)
    if name != "auto" or not plan.has_geometry:
        return name
    coupler = likely_coupler(plan)
    moved = [replace(coupler, position=position) for position in _far_poses(plan)]
    names = {fastest_able(each).name for each in (coupler, *moved)}
    return "fem" if "fem" in names else "analytic"


def searching_solver(plan: Plan, mesh: str) -> Solver:
    return _solver(plan, solver_name_for(plan, "auto", mesh), mesh)


def _solver(plan: Plan, name: str, mesh: str) -> Solver:
    """FEMM's estimate of an offset coupler is refused: it has no core loss, no B and no field."""
    return solver_for(plan, name, mesh, _far_poses(plan), needs_field=True)


def built(plan: Plan, mesh: str) -> Plan:
    """With all that its need leaves open found. Raises TargetError if no design passes."""
    refuse_unless_driven(plan)
    answer = answer_to(plan, solver := searching_solver(plan, mesh))
    if answer.failure:
        raise TargetError(
            answer.failure,
            _design_of(plan, answer, job_for(answer.plan, solver.name, mesh), answer.check),
        )
    return replace(answer.plan, warnings=(*answer.plan.warnings, *answer.warnings))


def checked_job(
    plan: Plan,
    solver: str,
    mesh: str,
    stepping: str,
    verify: bool | str,
    tolerance: str | float | None,
) -> tuple[Job | KnownJob, Check, Answer | None]:
    """The design at its own position, its check, and for a need how it was found."""
    refuse_unless_driven(plan)
    solver, verify = solver_name_for(plan, solver, mesh), checked_verify(plan, verify, tolerance)
    chosen = _solver(plan, solver, mesh) if plan.has_geometry else None
    verifier = verifier_for(verify, chosen, plan) if chosen else None
    answer = answer_to(plan, searching_solver(plan, mesh)) if plan.is_need else None
    job = job_for(answer.plan if answer else plan, solver, mesh, stepping)
    if answer and answer.check.solver == solver and not (verifier and answer.check.passed):
        return job, answer.check, answer
    return job, run_check(Trials(job.frozen, chosen), verifier), answer


def check_of(
    plan: Plan, solver: str, mesh: str, verify: bool | str, tolerance: str | float | None
) -> Check:
    job, check, answer = checked_job(plan, solver, mesh, "bracketed", verify, tolerance)
    if answer and answer.failure:
        raise TargetError(answer.failure, _design_of(plan, answer, job, check))
    return replace(check, warnings=tuple(dict.fromkeys([*job.warnings, *check.warnings])))


def checked_design(
    plan: Plan,
    solver: str,
    mesh: str,
    stepping: str,
    verify: bool | str,
    tolerance: str | float | None,
) -> tuple[Job | KnownJob, Design]:
    """Raises TargetError if it is a need that no design meets."""
    job, check, answer = checked_job(plan, solver, mesh, stepping, verify, tolerance)
    design = _design_of(plan, answer, job, check)
    if answer and answer.failure:
        raise TargetError(answer.failure, design)
    return job, design


def _design_of(plan: Plan, answer: Answer | None, job: Job | KnownJob, check: Check) -> Design:
    design = job.design()
    unmet = [answer.failure] if answer and answer.failure else []
    told = [each for each in design.warnings if any(_is_told_in(each, w) for w in check.warnings)]
    own = [each for each in design.warnings if each not in told]
    design = replace(
        design,
        failures=(*unmet, *check.failures, *design.failures),
        warnings=(*own, *(answer.warnings if answer else ()), *check.warnings),
        check=check,
        verification=check.verification,
    )
    if answer is None:
        return design
    windings = list(design.windings)
    for index, (role, recipe) in enumerate(zip(ROLES, plan.recipes, strict=True)):
        if recipe.windings[0].wanted:
            how = {"algorithm": ALGORITHM, "solves": answer.need.designs}
            windings[index] = replace(windings[index], **how)  # type: ignore[arg-type]
            design = replace(design, **{role: replace(getattr(design, role), **how)})
    return replace(design, windings=tuple(windings), need=answer.need)


def _is_told_in(warning: str, of_check: str) -> bool:
    """A check gives each kind of warning once, with where it is worst."""
    return kind_of(warning)[0] in kind_of(of_check)[0]


def _far_poses(plan: Plan) -> list[Position]:
    """One with every key of the envelope at its high end, which decides what solver will do."""
    ranges = plan.table.envelope.ranges if plan.table.envelope else {}
    pose = {key: max(ends, key=abs) for key, ends in ranges.items() if key in POSE_KINDS}
    own = plan.assembled().position
    return [replace(own, **pose)] if own and pose else []
