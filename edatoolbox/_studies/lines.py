"""A sweep's poses in lines, along which one of the pose's keys changes, with mirror images made one."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from analytic.geometry.clearance import hull_of
from analytic.spatial.nearness import plane_distance
from edatoolbox._losses.sampling import is_sampled_alone
from edatoolbox._model.coupler import Coupler, Position
from edatoolbox._model.mirrors import Signs, distinct_poses
from edatoolbox._model.placement import is_coaxial, place
from edatoolbox._solvers.analytic import handover_share
from edatoolbox._solvers.parallel import in_branches
from edatoolbox._spec.ranges import POSE_KINDS
from edatoolbox._studies.borrowed import Place
from edatoolbox._studies.interpolation import FEWEST_POSES

_MOST_STOPS = 400  # on one line: its rows are saved together, and one worker takes it
_MOST_USES = 64  # of one solve, as by many loads: enough to repay it in each worker


class Use(NamedTuple):
    """The point `name` lies at a stop's pose, or at its mirror image with those `signs`."""

    name: str
    signs: Signs


class Stop(NamedTuple):
    pose: Position
    uses: list[Use]


@dataclass(frozen=True)
class Line:
    """`stops` differ only in their `variable`, which rises."""

    variable: str
    stops: Sequence[Stop]

    def places(self, coupler: Coupler) -> list[Place]:
        """In which the stops are interpolated. Fields fall as powers of the gap, and along it the
        handover's share stays as it is."""
        if self.variable == "gap":
            return [Place(math.log(stop.pose.gap)) for stop in self.stops]
        pads = place(coupler)
        return [
            Place(getattr(pose, self.variable), handover_share(pose, pads))
            for pose, _ in self.stops
        ]

    def parts(self, coupler: Coupler, *, whole: bool) -> Iterator[list[str]]:
        """Its points, in the least sets that must be worked out together. It is kept `whole` only if
        some of it might be interpolated."""
        ends = (replace(coupler, position=self.stops[end].pose) for end in (0, -1))
        if whole and len(self.stops) >= FEWEST_POSES and not all(map(is_coaxial, ends)):
            yield [use.name for stop in self.stops for use in stop.uses]
            return
        for _, uses in self.stops:
            for start in range(0, len(uses), _MOST_USES):
                yield [use.name for use in uses[start : start + _MOST_USES]]

    def smooth_runs(
        self, coupler: Coupler, *, with_cores: bool
    ) -> Iterator[tuple[range, list[float]]]:
        """Each run of stops that could be interpolated, and the movement from each to the next over the
        distance between the pads."""
        outline = hull_of(place(replace(coupler, position=Position(0.0)))[1])
        reach = float(np.linalg.norm(outline, axis=1).max())
        lever = reach if self.variable in ("tilt", "rotation") else 1.0
        apart = [
            _clearance(replace(coupler, position=stop.pose), with_cores) for stop in self.stops
        ]
        values = [lever * getattr(stop.pose, self.variable) for stop in self.stops]
        for is_smooth, group in groupby(range(len(apart)), lambda index: apart[index] > 0):
            if is_smooth:
                run = list(group)
                steps = [
                    (values[b] - values[a]) / min(apart[a], apart[b]) for a, b in pairwise(run)
                ]
                yield range(run[0], run[-1] + 1), steps


def lines_of(coupler: Coupler, poses: Mapping[str, Position]) -> list[Line]:
    """The `poses` of named points, in as few lines as can be."""
    distinct, images = distinct_poses(coupler, poses.values())
    stops = [Stop(pose, []) for pose in distinct]
    for name, image in zip(poses, images, strict=True):
        stops[image.index].uses.append(Use(name, image.signs))

    def along(variable: str) -> list[Line]:
        found: dict[tuple[float, ...], list[Stop]] = {}
        for stop in sorted(stops, key=lambda stop: getattr(stop.pose, variable)):
            held = tuple(
                round(getattr(stop.pose, key), 12) for key in POSE_KINDS if key != variable
            )
            found.setdefault(held, []).append(stop)
        return [
            Line(variable, own[start : start + _MOST_STOPS])
            for own in found.values()
            for start in range(0, len(own), _MOST_STOPS)
        ]

    # Where they are as few, the gap is held, since the pads' meshes follow it.
    return min(map(along, sorted(POSE_KINDS, key="gap".__eq__)), key=len)


def _clearance(coupler: Coupler, with_cores: bool) -> float:
    """[m] Between the pads; zero where a pose cannot be interpolated.

    That is so on the pads' common axis, where a solve costs little and B is read at other points. It
    is also so where those points move with the pose, and near the axis for conductors in parallel,
    whose handover cannot be carried apart.
    """
    pads = place(coupler)
    assert coupler.position
    if all(own.is_coaxial for own in pads):
        return 0.0
    if in_branches(coupler) is not coupler and handover_share(coupler.position, pads):
        return 0.0
    for pad, placed in zip(coupler.pads, pads, strict=True):
        has_cores = with_cores and any(plate.material.is_magnetic for plate in pad.plates)
        if has_cores and not is_sampled_alone(placed, pads):
            return 0.0
    return plane_distance(*pads)
