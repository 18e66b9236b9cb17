"""`exposure`: where a coupler's magnetic field passes a reference level."""

from typing import Literal

from edatoolbox._exposure.assessment import assess
from edatoolbox._exposure.request import Options, Probes
from edatoolbox._jobs.arguments import Mesh, SolverName
from edatoolbox._jobs.built import built
from edatoolbox._pipeline import prepare, solver_for
from edatoolbox._results.exposure import Exposure
from edatoolbox._spec.ranges import Values, pose_ranges
from edatoolbox._spec.spec import SpecSource, plan_of

Standard = Literal["icnirp", "icnirp-1998", "icnirp-2010", "icnirp-2020", "ieee-c95.1", "fcc"]


def exposure(
    spec: SpecSource,
    solver: SolverName = "auto",
    *,
    mesh: Mesh = "normal",
    standard: Standard | None = None,
    group: Literal["public", "occupational"] | None = None,
    limit: str | None = None,
    probes: Probes = None,
    boundary: str | float | None = None,
    grid: int = 200,
    gap: Values = None,
    offset_x: Values = None,
    offset_y: Values = None,
    tilt: Values = None,
    rotation: Values = None,
) -> Exposure:
    """Holds the RMS magnetic field against a reference level, and finds the keep-out distances.

    The electric field is not assessed. A length is text with its unit, or a number in metres.

    Parameters
    ----------
    spec
        A `Spec`, or the path of a spec file, with currents or a [circuit].
    solver, mesh
        As for `analyze`.
    standard
        By default, the lowest ICNIRP level in force at the spec's frequency. A named one gives
        its own level alone.
    group
        "public", the default, or "occupational".
    limit
        A level of your own, such as "15 uT rms", in place of `standard` and `group`.
    probes
        Points to check: {"door": (0.8, 0, 0.1)}, or ["door=800 mm, 0, 100 mm"].
    boundary
        A distance from the primary's axis, at and beyond which the field must comply.
    grid
        The number of points along each side of a map.
    gap, offset_x, offset_y, tilt, rotation
        Ranges, as for `sweep`. Every field is then the largest over those poses.

    Returns
    -------
    An `Exposure`, in SI units. It has one of its `failures` for each probe or boundary at which the
    level is exceeded.

    Raises
    ------
    SpecError
        If the spec or an argument is at fault, no current flows, or the standard has no level at
        that frequency.
    TargetError, SolverError
        As for `analyze`.

    Examples
    --------
    >>> import edatoolbox
    >>> coil = {"shape": "spiral", "turns": 10, "diameter": "100 mm", "wire": {"diameter": "2 mm"}}
    >>> spec = edatoolbox.Spec(frequency="85 kHz", primary=coil | {"current": "10 A rms"})
    >>> result = edatoolbox.exposure(spec, boundary="100 mm")
    >>> result.limit_h_rms, result.complies, round(result.keep_out.radius, 2)
    (21.0, False, 0.13)
    """
    plan, ranges = plan_of(spec), pose_ranges(gap, offset_x, offset_y, tilt, rotation)
    plan.require_geometry("exposure")
    request = Options(standard, group, limit, probes, boundary, ranges, grid).checked(plan)
    plan = built(plan, mesh)
    job = prepare(plan, solver_for(plan, solver, mesh, request.poses, needs_field=True))
    return assess(job, request)
