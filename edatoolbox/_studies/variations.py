"""The points of a sweep: the design, with some of its keys changed.

A key that says how a charger is run, such as its pose, frequency or load, changes on the charger as
it was built, with its capacitors held. A key that says what is built, such as its turns, changes in
the spec, which is then designed and tuned again.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar

from edatoolbox._errors import SolverError, SpecError
from edatoolbox._evaluation.known_coils import NO_SOLVER, KnownJob
from edatoolbox._evaluation.operating_point import Drive
from edatoolbox._model.buildability import collision
from edatoolbox._model.coupler import Coupler, Position
from edatoolbox._pipeline import Job, drive_of, prepare
from edatoolbox._running.batch import Record, failure
from edatoolbox._running.points import PointSolver, point_record, point_row
from edatoolbox._running.sharing import Task
from edatoolbox._solvers.base import Solution, Solver
from edatoolbox._solvers.selection import solve
from edatoolbox._spec.paths import (
    Document,
    NumericKey,
    numeric_key,
    with_materials_written_out,
    with_values,
)
from edatoolbox._spec.plan import Plan, plan_from
from edatoolbox._spec.ranges import POSE_KINDS
from edatoolbox._spec.spec import spec_of
from edatoolbox._studies.grid import Point
from edatoolbox._studies.line_rows import SOLVED, LineRows
from edatoolbox._studies.lines import lines_of
from edatoolbox._target_error import TargetError

Step = TypeVar("Step")

IMPOSSIBLE = "impossible"
"""The status of a point whose values no spec may have, or whose target cannot be met."""

_RUNNING_KEYS = ("frequency", "temperature", "coupling", "mutual_inductance", "current", "phase")


@dataclass(frozen=True)
class _Ready:
    """A point that lacks only its solution. `warnings` are those of its design."""

    coupler: Coupler
    work: PointSolver
    warnings: tuple[str, ...]
    series: tuple[float, ...]

    @property
    def drive(self) -> Drive:
        return self.work.drive

    def record(self, pose: Position | None, solution: Solution) -> Record:
        record = self.work.record(replace(self.coupler, position=pose), solution)
        return record | {"warnings": [*self.warnings, *record["warnings"]]}


@dataclass(frozen=True)
class Variations:
    """`built` is the design, and `paths` name the keys that vary. For those that are `redesigned`, it
    is made again from the document `to_design`. Known coils have no `solver`. If it `interpolates`,
    a pose may be found from those beside it. If it `may_fork`, a line of poses can use idle cores."""

    built: Plan
    solver: Solver | None
    paths: tuple[str, ...]
    redesigned: tuple[str, ...]
    to_design: Document
    interpolates: bool = False
    may_fork: bool = False
    _last: dict[str, tuple[Any, Any]] = field(default_factory=dict, compare=False)

    @classmethod
    def of(
        cls,
        job: Job | KnownJob,
        keys: Mapping[str, NumericKey],
        *,
        retune: bool,
        interpolate: bool = False,
    ) -> tuple["Variations", list[str]]:
        """With any warnings about those keys."""
        redesigned = tuple(name for name, key in keys.items() if retune or _is_built(key))
        changed, plan = [keys[name] for name in redesigned], job.plan
        if isinstance(job, Job):
            given, sized = plan.document(), job.sized.document()
            # What a search has found can vary only once its target is out of the way.
            if any(key.is_in(sized) and not key.is_in(given) for key in changed):
                plan = job.sized
        document, warnings = with_materials_written_out(plan, changed)
        solver = job.solver if isinstance(job, Job) else None
        # The other solvers mesh each pose anew, which is not smooth; and heat needs the whole field.
        interpolate &= bool(solver and solver.name == "analytic" and not plan.table.thermal)
        return cls(job.frozen, solver, tuple(keys), redesigned, document, interpolate), warnings

    def __getstate__(self) -> dict[str, Any]:
        """Neither a solution nor a key can be sent to another process."""
        return {name: value for name, value in vars(self).items() if name != "keys"} | {"_last": {}}

    @cached_property
    def keys(self) -> dict[str, NumericKey]:
        return {path: numeric_key(path, self.built.document()) for path in self.paths}

    @property
    def solver_name(self) -> str:
        return self.solver.name if self.solver else NO_SOLVER

    def tasks(self, points: Mapping[str, Point]) -> list[Task]:
        """The named `points`, gathered into those that share their solves. Tasks that share a design
        come one after another."""
        if self.solver is None or self.built.table.position is None:
            ordered = sorted(points.items(), key=lambda item: self._order(item[1]))
            return [Task(dict([item])) for item in ordered]
        groups: dict[tuple[tuple[float, ...], ...], dict[str, Point]] = {}
        for name, point in points.items():
            groups.setdefault(self._order(point), {})[name] = point
        coupler, tasks = self.built.assembled(), []
        for key in sorted(groups):
            poses = {name: _pose(coupler, point) for name, point in groups[key].items()}
            pads = key if self.solver.name == "analytic" else None  # the others keep nothing
            for line in lines_of(coupler, poses):
                for names in line.parts(coupler, whole=self.interpolates):
                    tasks.append(Task({name: points[name] for name in names}, pads))
        return tasks

    def __call__(
        self, points: Mapping[str, Point], saved: Mapping[str, Record]
    ) -> Iterator[tuple[str, Record]]:
        """The record of each of a task's `points` that is not `saved`."""
        ready: dict[str, _Ready] = {}
        for name, point in points.items():
            try:
                found = self._ready(point)
            except SolverError as error:
                found = failure(error)
            if isinstance(found, _Ready):
                ready[name] = found
            elif name not in saved:
                yield name, found
        if ready:
            coupler = next(iter(ready.values())).coupler
            poses = {name: _pose(coupler, points[name]) for name in ready}
            for line in lines_of(coupler, poses):
                rows = LineRows(line, ready, saved, self._solution, may_fork=self.may_fork)
                yield from rows.rows(interpolate=self.interpolates)

    def _ready(self, point: Point) -> "_Ready | Record":
        """For its pose to be solved; or its record, where it needs no pose."""
        try:
            plan, warnings = self._plan_at(point)
            known = None if self.solver else KnownJob(plan).evaluated
        except (SpecError, TargetError) as error:
            return {"status": IMPOSSIBLE, "error": str(error).replace("\n", "; ")}
        if known:
            return point_record(known, has_minimums=False)
        try:
            coupler, work = self._prepared(plan)
            series = tuple(point[name] for name in self.paths)
            ready = _Ready(_posed(coupler, point), work, warnings, series)
            return ready if coupler.position else ready.record(None, self._solution(coupler))
        except SpecError as error:
            return failure(error)

    def coupling_at(self, point: Point) -> float:
        """Of a pair of pads with one winding each."""
        coupler = _posed(self._prepared(self._plan_at(point)[0])[0], point)
        if problem := collision(coupler):
            raise SpecError(problem)
        inductance = self._solution(coupler).impedance.imag
        return float(inductance[1, 0] / (inductance[0, 0] * inductance[1, 1]) ** 0.5)

    def row(self, point: Point, record: Record) -> Record:
        pose = dict(self.built.table.position or {})
        marks = {
            "origin": SOLVED if record["status"] == "ok" else None,
            "interpolation_error": None,
        }
        return point_row(pose | point, self.solver_name, marks | record) | point

    def _order(self, point: Point) -> tuple[tuple[float, ...], ...]:
        """The same for points whose couplers differ only in their pose."""
        of_coupler = (name for name, key in self.keys.items() if key.steps[0] != "circuit")
        return tuple(tuple(point[name] for name in own) for own in (self.redesigned, of_coupler))

    def _plan_at(self, point: Point) -> tuple[Plan, tuple[str, ...]]:
        """At the spec's own position, and with the warnings of its design."""
        anew = {self.keys[name]: point[name] for name in self.redesigned}
        running = {key: point[name] for name, key in self.keys.items() if key not in anew}
        built = self.built
        warnings: tuple[str, ...] = ()
        if anew:
            built, warnings = self._remembered("design", anew, lambda: self._designed(anew))
        if running:
            document = with_values(built.document(), running)
            built = self._remembered("plan", document, lambda: plan_from(document))
        return built, warnings

    def _designed(self, values: Mapping[NumericKey, float]) -> tuple[Plan, tuple[str, ...]]:
        plan = plan_from(with_values(self.to_design, values))
        if self.solver is None:
            return KnownJob(plan).frozen, ()
        job = prepare(plan, self.solver)
        if plan.table.circuit:  # tuning needs the solution at the spec's position, so it is kept
            self._last["solution"] = job.coupler, job.solution
        return job.frozen, job.warnings

    def _prepared(self, plan: Plan) -> tuple[Coupler, PointSolver]:
        def prepared() -> tuple[Coupler, PointSolver]:
            assert self.solver
            drive = drive_of(plan, coupler := plan.assembled())
            return coupler, PointSolver(spec_of(plan), self.solver, drive, with_losses=True)

        return self._remembered("coupler", plan.table, prepared)

    def _solution(self, coupler: Coupler) -> Solution:
        solver = self.solver
        assert solver
        return self._remembered("solution", coupler, lambda: solve(solver, coupler))

    def _remembered(self, step: str, given: object, work: Callable[[], Step]) -> Step:
        if step not in self._last or (
            self._last[step][0] is not given and self._last[step][0] != given
        ):
            self._last[step] = given, work()
        return self._last[step][1]


def _is_built(key: NumericKey) -> bool:
    name = str(key.steps[-1])
    if key.steps[0] == "circuit":  # an LCC's capacitors follow from its inductor
        return name.endswith("series_inductance")
    return name not in _RUNNING_KEYS


def _pose(coupler: Coupler, point: Point) -> Position:
    assert coupler.position
    return replace(coupler.position, **{key: point[key] for key in POSE_KINDS if key in point})


def _posed(coupler: Coupler, point: Point) -> Coupler:
    return replace(coupler, position=coupler.position and _pose(coupler, point))
