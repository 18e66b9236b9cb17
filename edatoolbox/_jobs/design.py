"""`design`: finds what a spec leaves out."""

from edatoolbox._jobs.arguments import Mesh, SolverName, Stepping
from edatoolbox._results.design import Design
from edatoolbox._spec.spec import SpecSource, plan_of
from edatoolbox._target_error import TargetError


def design(
    spec: SpecSource,
    solver: SolverName = "auto",
    *,
    mesh: Mesh = "normal",
    stepping: Stepping = "bracketed",
    verify: bool | str = False,
    tolerance: str | float | None = None,
) -> Design:
    """Finds the turns or the sizes that a spec leaves out, by Algorithms I to V or from its need.

    Where a [circuit] has a `power`, and a winding lacks its turns, its size or its wire and has no
    target inductance, those and the compensation are chosen for the best worst-case efficiency
    within every limit. Such a design, and any with an [envelope] or [limits], is checked as by `check`.

    Parameters
    ----------
    spec
        A `Spec`, or the path of a spec file.
    solver
        "analytic" is the fast one, "fem" is NGSolve and "femm" is FEMM. "auto" takes FEMM where it
        is installed and exact, and else the first of the other two that can model the coupler.
    mesh
        "draft", "normal" or "fine": how finely the solver resolves the coupler.
    stepping
        "bracketed" takes a few solves. "paper" takes the published steps, to the same answer.
    verify
        Whether to solve the design again by an independent solver. A text, such as "0.2 %", also
        sets the `tolerance`.
    tolerance
        By how much the two solvers' inductances may differ, such as "0.2 %". It implies `verify`.

    Returns
    -------
    A `Design`, in SI units. Its `spec` has every size and capacitor written out. Read its
    `failures`, for a failed verification or a plate that saturates, and its `warnings`.

    Raises
    ------
    TargetError
        If a target inductance, an [output] minimum or the circuit's power cannot be met, or no design
        meets the need. It holds the `nearest` design.
    SpecError
        If the spec or an argument is at fault, or the solver cannot model the coupler.
    SolverError
        If the solver is missing, or fails.

    Examples
    --------
    >>> import edatoolbox
    >>> coil = {"shape": "spiral", "turns": 10, "inductance": "20 uH", "wire": {"diameter": "1 mm"}}
    >>> result = edatoolbox.design(edatoolbox.Spec(frequency="1 kHz", primary=coil))
    >>> print(f"{result.primary.diameter * 1e3:.0f} mm, by Algorithm {result.primary.algorithm}")
    112 mm, by Algorithm III
    """
    plan = plan_of(spec)  # a bad spec is refused before the solvers load
    from edatoolbox._evaluation.breakdowns import breakdowns_in
    from edatoolbox._pipeline import job_for

    if plan.has_checks:
        from edatoolbox._needs.jobs import checked_design

        job, result = checked_design(plan, solver, mesh, stepping, verify, tolerance)
    else:
        result = (job := job_for(plan, solver, mesh, stepping, verify, tolerance)).design()
    failures = job.evaluated.failures
    if missed := [each for each in failures if each not in breakdowns_in(failures)]:
        way_out = ". Leave out the secondary's turns and inductance to have them found"
        raise TargetError(missed[0] + way_out * missed[0].startswith("output."), result)
    return result
