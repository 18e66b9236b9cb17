"""`compare`: the model beside an LCR meter's or an analyser's readings."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from edatoolbox._bench.comparison import coils_of, comparison_of
from edatoolbox._bench.files import read_measurement
from edatoolbox._bench.readings import Reading
from edatoolbox._errors import SpecError
from edatoolbox._jobs.arguments import Mesh, SolverName
from edatoolbox._jobs.built import built
from edatoolbox._model.coupler import Position
from edatoolbox._pipeline import job_for
from edatoolbox._results.comparison import Comparison
from edatoolbox._spec.options import option
from edatoolbox._spec.paths import NumericKey, numeric_key
from edatoolbox._spec.plan import Plan
from edatoolbox._spec.quantities import PERCENTAGE
from edatoolbox._spec.spec import SpecSource, plan_of

_MOST_FITTED = 6


def compare(
    spec: SpecSource,
    measurement: str | os.PathLike[str],
    solver: SolverName = "auto",
    *,
    mesh: Mesh = "normal",
    fit: str | Iterable[str] | None = None,
    tolerance: str | float | None = None,
) -> Comparison:
    """Lays a coupler's computed L, M, k and R beside measured ones, and can fit keys to those.

    Parameters
    ----------
    spec
        A `Spec`, or the path of a spec file. One with targets is designed first.
    measurement
        The path of a Touchstone file, whose ports are the windings; or of a CSV table of LCR
        readings, labelled "primary", "primary alone", "primary with secondary shorted", "aiding",
        "opposing" and so on.
    solver, mesh
        As for `analyze`.
    fit
        The keys to fit, each by its path, such as "position.gap" or
        "primary.plates[1].material.relative_permeability".
    tolerance
        By how much the spec's L, M and k may differ from the bench's, such as "5 %". It judges the
        spec as it is given, before any fit.

    Returns
    -------
    A `Comparison`, in SI units. Read its `failures`, for a difference over the tolerance, a key
    that the readings do not fix or a fit that does not explain them, and its `warnings`.

    Raises
    ------
    SpecError, TargetError, SolverError
        As for `analyze`; and SpecError if the measurement cannot be read.

    Examples
    --------
    >>> import edatoolbox, pathlib
    >>> coil = {"shape": "spiral", "turns": 10, "diameter": "100 mm", "wire": {"diameter": "1 mm"}}
    >>> spec = edatoolbox.Spec(frequency="1 kHz", position={"gap": "20 mm"}, primary=coil, secondary=coil)
    >>> rows = ["reading, f (kHz), L (uH)", "aiding, 1, 42.6", "opposing, 1, 25.4"]
    >>> _ = pathlib.Path("bench.csv").write_text("\\n".join(rows))
    >>> result = edatoolbox.compare(spec, "bench.csv", fit="position.gap")
    >>> print(f"{result.fit[0].value * 1e3:.0f} mm")
    25 mm
    """
    plan = plan_of(spec)
    if not isinstance(measurement, str | os.PathLike):
        raise SpecError(
            f"measurement: a {type(measurement).__name__} is not a path; give that of a CSV or a "
            "Touchstone file"
        )
    most = None if tolerance is None else option("tolerance", tolerance, PERCENTAGE.parse)
    keys, path = _keys_to_fit(fit, plan), Path(measurement)
    readings, notes = read_measurement(path, coils_of(plan), plan.table.frequency)
    plan = built(plan, mesh)
    job = job_for(plan, solver, mesh, positions=_positions(plan, readings, keys))
    return comparison_of(job, path.name, readings, keys, most, notes)


def _keys_to_fit(fit: str | Iterable[str] | None, plan: Plan) -> list[NumericKey]:
    given = [] if fit is None else fit if isinstance(fit, Iterable) else [fit]
    typed = [
        name
        for each in ([given] if isinstance(given, str) else given)
        for name in str(each).split(",")
    ]
    keys = list(dict.fromkeys(numeric_key(name, plan.document()) for name in typed))
    if len(keys) > _MOST_FITTED:
        raise SpecError(f"fit: {len(keys)} keys are over the limit; use at most {_MOST_FITTED}")
    return keys


def _positions(
    plan: Plan, readings: Sequence[Reading], keys: Sequence[NumericKey]
) -> list[Position]:
    """One of each kind that will be solved, for the choice of a solver."""
    poses = [dict(pose) for pose in dict.fromkeys(each.pose for each in readings) if pose]
    fitted = [str(key.steps[1]) for key in keys if key.steps[0] == "position"]
    if plan.table.position is None:
        if poses:
            raise SpecError(
                f"the measurement has a column of {next(iter(poses[0]))}, but the spec has no "
                "[position]; remove that column, or give two pads with shapes"
            )
        return []
    if clash := next((name for name in fitted if poses and name in poses[0]), None):
        raise SpecError(
            f"fit = position.{clash}: the measurement gives it for each reading; remove that column, "
            "or fit another key"
        )
    nominal = Position(**dict(plan.table.position))
    moved = {name: getattr(nominal, name) or 1e-3 for name in fitted}
    return [replace(nominal, **(pose | moved)) for pose in poses or [{}]]
