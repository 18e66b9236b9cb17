"""`sweep`: a coupler over a grid of poses, or of any other numeric keys."""

from __future__ import annotations

import os
from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Literal

from edatoolbox._errors import SpecError
from edatoolbox._jobs.arguments import UNSTATED, Mesh, SolverName
from edatoolbox._jobs.built import built
from edatoolbox._jobs.study import Run, table_of
from edatoolbox._results.studies import Sweep
from edatoolbox._spec.plan import Plan
from edatoolbox._spec.ranges import Values, pose_ranges
from edatoolbox._spec.spec import SpecSource, plan_of
from edatoolbox._studies.grid import Varied, grid_of

if TYPE_CHECKING:
    import pandas as pd

    from edatoolbox._output.design_folder import DesignFolder


def sweep(
    spec: SpecSource,
    solver: SolverName = "auto",
    *,
    mesh: Mesh = "normal",
    gap: Values = None,
    offset_x: Values = None,
    offset_y: Values = None,
    tilt: Values = None,
    rotation: Values = None,
    vary: Varied = None,
    retune: bool = False,
    interpolate: bool = True,
    jobs: int | Literal["auto"] = UNSTATED,
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
) -> pd.DataFrame:
    """Solves a coupler at every point of a grid: of poses, and of any other numeric keys.

    Parameters
    ----------
    spec
        A `Spec`, or the path of a spec file. One with targets is designed first.
    solver, mesh
        As for `analyze`.
    gap, offset_x, offset_y, tilt, rotation
        One or more ranges. Each is text, "0 mm:100 mm:11" for start, stop and count; or a sequence
        of quantities, or of numbers in metres or radians.
    vary
        Ranges of other keys, by their paths: {"frequency": "80 kHz:90 kHz:11", "primary.turns":
        "8:14"}. A key that says how the charger is run, such as its pose, frequency or load, changes
        with the capacitors held as tuned. At each value of one that says what is built, such as
        its turns, whatever the spec leaves out is found again.
    retune
        Whether to treat every key of `vary` in that second way.
    interpolate
        Whether poses between solved ones may be interpolated, where checks against further solves
        show that to be accurate. Each row's `origin` says how it was found.
    jobs
        The number of processes that share the work. If it is left out or "auto", the work starts in
        this one, and moves to one for each core only where that pays.
    scheduler
        The address of a Dask scheduler, to share the work in place of `jobs`.
    out
        A folder for the table, its figure and the report. Points are saved there as they end,
        and a rerun solves only what is missing.

    Returns
    -------
    A pandas table with a row for each point, in SI units and radians. Its `attrs` hold the `fits`,
    `nulls`, `failures` and `warnings`; the last two are also raised as Python warnings.

    Raises
    ------
    SpecError, TargetError, SolverError
        As for `analyze`. A point that collides, is impossible or fails is only marked in `status`.

    Examples
    --------
    >>> import edatoolbox
    >>> coil = {"shape": "spiral", "turns": 10, "diameter": "100 mm", "wire": {"diameter": "1 mm"}}
    >>> spec = edatoolbox.Spec(frequency="1 kHz", position={"gap": "20 mm"}, primary=coil, secondary=coil)
    >>> edatoolbox.sweep(spec, gap="20 mm:60 mm:3").coupling.round(2).tolist()
    [0.31, 0.15, 0.08]
    >>> edatoolbox.sweep(spec, vary={"primary.turns": [5, 10]}).primary_inductance.round(7).tolist()
    [5.5e-06, 1.7e-05]
    """
    ranges = pose_ranges(gap, offset_x, offset_y, tilt, rotation)
    run = Run(jobs, scheduler, out)
    return table_of(
        sweep_study(plan_of(spec), ranges, solver, mesh, run, vary, retune, interpolate)[0]
    )


def sweep_study(
    plan: Plan,
    ranges: Mapping[str, Values],
    solver: str,
    mesh: str,
    run: Run,
    vary: Varied = None,
    retune: bool = False,
    interpolate: bool = True,
) -> tuple[Sweep, DesignFolder | None]:
    batch, grid = run.checked(), grid_of(plan, ranges, vary)
    if retune and not grid.keys:
        raise SpecError("retune is for the keys of vary, and not for the pose; leave it out")
    # A bad request is refused before the solvers load.
    from edatoolbox._pipeline import Job, job_for
    from edatoolbox._studies.sweep import run_sweep

    nominal = plan.assembled().position if plan.has_geometry else None
    job = job_for(built(plan, mesh), solver, mesh, positions=grid.poses(nominal))
    study = partial(run_sweep, job, grid, retune, bool(interpolate))
    return run.carry_out(study, batch, job.frozen, job.solver if isinstance(job, Job) else None)
