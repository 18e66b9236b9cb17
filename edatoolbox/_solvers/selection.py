"""Chooses one solver for a job, and runs it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from importlib.util import find_spec

import numpy as np

from analytic.wires.strands import dc_resistance
from edatoolbox._errors import SolverError, SpecError
from edatoolbox._model.coupler import Coupler
from edatoolbox._model.placement import winding_geometry
from edatoolbox._progress import advise_if_slow
from edatoolbox._solvers.analytic import AnalyticSolver
from edatoolbox._solvers.base import Solution, Solver
from edatoolbox._solvers.fem.solver import INSTALL_NGSOLVE, FemSolver
from edatoolbox._solvers.parallel import in_branches, joined

SOLVERS = ("auto", "analytic", "femm", "fem")
MESHES = ("draft", "normal", "fine")
_FASTER = (
    "auto took FEMM, which needs seconds or more for each solve; for a much faster answer use "
    "--solver analytic, or set EDATOOLBOX_SOLVER=analytic"
)


@dataclass(frozen=True)
class _InPlaceOfFemm(AnalyticSolver):
    """The analytic solver, whose answers say why `auto` did not take FEMM."""

    reason: str = field(default="", repr=False)

    def solve(self, coupler: Coupler) -> Solution:
        solution = super().solve(coupler)
        warning = f"the analytic solver was used, because FEMM would not start: {self.reason}"
        return replace(solution, warnings=(warning, *solution.warnings))


def choose(
    name: str, mesh: str, couplers: Sequence[Coupler], *, needs_field: bool = False
) -> Solver:
    """The solver called `name`, for a job that solves couplers like `couplers`."""
    solver = _automatic(mesh, couplers) if name == "auto" else named(name, mesh)
    advise_if_slow(_FASTER if name == "auto" and solver.name == "femm" else None)
    # Where the analytic solver refuses one pose of many, that pose alone is marked.
    for coupler in couplers[:1] if solver.name == "analytic" else couplers:
        _refuse_if_unable(solver, coupler, exactly=needs_field)
    return solver


def named(name: str, mesh: str = "normal") -> Solver:
    """Raises SolverError if that solver is not installed."""
    if name == "femm":
        from edatoolbox._solvers.femm.installation import find_installation

        find_installation()
        from edatoolbox._solvers.femm.solver import FemmSolver

        return FemmSolver(mesh)
    if name == "fem":
        if find_spec("ngsolve") is None:
            raise SolverError(INSTALL_NGSOLVE)
        return FemSolver(mesh)
    return AnalyticSolver(mesh)


def _automatic(mesh: str, couplers: Sequence[Coupler]) -> Solver:
    if not _femm_suits(couplers):
        return fastest_able(couplers[0], mesh)
    from edatoolbox._solvers.femm.connection import connection

    try:
        connection().start()  # Windows may name a FEMM that is no longer there
    except SolverError as error:
        return _InPlaceOfFemm(mesh, str(error))
    return named("femm", mesh)


def fastest_able(coupler: Coupler, mesh: str = "normal") -> Solver:
    """The fast solver, unless only finite elements can model the coupler."""
    needs_fem = objection_of(AnalyticSolver(), coupler) and not objection_of(FemSolver(), coupler)
    return named("fem" if needs_fem else "analytic", mesh)


def _femm_suits(couplers: Sequence[Coupler]) -> bool:
    """Whether FEMM is installed or expected, and can model the whole job exactly."""
    from edatoolbox._solvers.femm.installation import find_installation, is_named

    try:
        find_installation()
    except SolverError:
        if not is_named():
            return False
    from edatoolbox._solvers.femm.solver import FemmSolver

    femm = FemmSolver()
    return all(
        not objection_of(femm, each, exactly=True) and femm.resolves(in_branches(each))
        for each in couplers
    )


def solve(solver: Solver, coupler: Coupler) -> Solution:
    _refuse_if_unable(solver, coupler)
    branches = in_branches(coupler)
    try:
        return joined(_with_twist(solver.solve(branches), branches), coupler)
    except (np.linalg.LinAlgError, MemoryError) as error:
        raise SolverError(
            f"the {solver.name} solver failed ({error or 'out of memory'}); try another --solver "
            "or --mesh, and please report the spec"
        ) from error


def _with_twist(solution: Solution, coupler: Coupler) -> Solution:
    """Twisted strands are longer than their wire, which no solver sees."""
    windings = [port.winding for port in coupler.ports]
    if all(winding.wire.twist_factor == 1 for winding in windings):
        return solution
    added = [
        (each.wire.twist_factor - 1) * dc_resistance(winding_geometry(each, coupler.temperature))
        for each in windings
    ]
    return replace(solution, impedance=solution.impedance + np.diag(added))


def objection_of(solver: Solver, coupler: Coupler, *, exactly: bool = False) -> str | None:
    """Why `solver` cannot model `coupler`, if it cannot. `exactly` rules out an estimate."""
    return solver.objection(in_branches(coupler), exactly=exactly)


def _refuse_if_unable(solver: Solver, coupler: Coupler, *, exactly: bool = False) -> None:
    if objection := objection_of(solver, coupler, exactly=exactly):
        raise SpecError(f'solver = "{solver.name}" cannot model this coupler: {objection}')
