"""`check`: one design over its whole envelope, with its capacitors fixed."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import asdict, replace
from typing import Any

from algorithms.worst_case import MOST_LATTICE, Point, Sample, search_between, worst_points
from edatoolbox._errors import SpecError
from edatoolbox._evaluation.advice import after_verifying
from edatoolbox._evaluation.known_coils import NO_SOLVER
from edatoolbox._evaluation.verification import Verifier
from edatoolbox._exposure import limits
from edatoolbox._needs.boundary import field_limit
from edatoolbox._needs.envelope import Envelope, envelope_of
from edatoolbox._needs.gauges import Gauge
from edatoolbox._needs.trials import Trial, Trials
from edatoolbox._presentation.check import conditions_text, margin_failure
from edatoolbox._presentation.verification import verification_failures
from edatoolbox._progress import progress
from edatoolbox._results.check import Check, Margin
from edatoolbox._results.record import jsonable
from edatoolbox._running.points import gathered_warnings
from edatoolbox._spec.need_rules import LOAD_KEYS
from edatoolbox._spec.plan import Plan
from edatoolbox._spec.spec import spec_of
from edatoolbox._studies.point_verdicts import kind_of, with_worst_warnings
from edatoolbox._units import counted

_WORSE = 1e-4  # of a strain: a point between the corners that is worse by less only repeats them


def refuse_unless_driven(plan: Plan) -> None:
    if not plan.is_driven:
        raise SpecError(
            "check needs a charger at work; add a [circuit] with its power or its source, or give "
            'a winding a current, such as primary.current = "10 A rms"'
        )
    field_limit(plan.table)


def run_check(trials: Trials, verifier: Verifier | None = None) -> Check:
    envelope = envelope_of(trials.plan.table, trials.coupler if trials.solver else None)
    corners, between, points = _explored(trials, envelope)
    judged = corners | between
    margins = tuple(_margins(judged, envelope, corners))
    worst = max(judged, key=lambda point: _nearness(judged[point]))
    failures = [*_faults(judged, envelope), *_missed(margins, corners)]
    warnings = [*trials.plan.warnings, *_warnings(judged, envelope), *_cautions(trials, envelope)]
    verification = None
    if verifier and judged[worst].gauges:
        with progress("Verifying the worst corner"):
            verification = verifier(*trials.point_at(envelope.named(worst)))
        where = f"That is at the worst corner: {conditions_text(envelope.named(worst))}."
        checks = (
            replace(own, description=f"{own.description} {where}") for own in verification.checks
        )
        verification = replace(verification, checks=tuple(checks))
        failures += verification_failures(jsonable(verification))
        warnings = list(after_verifying(warnings))
    rows = {point: _row(trials, envelope.named(point), trial) for point, trial in judged.items()}
    return Check(
        solver=trials.solver.name if trials.solver else NO_SOLVER,
        failures=tuple(failures),
        warnings=tuple(dict.fromkeys(warnings)),
        spec=spec_of(trials.plan),
        passed=not failures,
        efficiency=next((own.worst for own in margins if own.name == "efficiency"), None),
        limits=margins,
        corners=[rows[point] for point in corners],
        between=[rows[point] for point in between],
        points=points,
        worst_corner=rows[worst],
        verification=verification,
    )


def _explored(
    trials: Trials, envelope: Envelope
) -> tuple[dict[Point, Trial], dict[Point, Trial], int]:
    """The corners; the points between them that are worse in some way; and how many were tried.

    The search between the corners is rough, and what it finds is then solved in full.
    """
    corners: dict[Point, Trial] = dict.fromkeys(envelope.corners, Trial())
    rough: dict[Point, Trial] = {}
    size = math.prod(map(len, envelope.lattice))
    with progress("Checking the envelope", size if size <= MOST_LATTICE else None) as step_done:

        def sample_at(point: Point) -> Sample:
            rough[point] = trials.at(envelope.named(point), roughly=True)
            if point in corners:  # now, while its pose is at hand
                corners[point] = trials.at(envelope.named(point))
            if len(rough) <= size:
                step_done()
            return rough[point].sample

        samples = search_between(envelope.ends, envelope.lattice, sample_at)
        at_corners = worst_points({point: samples[point] for point in corners})
        suspects = [
            point
            for name, point in worst_points(samples).items()
            if name not in at_corners
            or samples[point].strains[name] > (1 + _WORSE) * samples[at_corners[name]].strains[name]
            or (not rough[point].passed and rough[at_corners[name]].passed)
        ]
        faulty = {kind_of(fault): point for point, own in rough.items() for fault in own.faults}
        known = {kind_of(fault) for trial in corners.values() for fault in trial.faults}
        suspects += [point for kind, point in faulty.items() if kind not in known]
        between = {
            point: trials.at(envelope.named(point))
            for point in sorted(set(suspects) - set(corners))
        }
    for point, trial in _nulls(trials, samples, corners | between).items():
        (corners if point in corners else between)[point] = trial
    return corners, between, len(samples)


def _nulls(
    trials: Trials, samples: Mapping[Point, Sample], judged: Mapping[Point, Trial]
) -> dict[Point, Trial]:
    """Where M changes its sign, no supply holds the power. The search only comes near that."""
    signs = {point: sample.sign for point, sample in samples.items() if sample.sign is not None}
    if not (trials.plan.is_regulated and signs and min(signs.values()) < 0 < max(signs.values())):
        return {}
    null = min(signs, key=lambda point: abs(signs[point]))
    trial = judged.get(null, Trial())
    fault = (
        "M passes through zero near there, so no supply delivers circuit.power; narrow the envelope"
    )
    return {null: replace(trial, faults=(fault,))}


def _nearness(trial: Trial) -> tuple[float, float]:
    """To its nearest limit; and where there is none, its loss."""
    limited = [
        own.strain for own in trial.gauges if own.limit is not None and own.name != "sensitivity"
    ]
    losses = [own.strain for own in trial.gauges if own.name == "efficiency"]
    return max(limited, default=0.0), max(losses, default=0.0)


def _margins(
    judged: Mapping[Point, Trial], envelope: Envelope, corners: Mapping[Point, Trial]
) -> Iterator[Margin]:
    worst: dict[str, tuple[Gauge, Point]] = {}
    for point, trial in judged.items():
        for gauge in trial.gauges:
            if gauge.name not in worst or gauge.strain > worst[gauge.name][0].strain:
                worst[gauge.name] = gauge, point
    for gauge, point in worst.values():
        margin = None
        if gauge.limit is not None and gauge.value is not None:
            margin = (gauge.value - gauge.limit) * (1 if gauge.is_minimum else -1)
        yield Margin(
            name=gauge.name,
            title=gauge.title,
            unit=gauge.unit,
            is_minimum=gauge.is_minimum,
            key=gauge.key,
            limit=gauge.limit,
            worst=gauge.value,
            margin=margin,
            passed=gauge.passed,
            at=envelope.named(point),
            is_corner=point in corners,
        )


def _missed(margins: tuple[Margin, ...], corners: Mapping[Point, Trial]) -> Iterator[str]:
    for margin in (own for own in margins if not own.passed):
        count = sum(
            any(gauge.name == margin.name and not gauge.passed for gauge in trial.gauges)
            for trial in corners.values()
        )
        yield margin_failure(jsonable(margin), count, len(corners))


def _faults(judged: Mapping[Point, Trial], envelope: Envelope) -> Iterator[str]:
    """Each kind once, at the first point that has it."""
    kinds: dict[tuple[str, ...], list[tuple[str, Point]]] = {}
    for point, trial in judged.items():
        for fault in trial.faults:
            kinds.setdefault(kind_of(fault), []).append((fault, point))
    for (fault, point), *others in kinds.values():
        more = f" and {counted(len(others), 'other point')}" * bool(others)
        yield f"at {conditions_text(envelope.named(point))}{more}: {fault}"


def _warnings(judged: Mapping[Point, Trial], envelope: Envelope) -> list[str]:
    rows = [
        {
            "status": "ok",
            "warnings": trial.warnings,
            "circuit": jsonable(trial.analysis.circuit),
            "at": conditions_text(envelope.named(point)),
        }
        for point, trial in judged.items()
        if trial.analysis
    ]
    worst = with_worst_warnings(rows, lambda row: str(row["at"]))
    return gathered_warnings(worst, "points solved in full")


def _cautions(trials: Trials, envelope: Envelope) -> Iterator[str]:
    frequency = trials.plan.table.frequency
    if level := field_limit(trials.plan.table):
        yield from limits.laxness_cautions(level.level, level.standard, frequency)
        yield from limits.cautions(level.standard, level.group, frequency)
    if math.prod(map(len, envelope.lattice)) > MOST_LATTICE:
        yield (
            "the envelope is so large that only some lines between its corners were searched: those "
            "through its centre and its worst corners. Check it in parts to be sure"
        )


def _row(trials: Trials, conditions: dict[str, float], trial: Trial) -> dict[str, Any]:
    table, circuit = trials.plan.table, trial.analysis.circuit if trial.analysis else None
    position = trials.position(conditions) if trials.solver else None
    load = {key: getattr(table.circuit, key) for key in LOAD_KEYS if table.circuit}
    values = {gauge.name: gauge.value for gauge in trial.gauges}
    return (
        (asdict(position) if position else {})
        | {key: value for key, value in load.items() if value}
        | {"coupling": trial.coupling}
        | conditions
        | {
            "output_power": circuit and circuit.output_power,
            "efficiency": values.get("efficiency"),
            "source_dc_voltage": circuit and circuit.source_dc_voltage,
            "passed": trial.passed,
            "missed": [gauge.name for gauge in trial.gauges if not gauge.passed],
            "values": values,
        }
    )
