"""The one way from a checked spec to a result: search, solve, tune and evaluate."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

from algorithms.search import Start, Stepping
from edatoolbox._circuits.from_spec import charger_of
from edatoolbox._circuits.tuning import tuned
from edatoolbox._evaluation.advice import after_verifying
from edatoolbox._evaluation.analysis import evaluate, fields_of, pad_views
from edatoolbox._evaluation.heat_ratings import with_heat_ratings
from edatoolbox._evaluation.known_coils import KnownJob
from edatoolbox._evaluation.operating_point import Drive, OperatingPoint, operating_point
from edatoolbox._evaluation.spread import with_spread
from edatoolbox._evaluation.verification import Verifier, verifier_for
from edatoolbox._model.coupler import Coupler, Position
from edatoolbox._presentation.verification import verification_failures
from edatoolbox._progress import progress
from edatoolbox._results.analysis import Analysis
from edatoolbox._results.design import Design, PadDesign, WindingDesign
from edatoolbox._results.record import jsonable
from edatoolbox._search.decoupling import recoupling_warnings
from edatoolbox._search.minimums import minimums_of
from edatoolbox._search.pads import assembled, find_windings, likely_coupler
from edatoolbox._search.wide_traces import refuse_wide_traces
from edatoolbox._search.windings import Found
from edatoolbox._solvers.base import Solution, Solver
from edatoolbox._solvers.selection import MESHES, SOLVERS, choose, solve
from edatoolbox._spec.known_coils import needs_geometry
from edatoolbox._spec.options import option, option_choice
from edatoolbox._spec.plan import Plan
from edatoolbox._spec.quantities import PERCENTAGE
from edatoolbox._spec.spec import Spec, spec_of
from edatoolbox._target_error import TargetError

_STEPPINGS = ("bracketed", "paper")


def solver_for(
    plan: Plan,
    name: str,
    mesh: str,
    positions: Iterable[Position] = (),
    *,
    needs_field: bool = False,
) -> Solver:
    """One solver for the spec's coupler, at its own position and at any further `positions`."""
    name, mesh = option_choice("solver", name, SOLVERS), option_choice("mesh", mesh, MESHES)
    if name == "auto":
        name = option_choice(
            "EDATOOLBOX_SOLVER", os.environ.get("EDATOOLBOX_SOLVER") or name, SOLVERS
        )
    coupler = likely_coupler(plan)
    kinds = {(bool(p.offset_x), bool(p.offset_y), bool(p.tilt)): p for p in positions}
    couplers = [coupler, *(replace(coupler, position=p) for p in kinds.values())]
    solver = choose(name, mesh, couplers, needs_field=needs_field)
    if not plan.has_unknowns:  # a guessed size is no ground for a refusal
        for each in couplers:
            refuse_wide_traces(plan, solver, each)
    return solver


@dataclass(frozen=True)
class Job:
    """A spec with its windings `found`. `plan` is the spec as given, and `sized` as found.

    Each later step is taken when it is first needed, and only once.
    """

    plan: Plan
    solver: Solver
    found: Sequence[Found]
    sized: Plan
    verifier: Verifier | None

    @property
    def warnings(self) -> tuple[str, ...]:
        return (*self.plan.warnings, *(found.warning for found in self.found if found.warning))

    @property
    def unmet(self) -> list[str]:
        """Each target that the searches could not meet, and what stops it."""
        spreads = [found.spread.failure for found in self.found if found.spread]
        return list(filter(None, [*(found.failure for found in self.found), *spreads]))

    @cached_property
    def coupler(self) -> Coupler:
        # The written spec is what is solved, so that analysing it again gives the same numbers.
        return self.sized.assembled()

    @cached_property
    def solution(self) -> Solution:
        with progress(f"Solving on {self.solver.name}"):
            return solve(self.solver, self.coupler)

    @cached_property
    def frozen(self) -> Plan:
        """The design with its circuit's parts too. They are tuned once, at the spec's position."""
        if self.sized.table.circuit is None:
            return self.sized.frozen({})
        charger = charger_of(self.sized.table)
        alone = self._inductances_alone() if "qi" in (s.network for s in charger.sides) else []
        return self.sized.frozen(tuned(charger, self.solution.impedance, alone).parts)

    @property
    def spec(self) -> Spec:
        return spec_of(self.frozen)

    @cached_property
    def drive(self) -> Drive:
        return drive_of(self.frozen, self.coupler)

    @cached_property
    def point(self) -> OperatingPoint | None:
        return operating_point(self.coupler, self.solution, self.drive)

    @cached_property
    def evaluated(self) -> Analysis:
        """The coupler at the spec's own position, with no verification."""
        solver, solution = self.solver.name, self.solution
        return evaluate(
            self.spec, self.coupler, solver, solution, self.drive, self.point, self.warnings
        )

    def analysis(self) -> Analysis:
        files = tuple((name, path.read_bytes()) for name, path in self.solution.files)
        point = self.point
        flux = [each for core in point.cores for each in core.maps(point.currents)] if point else []
        missed = [found.warning for found in self.found if found.misses_tolerance and found.warning]
        failures = (*missed, *self.evaluated.failures)
        analysis = replace(
            self.evaluated, failures=failures, _solver_files=files, _flux=tuple(flux)
        )
        if point:
            analysis = with_spread(analysis, self.drive.charger, point.impedance, point.readings)
            analysis = with_heat_ratings(analysis, point)
        if self.verifier is None:
            return analysis
        with progress("Verifying"):
            verification = self.verifier(self.coupler, self.solution, self.point)
        failures = (*analysis.failures, *verification_failures(jsonable(verification)))
        warnings = after_verifying(analysis.warnings)
        return replace(analysis, verification=verification, failures=failures, warnings=warnings)

    def design(self) -> Design:
        analysis = self.analysis()
        targets = [own.table.inductance for pad in self.plan.recipes for own in pad.windings]
        windings = tuple(
            WindingDesign(
                **fields_of(result),
                algorithm=found.algorithm,
                solves=len(found.trace),
                inductance_alone=alone,
                target_inductance=target,
                tolerance=found.tolerance,
                trace=found.trace,
                width_search=found.width_search,
            )
            for result, found, alone, target in zip(
                analysis.windings, self.found, self._inductances_alone(), targets, strict=True
            )
        )
        unmet = self.unmet
        # The failure of a search for the output already tells which minimums are missed.
        others = [each for each in analysis.failures if not any(each in said for said in unmet)]
        fields = fields_of(analysis) | pad_views(PadDesign, self.coupler, windings)
        for port, found in zip(self.coupler.ports, self.found, strict=True):
            if found.spread:
                fields[port.role] = replace(fields[port.role], decoupling=found.spread.decoupling)
                fields["warnings"] += tuple(
                    recoupling_warnings(analysis, port.role, found.spread.decoupling)
                )
        fields.update(windings=windings, failures=(*unmet, *others))
        return Design(**fields)

    def _inductances_alone(self) -> list[float]:
        """[H] Of each winding, with the other pad taken away."""
        inductances: list[float] = []
        for index, role in enumerate(self.coupler.roles):
            known = [
                self.found[port.index].inductance_alone for port in self.coupler.ports_of(role)
            ]
            if self.coupler.position is None:
                known = list(self.solution.impedance.imag.diagonal() / self.coupler.omega)
            elif None in known:
                matrix = solve(self.solver, self.coupler.alone(index)).impedance
                known = list(matrix.imag.diagonal() / self.coupler.omega)
            inductances += [float(each) for each in known if each is not None]
        return inductances


def drive_of(frozen: Plan, coupler: Coupler) -> Drive:
    """What sets the currents of a design, with its circuit's parts as they are written."""
    table, port = frozen.table, frozen.output_port(coupler)
    charger = charger_of(table) if table.circuit else None
    return Drive(
        charger, port.index if port else None, minimums_of(frozen), table.thermal, coupler.position
    )


def job_for(
    plan: Plan,
    solver: str,
    mesh: str,
    stepping: str = "bracketed",
    verify: bool | str = False,
    tolerance: str | float | None = None,
    positions: Iterable[Position] = (),
) -> Job | KnownJob:
    """For a command that takes known coils too, on which no solver is run."""
    if plan.has_geometry:
        return prepare(plan, solver_for(plan, solver, mesh, positions), stepping, verify, tolerance)
    option_choice("solver", solver, SOLVERS)
    option_choice("mesh", mesh, MESHES)
    option_choice("stepping", stepping, _STEPPINGS)
    checked_verify(plan, verify, tolerance)
    return KnownJob(plan)


def checked_verify(plan: Plan, verify: bool | str, tolerance: str | float | None) -> bool | str:
    """The two arguments as one: whether to verify, or the tolerance to which."""
    if (verify or tolerance is not None) and not plan.has_geometry:
        raise needs_geometry("verifying", "leave out verify and tolerance")
    if tolerance is None:
        return verify
    return PERCENTAGE.format(option("tolerance", tolerance, PERCENTAGE.parse))  # 0.002 is 0.2 %


def prepare(
    plan: Plan,
    solver: Solver,
    stepping: str = "bracketed",
    verify: bool | str = False,
    tolerance: str | float | None = None,
    start: Start | None = None,
) -> Job:
    """Raises TargetError, with the nearest design, if a target cannot be met. `start` is as for
    `find_windings`."""
    stepping = option_choice("stepping", stepping, _STEPPINGS)
    assert not plan.is_need  # each verb has that designed first
    verify = checked_verify(plan, verify, tolerance)
    verifier = verifier_for(verify, solver, plan)
    found = find_windings(plan, solver, cast(Stepping, stepping), start)
    coupler = assembled(plan, found)
    refuse_wide_traces(plan, solver, coupler)
    job = Job(plan, solver, found, plan.sized(coupler.pads), verifier)
    if job.unmet:
        raise TargetError("\n".join(job.unmet), job.design())
    return job
