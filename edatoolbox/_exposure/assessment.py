"""Holds a coupler's magnetic field against a reference level, in one pose or the worst of many."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial

import numpy as np

from algorithms.keep_out import enlarged, find_keep_out, worst_beyond
from analytic.common import Array
from analytic.geometry.outlines import edge_of, points_along
from analytic.geometry.parts import Body, Part
from analytic.geometry.revolution import distinct_rings
from edatoolbox._errors import SolverError, SpecError
from edatoolbox._evaluation.analysis import evaluate
from edatoolbox._evaluation.operating_point import OPEN_SECONDARY, OperatingPoint, operating_point
from edatoolbox._exposure import limits
from edatoolbox._exposure.harmonics import HIGHEST_ORDER, Spectrum, spectrum_of
from edatoolbox._exposure.request import Limit, Request
from edatoolbox._model.buildability import collision
from edatoolbox._model.coupler import Coupler, Position
from edatoolbox._model.placement import is_coaxial, place
from edatoolbox._pipeline import Job
from edatoolbox._presentation.exposure import NOT_ASSESSED, exposure_failures, poses_text
from edatoolbox._presentation.sections import sentence
from edatoolbox._progress import progress
from edatoolbox._results.analysis import Analysis
from edatoolbox._results.exposure import ExposedWinding, Exposure, Probe
from edatoolbox._results.field_map import FieldMap
from edatoolbox._results.record import jsonable
from edatoolbox._solvers.base import Solution
from edatoolbox._solvers.displaced_current import displaced_current_warnings
from edatoolbox._solvers.selection import solve
from edatoolbox._solvers.shadow import BlindSpot, blind_spots, in_blind_spots
from edatoolbox._units import millimetres, to_rms

BOUNDARY_NAME = "boundary at "
"""Starts the name of the probe that stands for a boundary's worst point."""
_BLIND_SPOTS = (
    "Right behind a shield this solver cannot give the field, so it counts as over the limit."
)
_FUNDAMENTAL_ALONE = (
    "The field is the fundamental's alone, in free space, with no leads, vehicle or body."
)
_WITH_HARMONICS = (
    "Each field is the sum of the circuit's harmonics, each weighted by its own level, and is in free "
    "space, with no leads, vehicle or body."
)


@dataclass(frozen=True)
class _Pose:
    """One pose, solved, with its windings' RMS `currents` there, and their `spectrum`."""

    coupler: Coupler
    solution: Solution
    currents: Array
    spectrum: Spectrum
    analysis: Analysis


def assess(job: Job, request: Request) -> Exposure:
    poses, left_out = _solved_poses(job, request.poses, request.limit)
    couplers, level = tuple(pose.coupler for pose in poses), request.limit.level
    sources = np.vstack([hardware_points(coupler) for coupler in couplers])
    axisymmetric = all(map(is_coaxial, couplers))
    magnitude = partial(_magnitude_about_the_axis if axisymmetric else _magnitude, poses)

    def excess(at: Array) -> Array:
        return magnitude(at) / level

    named = list(request.points.items())
    spots = [spot for coupler in couplers for spot in blind_spots(coupler, job.solver.name)]
    with progress("Finding the keep-out distances"):
        try:
            keep_out = find_keep_out(excess, sources, axisymmetric=axisymmetric)
        except ArithmeticError as error:
            raise SolverError(f"{error}; try --mesh fine, or another --solver") from None
        for spot in spots:
            keep_out = enlarged(keep_out, spot.hull)
        if request.boundary:
            worst = worst_beyond(excess, sources, request.boundary, axisymmetric=axisymmetric)
            if excess(worst[None])[0] <= 1:
                corners = (corner for spot in spots for corner in spot.corners)
                worst = next(
                    (at for at in corners if math.hypot(*at[:2]) >= request.boundary), worst
                )
            named.append((f"{BOUNDARY_NAME}{millimetres(request.boundary)}", worst))

    currents = np.max([pose.currents for pose in poses], axis=0).tolist()
    primary, secondary = (job.coupler.sole_port(role) for role in ("primary", "secondary"))
    primary_current = currents[primary.index] if primary else None
    points = np.reshape([point for _, point in named], (-1, 3))
    probes = tuple(
        _probe(name, point, float(field), level, primary_current, spots)
        for (name, point), field in zip(named, magnitude(points) if named else (), strict=True)
    )
    first, own_position = poses[0].analysis, [pose for pose in poses if pose.coupler == job.coupler]
    basis = first.losses.basis if first.losses else ""
    warnings = [
        *job.warnings,
        *(warning for pose in poses for warning in pose.analysis.warnings),
        *(note for each in couplers for note in displaced_current_warnings(each, job.solver.name)),
        *left_out,
        *(
            []
            if own_position
            else [f"the spec's own position, {job.coupler.position}, is not assessed"]
        ),
        *limits.laxness_cautions(
            request.limit.level, request.limit.standard, job.coupler.frequency
        ),
        *limits.cautions(request.limit.standard, request.limit.group, job.coupler.frequency),
        *([basis] if basis == OPEN_SECONDARY else []),
    ]
    return Exposure(
        solver=job.solver.name,
        failures=(
            *exposure_failures({"probes": jsonable(probes), "limit_h_rms": level}),
            *(job.evaluated.failures if own_position or job.plan.is_regulated else ()),
        ),
        warnings=tuple(dict.fromkeys(warnings)),
        spec=job.spec,
        standard=request.limit.standard,
        group=request.limit.group if request.limit.standard else None,
        limit_h_rms=level,
        limit_source=_source_of(request.limit),
        keep_out=keep_out,
        primary_current_rms=primary_current,
        secondary_current_rms=currents[secondary.index] if secondary else None,
        windings=tuple(
            ExposedWinding(
                pad=own.pad,
                name=own.name,
                inductance=own.inductance,
                resistance=own.resistance,
                current_rms=current,
            )
            for own, current in zip(first.windings, currents, strict=True)
        ),
        inductance_matrix=first.inductance_matrix,
        resistance_matrix=first.resistance_matrix,
        poses=len(poses),
        positions=tuple(asdict(each.position) for each in couplers if each.position),
        axes=request.axes,
        boundary=request.boundary,
        probes=probes,
        complies=all(probe.complies for probe in probes) if probes else None,
        assumptions=(
            sentence(basis),
            _poses_in_words(couplers),
            _WITH_HARMONICS if len(poses[0].spectrum.currents) > 1 else _FUNDAMENTAL_ALONE,
            *[_BLIND_SPOTS] * bool(spots),
            NOT_ASSESSED,
            "Reference levels are a screening, not a certificate.",
        ),
        _map=FieldMap(
            couplers,
            magnitude,
            partial(in_blind_spots, spots),
            keep_out,
            points,
            request.grid,
        ),
    )


def _solved_poses(
    job: Job, positions: Sequence[Position], limit: Limit
) -> tuple[list[_Pose], list[str]]:
    """Each pose that can be built, at its own currents, and a warning for each that cannot."""
    poses, left_out = [], []
    couplers = [replace(job.coupler, position=position) for position in positions] or [job.coupler]
    with progress("Solving the poses", len(couplers)) as step_done:
        for coupler in couplers:
            if problem := collision(coupler):
                left_out.append(f"left out: {problem}")
            else:
                solution, point, analysis = _at_work(job, coupler)
                currents, harmonics = to_rms(np.abs(point.currents)), point.currents[None]
                if point.readings:
                    currents = np.sqrt(point.readings.mean_products.diagonal())
                    harmonics = point.readings.harmonics(HIGHEST_ORDER)
                spectrum = spectrum_of(harmonics, coupler.frequency, limit)
                poses.append(_Pose(coupler, solution, currents, spectrum, analysis))
            step_done()
    if not poses:
        raise SpecError(*left_out[:1])
    return poses, left_out


def _at_work(job: Job, coupler: Coupler) -> tuple[Solution, OperatingPoint, Analysis]:
    """A request is refused unless a current flows, so there is an operating point."""
    if coupler == job.coupler:
        assert job.point
        return job.solution, job.point, job.evaluated
    solution = solve(job.solver, coupler)
    point = operating_point(coupler, solution, job.drive)
    assert point
    return solution, point, evaluate(job.spec, coupler, job.solver.name, solution, job.drive, point)


def _magnitude(poses: Sequence[_Pose], points: Array) -> Array:
    """|H| [A/m RMS], with the windings' fields added as phasors; the largest over `poses`."""
    largest = np.zeros(len(points))
    for pose in poses:
        largest = np.maximum(largest, pose.spectrum.field(pose.solution.field(points)))
    if not np.isfinite(largest).all():  # which would otherwise compare as under the limit
        raise SolverError("the field is not finite at some point; try another --mesh or --solver")
    return largest


def _magnitude_about_the_axis(poses: Sequence[_Pose], points: Array) -> Array:
    """The same for a field of revolution, which is found once for each ring of `points`."""
    rings, which = distinct_rings(points)
    return _magnitude(poses, np.column_stack([rings.real, 0 * rings.real, rings.imag]))[which]


def hardware_points(coupler: Coupler) -> Array:
    """World points on the outermost wires and on the pieces' rims, where the field is strongest."""
    return np.vstack(
        [
            placed.to_world(part.placement.to_pad(_surface_points(part, len(placed.pad.bodies))))
            for placed in place(coupler)
            for part in placed.pad.parts
        ]
    )


def _surface_points(part: Part, pieces: int) -> Array:
    """In the part's own frame. Each of many `pieces` is small, and needs fewer."""
    count = 4 if isinstance(part, Body) and pieces > 8 else 24
    fractions = np.arange(count) / count
    if isinstance(part, Body):
        rims = np.vstack(
            [points_along(edge_of(part, z), fractions) for z in (part.bottom, part.top)]
        )
        return 1.003 * rims  # just off the edge, on which the field is infinite
    lift = np.array([0, 0, part.conductor.radius])
    turns = part.turns[:: len(part.turns) // 6 + 1]
    return np.vstack([points_along(t, fractions) + side * lift for t in turns for side in (1, -1)])


def _probe(
    name: str,
    point: Array,
    field: float,
    level: float,
    current: float | None,
    spots: Sequence[BlindSpot],
) -> Probe:
    room = level / field if field else math.inf
    x, y, z = map(float, point)
    blind = next((f"it lies {spot}" for spot in spots if spot.holds(point[None])[0]), None)
    return Probe(
        name=name, x=x, y=y, z=z, h_rms=field, margin_db=20 * math.log10(room),
        largest_primary_current_rms=None if current is None or blind else current * room,
        complies=room >= 1 and not blind, unknown_because=blind,
    )  # fmt: skip


def _source_of(limit: Limit) -> str:
    if limit.standard is None:
        return "the user's own level"
    standard = limits.STANDARDS[limit.standard]
    return f"{standard.title}, {limit.group}: {standard.source}"


def _poses_in_words(couplers: Sequence[Coupler]) -> str:
    positions = [asdict(coupler.position) for coupler in couplers if coupler.position]
    if not positions:
        return "The pad stands alone, with no secondary."
    if len(positions) == 1:
        return (
            f"Only one pose is assessed: {couplers[0].position}. Misalignment may raise the field."
        )
    poses = poses_text({"positions": positions}).removeprefix("In ")
    return f"Each field is the largest over {poses}, and no others."
