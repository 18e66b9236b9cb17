"""A sweep: a design over a grid of poses, and of any other keys."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from itertools import groupby

from algorithms.misalignment import fit_coupling, nulls, stretches
from edatoolbox._errors import SolverError, SpecError
from edatoolbox._evaluation.breakdowns import breakdowns_in
from edatoolbox._evaluation.known_coils import KnownJob
from edatoolbox._pipeline import Job
from edatoolbox._presentation.sections import key_text
from edatoolbox._presentation.studies import axis_keys
from edatoolbox._results.studies import Sweep
from edatoolbox._running.batch import Batch, Record
from edatoolbox._running.points import gathered_warnings, unsolved_failures
from edatoolbox._spec.ranges import POSE_KINDS
from edatoolbox._spec.spec import spec_of
from edatoolbox._studies.grid import Grid, Point
from edatoolbox._studies.line_rows import INTERPOLATED
from edatoolbox._studies.point_verdicts import with_worst_warnings
from edatoolbox._studies.variations import IMPOSSIBLE, Variations
from edatoolbox._units import counted

_LEAST_FOR_A_FIT = 3
_CONSTANT_RESISTANCE = (
    "the coils have the spec's resistance at every frequency, though a real coil's rises with it"
)


def run_sweep(
    job: Job | KnownJob, grid: Grid, retune: bool, interpolate: bool, batch: Batch
) -> Sweep:
    work, key_warnings = Variations.of(job, grid.keys, retune=retune, interpolate=interpolate)
    work = replace(work, may_fork=batch.lends_cores)
    table = job.frozen.table
    own: dict[str, float | None] = dict(table.position or {})
    own |= {name: key.value_in(table) for name, key in grid.keys.items()}
    points = {repr(sorted((own | point).items())): point for point in grid.points}
    identity: list[object] = [job.frozen.document(), repr(work.solver)]
    identity += [[work.redesigned, work.to_design]] if work.redesigned else []
    records = batch.run(
        "sweep",
        work,
        work.tasks(points),
        identity,
        lambda saved: interpolate or saved.get("origin") != INTERPOLATED,
    )
    rows = [work.row(point, records[name]) for name, point in points.items()]
    if all(row["status"] == IMPOSSIBLE for row in rows):
        raise SpecError(f"no point of the sweep is possible: {rows[0]['error']}")

    found: dict[str, list[Record]] = {"fits": [], "nulls": [], "output": [], "power": []}
    for variable in (name for name, values in grid.axes.items() if len(values) > 1):
        # In a grid, the line that passes nearest the spec's own values.
        held = {
            name: min(values, key=lambda value: abs(value - (own[name] or 0.0)))
            for name, values in grid.axes.items()
            if name != variable
        }
        line = [row for row in rows if held.items() <= row.items()]
        line.sort(key=lambda row: row[variable])
        for kind, each in _along(variable, line, held, work):
            found[kind].append({"variable": variable, **each, "at": held})
    at_home = _failures_at_home(job, records.get(repr(sorted(own.items())), {}))
    is_known_over_frequency = work.solver is None and "frequency" in grid.axes
    keys = axis_keys(grid.axes, job.frozen.document())

    def where(row: Record) -> str:
        return ", ".join(f"{name} {key_text(key, row[name])}" for name, key in keys.items())

    return Sweep(
        solver=work.solver_name,
        failures=(*(unsolved_failures(rows) or _nothing_solved(rows)), *at_home),
        warnings=tuple(
            dict.fromkeys(
                [
                    *job.warnings,
                    *key_warnings,
                    *[_CONSTANT_RESISTANCE] * is_known_over_frequency,
                    *gathered_warnings(with_worst_warnings(rows, where)),
                    *_shortfalls(rows),
                ]
            )
        ),
        spec=spec_of(job.frozen),
        axes=grid.axes,
        redesigned=list(work.redesigned),
        rows=rows,
        fits=found["fits"],
        nulls=found["nulls"],
        output_holds=found["output"] if table.output else None,
        power_holds=found["power"] if job.plan.is_regulated else None,
    )


def _failures_at_home(job: Job | KnownJob, home: Record) -> Sequence[str]:
    """Those of the spec's own point, whose record is `home` if it lies on the grid. It is evaluated only
    where it may have failed."""
    try:
        is_off_the_grid = not home and job.plan.is_driven
        said = job.evaluated.failures if is_off_the_grid else home.get("warnings", ())
        may_fail = home.get("meets_output") is False or breakdowns_in(said) or job.plan.is_regulated
        return job.evaluated.failures if may_fail else ()
    except SolverError as error:
        return [f"the solver failed at the spec's own position, so that is not judged: {error}"]


def _nothing_solved(rows: Sequence[Record]) -> list[str]:
    if any(row["status"] == "ok" for row in rows):
        return []
    return [
        f"none of the sweep's {counted(len(rows), 'point')} could be solved: {rows[0]['error']}"
    ]


def _shortfalls(rows: Sequence[Record]) -> list[str]:
    short = sum(row.get("meets_output") is False for row in rows)
    return [f"the [output] minimums are missed at {short} of {len(rows)} points"] if short else []


def _along(
    variable: str, line: Sequence[Record], held: Point, work: Variations
) -> Iterator[tuple[str, Record]]:
    """The stretches that meet the minimums or hold the power, and the fit and the nulls, on one line.

    The fit and the nulls are of k against the pose, for a pair of pads with one winding each.
    """
    for kind, field in (("output", "meets_output"), ("power", "holds_power")):
        holds = stretches([row[variable] for row in line], [bool(row.get(field)) for row in line])
        yield from ((kind, {"start": start, "stop": stop}) for start, stop in holds)
    if variable not in POSE_KINDS:
        return

    def k_against_pose(rows: Sequence[Record]) -> tuple[list[float], list[float]]:
        return [row[variable] for row in rows], [row["coupling"] for row in rows]

    solved = [row for row in line if row["coupling"] is not None]
    if len(solved) >= _LEAST_FOR_A_FIT:
        fit = fit_coupling(variable, *k_against_pose(solved), decaying=variable == "gap")
        yield "fits", asdict(fit)
    # No null is sought across a collision.
    for is_solved, run in groupby(line, lambda row: row["coupling"] is not None):
        with suppress(SolverError, SpecError):
            at = nulls(
                *k_against_pose(list(run) if is_solved else []),
                lambda value: work.coupling_at(held | {variable: value}),
            )
            yield from (("nulls", {"value": value}) for value in at)
