"""The designs of one exploration: which can be built, and the checks of those that are asked for."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache
from typing import Any

from algorithms.pareto_search import Grid, Point
from edatoolbox._errors import SolverError, SpecError
from edatoolbox._explore.checking import FAR, UNSOLVED, Checker, impossible
from edatoolbox._explore.objectives import cost, of_geometry
from edatoolbox._explore.space import Space
from edatoolbox._running.batch import Batch, Record
from edatoolbox._running.sharing import Pace, Task
from edatoolbox._spec.plan import plan_from

_MOST_STRAIN = 10.0  # that a search is told: a wilder one would swamp its guess near the limit


class Designs:
    """`records` has each design that was checked, or was found impossible to build."""

    def __init__(self, space: Space, mesh: str, batch: Batch, budget: int) -> None:
        self.records: dict[Point, Record] = {}
        self._space, self._checker = space, Checker(space.objectives, mesh)
        self._batch, self._budget, self._left = batch, budget, budget
        self._pace: Pace | None = None
        self._workers = 1
        self.grid = Grid(
            tuple(len(axis.written) for axis in space.axes),
            tuple(axis.is_numeric for axis in space.axes),
            cache(self._preview),
            cache(space.first_alike),
        )

    def check_all(self, points: list[Point]) -> None:
        self._run(points, self._batch, self._checker)

    def check_round(self, points: list[Point]) -> list[list[float]]:
        """Each design's costs and strain. A round after the first is too short for a batch to see
        that workers would pay, so that is judged here, by all the rounds to come."""
        if self._batch.jobs or self._batch.scheduler or self._left == self._budget:
            self.check_all(points)
        elif self._workers > 1:
            try:
                self._run(points, replace(self._batch, jobs=self._workers), self._checker)
            except SolverError:  # a worker died; nobody asked for them, so the rest is done here
                self._batch = replace(self._batch, jobs=1)
                self.check_all(points)
        else:
            self._run(points, replace(self._batch, jobs=1), self._watched)
        self._left -= len(points)
        return [self.outcome(point) for point in points]

    def outcome(self, point: Point) -> list[float]:
        record = self.records[point]
        values = record.get("objectives", {})
        costs = [cost(name, values.get(name)) for name in self._space.objectives]
        return [*costs, min(record.get("strain", FAR), _MOST_STRAIN)]

    def _preview(self, point: Point) -> list[float] | None:
        try:
            plan = plan_from(self._space.document(point))
        except SpecError as error:
            self.records[point] = impossible(error)
            return None
        names = self._space.objectives
        known = of_geometry(names, plan.assembled()) if plan.has_geometry else {}
        return [cost(name, None if plan.has_unknowns else known.get(name)) for name in names]

    def _watched(
        self, documents: Mapping[str, Any], saved: Mapping[str, Record]
    ) -> Iterator[tuple[str, Record]]:
        self._pace = self._pace or Pace()
        yield from self._checker(documents, saved)
        self._workers = self._pace.workers_for(self._left)

    def _run(self, points: list[Point], batch: Batch, work: Any) -> None:
        """A saved design goes by its whole spec, so it serves a search with other ranges too."""
        documents = [self._space.document(point) for point in points]
        keys = [_digest(document) for document in documents]
        tasks = [Task({key: own}) for key, own in dict(zip(keys, documents, strict=True)).items()]
        identity = [sorted(self._space.objectives), self._checker.mesh]
        found = batch.run(
            "designs", work, tasks, identity, lambda record: record["status"] != UNSOLVED
        )
        self.records |= {point: found[key] for point, key in zip(points, keys, strict=True)}


def _digest(document: Mapping[str, Any]) -> str:
    return hashlib.sha256(json.dumps(document, sort_keys=True).encode()).hexdigest()[:24]
