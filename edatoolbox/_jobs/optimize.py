"""`optimize`: the pair of pads that couples best, at the spec's two inductances."""

from __future__ import annotations

import os
from contextlib import suppress
from functools import cache
from typing import TYPE_CHECKING, Literal

from edatoolbox._errors import SpecError
from edatoolbox._jobs.arguments import UNSTATED, Mesh, SolverName
from edatoolbox._jobs.study import Run, table_of
from edatoolbox._pipeline import Job, prepare, solver_for
from edatoolbox._results.studies import Optimization
from edatoolbox._spec.plan import Plan
from edatoolbox._spec.ranges import Values, pose_ranges
from edatoolbox._spec.spec import SpecSource, plan_of
from edatoolbox._studies.optimize import Search, run_optimization, search_for
from edatoolbox._target_error import TargetError

if TYPE_CHECKING:
    import pandas as pd

    from edatoolbox._output.design_folder import DesignFolder


def optimize(
    spec: SpecSource,
    solver: SolverName = "auto",
    *,
    mesh: Mesh = "normal",
    turns: Values = None,
    diameter: Values = None,
    objective: Literal["k", "m", "kq"] = "k",
    max_diameter: str | float | None = None,
    gap: Values = None,
    offset_x: Values = None,
    offset_y: Values = None,
    tilt: Values = None,
    rotation: Values = None,
    jobs: int | Literal["auto"] = UNSTATED,
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
) -> pd.DataFrame:
    """Designs both pads for each number of turns, or each diameter, and solves every pair.

    Parameters
    ----------
    spec
        A `Spec`, or the path of a spec file, with one winding and a target inductance on each pad.
    solver, mesh
        As for `analyze`.
    turns, diameter
        The one to vary, such as "8:20" or "100 mm:300 mm:11". The other is found for each.
    objective
        What to make greatest: "k", "m" for the mutual inductance, or "kq" for k √(Qp Qs).
    max_diameter
        A limit on both windings: text with its unit, or a number in metres.
    gap, offset_x, offset_y, tilt, rotation
        Ranges, as for `sweep`. Each pair is then judged in the worst of those poses.
    jobs, scheduler, out
        As for `sweep`. `out` also gets ``best.toml``.

    Returns
    -------
    A pandas table with a row for each pair, whose `score` is the objective. With a [circuit], each
    row has the power and efficiency of that pair. ``attrs["best"]`` is the best row, and
    ``attrs["best_spec"]`` its spec. Failures and warnings are also raised as Python warnings.

    Raises
    ------
    TargetError
        If no pair meets both target inductances.
    SpecError, SolverError
        As for `analyze`.

    Examples
    --------
    >>> import edatoolbox, warnings
    >>> coil = {"shape": "spiral", "turns": 10, "inductance": "20 uH", "wire": {"diameter": "1 mm"}}
    >>> spec = edatoolbox.Spec(frequency="1 kHz", position={"gap": "20 mm"}, primary=coil, secondary=coil)
    >>> with warnings.catch_warnings(action="ignore"):  # that the best lies on the range's edge
    ...     table = edatoolbox.optimize(spec, turns="8:10")
    >>> len(table), table.attrs["best"]["primary"]["turns"]
    (9, 8)
    """
    plan, ranges = plan_of(spec), pose_ranges(gap, offset_x, offset_y, tilt, rotation)
    search = search_for(plan, turns, diameter, objective, max_diameter, ranges)
    return table_of(optimize_study(plan, search, solver, mesh, Run(jobs, scheduler, out))[0])


def optimize_study(
    plan: Plan, search: Search, solver: str, mesh: str, run: Run
) -> tuple[Optimization, DesignFolder | None]:
    batch, chosen = run.checked(), solver_for(plan, solver, mesh, search.poses)

    @cache
    def own_design() -> Job | None:
        """It is what the folder holds, and what the best pair's power is held against. The optimizer
        needs neither, so a spec that cannot be designed is no obstacle."""
        if plan.table.circuit or run.out is not None:
            with suppress(SpecError, TargetError):
                return prepare(plan, chosen)
        return None

    # With no folder, the analytic solver makes it later, while its forked copies are at work.
    job = own_design() if run.out is not None or chosen.name != "analytic" else None
    design = job.frozen if job else plan
    return run.carry_out(
        lambda batch: run_optimization(plan, search, chosen, batch, own_design),
        batch,
        design,
        chosen,
    )
