"""`check`: holds a design to its limits over its whole envelope."""

from edatoolbox._jobs.arguments import Mesh, SolverName
from edatoolbox._needs.jobs import check_of
from edatoolbox._results.check import Check
from edatoolbox._spec.spec import SpecSource, plan_of


def check(
    spec: SpecSource,
    solver: SolverName = "auto",
    *,
    mesh: Mesh = "normal",
    verify: bool | str = False,
    tolerance: str | float | None = None,
) -> Check:
    """Holds a design to its [limits] at each corner of its [envelope], and between the corners.

    Capacitors that the spec leaves out are tuned once, at its own position, and then held.

    Parameters
    ----------
    spec
        A `Spec`, or the path of a spec file, with a [circuit] or currents. One with targets, or with
        a need, is designed first. With no [envelope], its own position is the one corner.
    solver
        As for `analyze`, but "auto" takes "analytic" even where FEMM is installed.
    mesh
        "draft", "normal" or "fine": how finely the solver resolves the coupler.
    verify, tolerance
        As for `analyze`, but of the worst corner.

    Returns
    -------
    A `Check`, in SI units. It has `passed` only if it has no `failures`.

    Raises
    ------
    SpecError, TargetError, SolverError
        As for `analyze`; and SpecError if no current flows.

    Examples
    --------
    >>> import edatoolbox
    >>> coil = {"inductance": "24 uH", "resistance": "80 mohm"}
    >>> spec = edatoolbox.Spec(
    ...     frequency="150 kHz", coupling=0.3, primary=coil, secondary=coil,
    ...     circuit={"topology": "series-series", "power": "50 W", "battery_voltage": "24 V"},
    ...     envelope={"coupling": [0.1, 0.4]}, limits={"min_efficiency": "95 %"},
    ... )
    >>> result = edatoolbox.check(spec)
    >>> result.passed, [corner["passed"] for corner in result.corners]
    (False, [False, True])
    """
    return check_of(plan_of(spec), solver, mesh, verify, tolerance)
