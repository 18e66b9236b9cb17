"""`explore`: the Pareto front over the keys of a spec's [search]."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from edatoolbox._evaluation.verification import verifier_for
from edatoolbox._explore.checking import SOLVER
from edatoolbox._explore.exploration import run_exploration, with_knee_verified
from edatoolbox._explore.space import space_of
from edatoolbox._jobs.arguments import Mesh
from edatoolbox._needs.check import refuse_unless_driven
from edatoolbox._pipeline import checked_verify
from edatoolbox._results.exploration import Exploration
from edatoolbox._running.batch import Batch, batch_for
from edatoolbox._solvers.selection import MESHES, named
from edatoolbox._spec.numbers import parse_count, parse_number
from edatoolbox._spec.options import option, option_choice
from edatoolbox._spec.plan import Plan
from edatoolbox._spec.spec import SpecSource, plan_of

if TYPE_CHECKING:
    from edatoolbox._output.design_folder import DesignFolder

Study = Callable[[Batch], Exploration]

_MOST_DESIGNS = 10_000
_MOST_SEED = 2**32 - 1


def explore(
    spec: SpecSource,
    *,
    designs: int = 300,
    seed: int = 0,
    mesh: Mesh = "normal",
    verify: bool | str = False,
    tolerance: str | float | None = None,
    jobs: int | str = "auto",
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
) -> Exploration:
    """Finds the best trade-offs between the objectives of a spec's [search], over its ranges.

    Each design that is tried is tuned, or designed from its need, and gets a whole `check` on the
    "analytic" solver. Only those that pass can be on the front.

    Parameters
    ----------
    spec
        A `Spec`, or the path of a spec file. Its [search] has `objectives`, and for any key, by its
        path, ``[low, high]``, ``[low, high, count]`` or a list of choices.
    designs
        The most that are checked, up to 10,000. If no more can be built, all are; otherwise a search
        chooses them.
    seed
        Of that search. The same seed gives the same front, however the work is shared.
    mesh
        "draft", "normal" or "fine": how finely the solver resolves each coupler.
    verify, tolerance
        As for `check`, of the knee's worst corner.
    jobs
        How many processes share the work. "auto" starts them where that pays.
    scheduler
        The address of a Dask scheduler to run the work on.
    out
        A folder for the report, ``explore.json``, ``.csv`` and ``.png``, and a spec for each design on
        the front. Designs are saved there as they end, so a run that was stopped goes on.

    Returns
    -------
    An `Exploration`, in SI units. If no design passes, its `front` is empty, and its `failures` say
    what the nearest misses.

    Raises
    ------
    SpecError
        If the spec or an argument is at fault, or no design can be built.
    SolverError
        If the solver fails at every design, or the workers do.

    Examples
    --------
    >>> import edatoolbox
    >>> coil = {"inductance": "24 uH", "resistance": "80 mohm"}
    >>> spec = edatoolbox.Spec(
    ...     frequency="150 kHz", coupling=0.3, primary=coil, secondary=coil,
    ...     circuit={"topology": "series-series", "power": "50 W", "battery_voltage": "24 V"},
    ...     envelope={"coupling": [0.2, 0.3]}, limits={"min_efficiency": "95 %"},
    ...     search={
    ...         "objectives": ["efficiency", "capacitor_voltage"],
    ...         "secondary.inductance": ["12 uH", "48 uH", 4],
    ...     },
    ... )
    >>> result = edatoolbox.explore(spec)
    >>> [row["passed"] for row in result.rows]
    [False, True, True, True]
    >>> knee = edatoolbox.Spec(**result.front[result.knee - 1]["spec"])
    >>> edatoolbox.check(knee).passed
    True
    """
    plan = plan_of(spec)
    study, batch = (
        study_of(plan, designs, seed, mesh, verify, tolerance),
        batch_for(jobs, scheduler, None),
    )
    notes: list[str] = []
    try:
        return carry_out(study, batch, plan, out, lambda _: None, notes.append)[0]
    finally:
        for note in notes:
            warnings.warn(note, stacklevel=2)


def study_of(
    plan: Plan,
    designs: object,
    seed: object,
    mesh: str,
    verify: bool | str,
    tolerance: str | float | None,
) -> Study:
    """Checks all that it can before any work is done."""
    space, mesh = space_of(plan), option_choice("mesh", mesh, MESHES)
    refuse_unless_driven(plan)
    budget = option("designs", designs, partial(parse_count, most=_MOST_DESIGNS))
    number = option("seed", seed, _parse_seed)
    if verify := checked_verify(plan, verify, tolerance):
        verifier_for(verify, named(SOLVER), plan)

    def study(batch: Batch) -> Exploration:
        result = run_exploration(plan, space, mesh, batch, budget, number)
        return with_knee_verified(result, mesh, verify)

    return study


def carry_out(
    study: Study,
    batch: Batch,
    plan: Plan,
    out: str | os.PathLike[str] | None,
    show: Callable[[Exploration], None],
    tell: Callable[[str], None],
) -> tuple[Exploration, DesignFolder | None]:
    """`show` comes before the files are written, so that a full disk does not cost the result."""
    if out is None:
        show(result := study(batch))
        return result, None
    from edatoolbox._output.front_files import folder_for, with_files, write_exploration
    from edatoolbox._output.save import keeping_up_to_date

    folder, design = folder_for(out, plan)
    with keeping_up_to_date(folder, design, tell):
        folder.write_ledger()
        show(result := with_files(study(replace(batch, folder=folder))))
        write_exploration(result, folder)
    return result, folder


def _parse_seed(value: object) -> int:
    number = parse_number(value)
    if number != int(number) or not 0 <= number <= _MOST_SEED:
        raise ValueError(f"write a whole number from 0 to {_MOST_SEED}")
    return int(number)
