"""Chooses one solver for a job, and runs it."""

from collections.abc import Sequence

import numpy as np

from edatoolbox._errors import SolverError, SpecError
from edatoolbox._model.coupler import Coupler
from edatoolbox._solvers.analytic import AnalyticSolver
from edatoolbox._solvers.base import Solution, Solver

SOLVERS = ("auto", "analytic")
MESHES = ("draft", "normal", "fine")


def choose(name: str, mesh: str, couplers: Sequence[Coupler]) -> Solver:
    """The solver called `name`, for a job that solves couplers like `couplers`."""
    solver = AnalyticSolver(mesh)
    for coupler in couplers:
        _refuse_if_unable(solver, coupler)
    return solver


def solve(solver: Solver, coupler: Coupler) -> Solution:
    _refuse_if_unable(solver, coupler)
    try:
        return solver.solve(coupler)
    except (np.linalg.LinAlgError, MemoryError) as error:
        raise SolverError(
            f"the {solver.name} solver failed ({error or 'out of memory'}); try another --solver "
            "or --mesh, and please report the spec"
        ) from error


def _refuse_if_unable(solver: Solver, coupler: Coupler) -> None:
    if objection := solver.objection(coupler):
        raise SpecError(f'solver = "{solver.name}" cannot model this coupler: {objection}')
