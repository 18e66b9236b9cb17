"""`analyze`: the inductances, coupling and resistances of a coupler."""

from dataclasses import replace
from typing import cast

from edatoolbox._jobs.arguments import Mesh, SolverName
from edatoolbox._jobs.built import built
from edatoolbox._results.analysis import Analysis
from edatoolbox._spec.ranges import one_pose
from edatoolbox._spec.spec import SpecSource, plan_of


def analyze(
    spec: SpecSource,
    solver: SolverName = "auto",
    *,
    mesh: Mesh = "normal",
    verify: bool | str = False,
    tolerance: str | float | None = None,
    gap: str | float | None = None,
    offset_x: str | float | None = None,
    offset_y: str | float | None = None,
    tilt: str | float | None = None,
    rotation: str | float | None = None,
) -> Analysis:
    """Solves a coupler: its inductances and resistances and, given currents, its losses.

    Parameters
    ----------
    spec
        A `Spec`, or the path of a spec file. One with targets is designed first.
    solver
        "analytic" is the fast one, "fem" is NGSolve and "femm" is FEMM. "auto" takes FEMM where it
        is installed and exact, and else the first of the other two that can model the coupler.
    mesh
        "draft", "normal" or "fine": how finely the solver resolves the coupler.
    verify
        Whether to solve it again by an independent solver. A text, such as "0.2 %", also sets
        the `tolerance`.
    tolerance
        By how much the two solvers' inductances may differ, such as "0.2 %". It implies `verify`.
    gap, offset_x, offset_y, tilt, rotation
        One value each, in place of the spec's: text with its unit, or a number in metres or radians.
        The coupler is designed and tuned at the spec's own position, and then moved.

    Returns
    -------
    An `Analysis`, in SI units. Read its `failures`, for a missed [output] minimum, a power that
    the circuit cannot hold or a failed verification, and its `warnings`.

    Raises
    ------
    SpecError
        If the spec or an argument is at fault, or the solver cannot model the coupler.
    TargetError
        If the spec has a target that cannot be met.
    SolverError
        If the solver is missing, or fails.

    Examples
    --------
    >>> import edatoolbox
    >>> coil = {"shape": "spiral", "turns": 10, "diameter": "100 mm", "wire": {"diameter": "1 mm"}}
    >>> spec = edatoolbox.Spec(frequency="1 kHz", position={"gap": "20 mm"}, primary=coil, secondary=coil)
    >>> result = edatoolbox.analyze(spec)
    >>> print(f"L = {result.primary.inductance * 1e6:.1f} uH, k = {result.coupling:.2f}")
    L = 17.0 uH, k = 0.31
    """
    plan = built(plan_of(spec), mesh)  # a bad spec is refused before the solvers load
    from edatoolbox._pipeline import job_for, prepare, solver_for

    keys = {
        "gap": gap,
        "offset_x": offset_x,
        "offset_y": offset_y,
        "tilt": tilt,
        "rotation": rotation,
    }
    if given := {key: value for key, value in keys.items() if value is not None}:
        plan.require_geometry(next(iter(given)))
        nominal = plan.assembled().position
        pose = one_pose(given, nominal)
        assert nominal
        job = prepare(plan, solver_for(plan, solver, mesh, [replace(nominal, **pose)]))
        plan, solver = job.frozen.moved(pose), cast(SolverName, job.solver.name)
    return job_for(plan, solver, mesh, verify=verify, tolerance=tolerance).analysis()
