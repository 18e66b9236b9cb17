"""One point of a study: a coupler in one pose, as a row of plain JSON."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from analytic.numerics.threads import single_threaded_blas
from edatoolbox._circuits.objections import power_failures_in
from edatoolbox._evaluation.analysis import evaluate
from edatoolbox._evaluation.operating_point import Drive, operating_steps
from edatoolbox._model.coupler import Coupler
from edatoolbox._results.analysis import Analysis
from edatoolbox._results.record import json_fields, jsonable, public_fields
from edatoolbox._running.batch import Record
from edatoolbox._solvers.base import Solution, Solver
from edatoolbox._spec.spec import Spec
from edatoolbox._steps import Steps, finished

_WANTED = [
    name
    for name in public_fields(Analysis) or ()
    if name not in ("spec", "verification", "failures")
]
_RESULTS = (
    *("primary", "secondary", "mutual_inductance", "coupling"),
    *("windings", "inductance_matrix", "resistance_matrix"),
    *("open_circuit_voltage_rms", "short_circuit_current_rms", "uncompensated_power"),
)


@dataclass(frozen=True)
class PointSolver:
    """Losses need the field in the plates. Unless it is `with_losses`, they are worked out only where
    they are the point of the study: with a circuit or a [thermal] in the `drive`, or under a bare fixture."""

    spec: Spec
    solver: Solver
    drive: Drive
    with_losses: bool = False

    @single_threaded_blas
    def record(self, coupler: Coupler, solution: Solution) -> Record:
        return finished(self.record_in_steps(coupler, solution))

    def record_in_steps(self, coupler: Coupler, solution: Solution) -> Steps[Record]:
        needs_losses = self.drive.charger or self.drive.thermal or not coupler.ports_of("secondary")
        with_losses = self.with_losses or needs_losses
        point = (yield from operating_steps(coupler, solution, self.drive)) if with_losses else None
        yield
        analysis = evaluate(self.spec, coupler, self.solver.name, solution, self.drive, point)
        yield
        return point_record(analysis, has_minimums=bool(self.drive.minimums))

    def row(self, coupler: Coupler, record: Record) -> Record:
        assert coupler.position
        return point_row(jsonable(coupler.position), self.solver.name, record)


def point_record(analysis: Analysis, *, has_minimums: bool) -> Record:
    """A study maps where the minimums and the power hold, so a miss at one point is no failure."""
    misses = [each for each in analysis.failures if each.startswith("output.")]
    found = json_fields(analysis, _WANTED)
    found["warnings"] = [w for w in analysis.warnings if w not in misses]
    meets = {"meets_output": not misses} if has_minimums else {}
    if analysis.circuit and analysis.circuit.target_power:
        meets["holds_power"] = not power_failures_in(analysis.failures)
    return {"status": "ok"} | found | meets


def point_row(point: Record, solver: str, record: Record) -> Record:
    """`record` after the values of its `point`. One that was not solved has None for every result."""
    blank: dict[str, Any] = {"solver": solver, "warnings": [], "error": None}
    return point | {"status": None} | dict.fromkeys(_RESULTS) | blank | record


def unsolved_failures(rows: list[Record]) -> tuple[str, ...]:
    """A study is incomplete, and so has failed, if its solver failed at any of its points."""
    failed = [row for row in rows if row["status"] == "failed"]
    if not failed:
        return ()
    return (
        f"the solver failed at {len(failed)} of {len(rows)} points, so the study is incomplete: "
        f"{failed[0]['error']}",
    )


@lru_cache(maxsize=64)
def _words_of(warning: str) -> str:
    return "".join(filter(str.isalpha, warning))


def gathered_warnings(rows: list[Record], noun: str = "points") -> list[str]:
    """Each kind of warning once, with how many rows gave it, and the rows that were not solved.
    `noun` says what the rows are."""
    kinds: dict[str, list[str]] = {}
    for row in rows:
        skipped = [] if row["status"] == "ok" else [f"not solved: {row['error']}"]
        for warning in [*skipped, *row["warnings"]]:
            kind = row["status"] if skipped else _words_of(warning)
            kinds.setdefault(kind, []).append(warning)
    return [
        found[0]
        if len(found) == len(rows)
        else f"at {len(found)} of {len(rows)} {noun}, such as: {found[0]}"
        for found in kinds.values()
    ]
