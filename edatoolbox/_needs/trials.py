"""A built design, tried at one point of its envelope after another."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from algorithms.worst_case import Sample
from analytic.common import Array
from edatoolbox._circuits.charger import Charger
from edatoolbox._circuits.objections import circuit_failures, misses_power
from edatoolbox._circuits.regulation import Runner
from edatoolbox._errors import SolverError, SpecError
from edatoolbox._evaluation.analysis import evaluate
from edatoolbox._evaluation.known_coils import KnownJob
from edatoolbox._evaluation.operating_point import Drive, OperatingPoint, operating_point
from edatoolbox._model.buildability import collision
from edatoolbox._model.coupler import Coupler, Position
from edatoolbox._model.mirrors import distinct_poses
from edatoolbox._needs import gauges
from edatoolbox._needs.gauges import Gauge
from edatoolbox._needs.poses import Pose, Poses
from edatoolbox._pipeline import drive_of
from edatoolbox._results.analysis import Analysis
from edatoolbox._solvers.base import Solution, Solver
from edatoolbox._spec.need_rules import LOAD_KEYS
from edatoolbox._spec.need_schema import LimitsTable
from edatoolbox._spec.paths import numeric_key, with_values
from edatoolbox._spec.plan import Plan, plan_from
from edatoolbox._spec.quantities import DC_VOLTAGE
from edatoolbox._spec.ranges import POSE_KINDS
from edatoolbox._spec.spec import spec_of

Conditions = Mapping[str, float]
"""Values for some keys of [envelope]. The others keep the spec's own."""

SOLVER_FAULT = "it cannot be solved: "
"""Starts the fault of a point at which the solver failed."""


@dataclass(frozen=True)
class Trial:
    """What holds at one point. `faults` are its failures that no gauge shows, and one that cannot be
    solved has those alone. `impedance` [Ω] has the core loss in it, and the warm resistances."""

    gauges: tuple[Gauge, ...] = ()
    faults: tuple[str, ...] = ()
    analysis: Analysis | None = None
    warnings: tuple[str, ...] = ()
    impedance: Array = field(default_factory=lambda: np.empty((0, 0)))
    currents: Array = field(default_factory=lambda: np.empty(0))
    coupling: float | None = None

    @property
    def passed(self) -> bool:
        return not self.faults and all(gauge.passed for gauge in self.gauges)

    @property
    def sample(self) -> Sample:
        """Each phasor is for one volt of supply, and goes as the root of its winding's energy."""
        strains = {gauge.name: gauge.strain for gauge in self.gauges}
        circuit = self.analysis.circuit if self.analysis else None
        level = (circuit and circuit.source_dc_voltage) or 1.0
        phasors = self.currents * np.sqrt(self.impedance.imag.diagonal()) / level
        return Sample(strains, phasors, self.coupling if circuit else None)


class Trials:
    """`plan` has every size and capacitor. Coils that are given by their values have no `solver`.

    With an `overdrive`, the supply may pass its limit by that factor, and so still deliver the power.
    Trials of like designs may share their `poses`.
    """

    def __init__(
        self, plan: Plan, solver: Solver | None, overdrive: float = 1.0, poses: Poses | None = None
    ) -> None:
        self.plan, self.solver, self._overdrive = plan, solver, overdrive
        self._limits = plan.table.limits or LimitsTable()
        self._poses = poses or (Poses(plan, solver) if solver else None)
        self._done: dict[object, Trial] = {}

    @cached_property
    def coupler(self) -> Coupler:
        return self.plan.assembled()

    @cached_property
    def drive(self) -> Drive:
        drive = drive_of(self.plan, self.coupler)
        if not (drive.charger and (source := drive.charger.source) and source.power):
            return drive
        source = source._replace(level=self._overdrive * source.level)
        return drive._replace(charger=replace(drive.charger, source=source))

    def impedance_at(self, conditions: Conditions) -> Array:
        """[Ω] As the solver gives it, for that pose or its mirror image."""
        return self._pose(self.distinct(conditions)[0]).solution.impedance

    def at(
        self,
        conditions: Conditions,
        parts: Mapping[str, float] | None = None,
        *,
        roughly: bool = False,
    ) -> Trial:
        """With other `parts` in place of the circuit's own, if any are given.

        `roughly` leaves out [thermal] and samples the boundary, which serves to rank points.
        """
        load = {key: value for key, value in conditions.items() if key in LOAD_KEYS}
        if self.solver is None:
            return self._of_known_coils(conditions)
        if problem := collision(replace(self.coupler, position=self.position(conditions))):
            return Trial(faults=(problem,))
        (position, sign), charger = self.distinct(conditions), self.drive.charger
        roughly = roughly and bool(self._limits.boundary or self.drive.thermal)
        key = position, *load.items(), tuple((parts or {}).items()), roughly
        if key not in self._done:
            charger = replace(charger, parts=parts) if charger and parts else charger
            drive = self.drive._replace(charger=_loaded(charger, load))
            try:
                self._done[key] = self._tried(self._pose(position), drive, roughly=roughly)
            except (SolverError, SpecError) as error:
                self._done[key] = Trial(faults=(f"{SOLVER_FAULT}{error}",))
        trial = self._done[key]
        if sign == 1 or not trial.gauges:
            return trial
        coupling = trial.coupling and -trial.coupling
        return replace(trial, currents=trial.currents * (1, -1), coupling=coupling)

    def position(self, conditions: Conditions) -> Position | None:
        pose = {key: value for key, value in conditions.items() if key in POSE_KINDS}
        return self.coupler.position and replace(self.coupler.position, **pose)

    def distinct(self, conditions: Conditions) -> tuple[Position | None, int]:
        """The pose to solve in place of that one, and what its M is multiplied by."""
        if (position := self.position(conditions)) is None:
            return None, 1
        (image,), ((_, signs),) = distinct_poses(self.coupler, [position])
        if min(signs) == 1:
            return image, 1
        is_plain_link = len(signs) == 2 and self.drive.charger and self.drive.charger.load
        return (image, -1) if is_plain_link and self.coupler.sole_port("primary") else (position, 1)

    def point_at(self, conditions: Conditions) -> tuple[Coupler, Solution, OperatingPoint | None]:
        """All of the answer there, for a verification."""
        pose = self._pose(self.position(conditions))
        load = {key: value for key, value in conditions.items() if key in LOAD_KEYS}
        drive = self.drive._replace(charger=_loaded(self.drive.charger, load))
        return pose.coupler, pose.solution, operating_point(pose.coupler, pose.solution, drive)

    def _pose(self, position: Position | None) -> Pose:
        assert self._poses
        return self._poses.of(replace(self.coupler, position=position))

    def _tried(self, pose: Pose, drive: Drive, *, roughly: bool) -> Trial:
        assert self.solver
        drive = drive._replace(thermal=None) if roughly else drive
        point = operating_point(
            pose.coupler, pose.solution, drive, None if roughly else pose.heated
        )
        assert point  # a spec in which no current flows is refused
        spec, name = spec_of(self.plan), self.solver.name
        analysis = evaluate(spec, pose.coupler, name, pose.solution, drive, point)
        by_pad = {own.pad: 0.0 for own in point.losses.windings}
        for own in point.losses.windings:
            by_pad[own.pad] = max(by_pad[own.pad], own.current_rms)
        others = [
            *gauges.flux_gauges(point, self._limits),
            *gauges.loss_gauges(point),
            *gauges.temperature_gauges(point),
            *([pose.boundary.gauge(point, roughly=roughly)] if pose.boundary else []),
        ]
        trial = self._trial(analysis, drive.charger, point.impedance, by_pad, others)
        faults = tuple(each for each in trial.faults if each not in point.failures)
        return replace(trial, faults=faults, currents=point.currents)

    def _of_known_coils(self, conditions: Conditions) -> Trial:
        document = self.plan.document()
        paths = (f"circuit.{key}" if key in LOAD_KEYS else key for key in conditions)
        values = dict(
            zip((numeric_key(path, document) for path in paths), conditions.values(), strict=True)
        )
        try:
            job = KnownJob(plan_from(with_values(document, values)))
            analysis, readings = job.evaluated, job.readings
        except (SolverError, SpecError) as error:
            return Trial(faults=(f"{SOLVER_FAULT}{error}",))
        assert analysis.circuit and readings
        currents = {own.pad: own.current_rms for own in analysis.circuit.windings}
        trial = self._trial(analysis, job.charger, job.impedance, currents, [])
        return replace(trial, currents=readings.winding_currents)

    def _trial(
        self,
        analysis: Analysis,
        charger: Charger | None,
        impedance: Array,
        currents: dict[str, float],
        others: list[Gauge],
    ) -> Trial:
        found = [*gauges.current_gauges(currents, self._limits), *others]
        faults, circuit = analysis.failures, analysis.circuit
        if charger and charger.source and circuit:
            most = (
                self.plan.table.circuit.max_source_dc_voltage if self.plan.table.circuit else None
            )
            supply = circuit.source_dc_voltage if charger.source.power else None
            if misses_power(charger, circuit.output_power):
                supply = _supply_needed(charger, impedance)
            found[:0] = gauges.circuit_gauges(circuit, self._limits, supply, most)
            found += [gauges.efficiency_gauge(circuit.dc_efficiency, self._limits)] * bool(
                charger.load
            )
            if not all(own.passed for own in found if own.name in ("supply", "sensitivity")):
                shown = list(circuit_failures(charger, circuit))
                faults = tuple(each for each in faults if each not in shown)
        warnings = tuple(each for each in analysis.warnings if each not in analysis.failures)
        return Trial(
            tuple(found), faults, analysis, warnings, impedance, coupling=analysis.coupling
        )


def _loaded(charger: Charger | None, load: Conditions) -> Charger | None:
    """With those values of its load and its power."""
    if not (load and charger and charger.source and charger.load):
        return charger
    value = next((value for key, value in load.items() if key != "power"), charger.load.value)
    source = charger.source._replace(power=load.get("power", charger.source.power))
    return replace(charger, source=source, load=charger.load._replace(value=value))


def _supply_needed(charger: Charger, impedance: Array) -> float:
    """[V] With no bound on it, but at the core loss's present resistance. Infinite if none will do."""
    assert charger.source
    unbounded = replace(charger, source=charger.source._replace(level=DC_VOLTAGE.largest))
    with suppress(SolverError):
        readings = Runner().run(unbounded, impedance)
        if readings.charger.source and not misses_power(charger, readings.output_power):
            return max(readings.charger.source.level, charger.source.level * (1 + 1e-9))
    return math.inf
