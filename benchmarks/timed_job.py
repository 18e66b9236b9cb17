"""Times one job in a process of its own, on whichever edatoolbox is on the path: this one or the release.

    python -P benchmarks/timed_job.py JOB VEHICLE OTHER

It prints the seconds. The job is first run on the spec OTHER, which loads every library and kernel but
shares no pad with VEHICLE.
"""

import sys
import time
import warnings
from collections.abc import Callable
from functools import partial
from statistics import median
from typing import Any

import edatoolbox

_NEW_PADS = 11


def _seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def _optimize(vehicle: Any, other: Any, **options: Any) -> float:
    edatoolbox.optimize(other, "analytic", turns="10:11")
    return _seconds(partial(edatoolbox.optimize, vehicle, "analytic", turns="8:21", **options))


def _sweep(vehicle: Any, other: Any, offsets: str, **options: Any) -> float:
    edatoolbox.sweep(other, "analytic", offset_x="1mm:5mm:2")
    return _seconds(partial(edatoolbox.sweep, vehicle, "analytic", offset_x=offsets, **options))


def _map(vehicle: Any, other: Any, solver: Any, mesh: Any) -> float:
    edatoolbox.exposure(other, solver, mesh=mesh).grid()
    return _seconds(lambda: edatoolbox.exposure(vehicle, solver, mesh=mesh).grid())


def _solve(vehicle: Any, other: Any) -> float:
    """The median over pads whose every size differs from the last's by a few parts in a thousand."""
    from edatoolbox._solvers.selection import named, solve
    from edatoolbox._spec.spec import plan_of

    def coupler_of(scale: float) -> Any:
        keys = vehicle.to_dict()
        for part in (
            own for role in ("primary", "secondary") for own in (keys[role], *keys[role]["plates"])
        ):
            for key in part.keys() & {"diameter", "thickness", "clearance"}:
                number, unit = part[key].split()
                part[key] = f"{scale * float(number)} {unit}"
        return plan_of(edatoolbox.Spec(**keys)).coupler()

    edatoolbox.analyze(other, "analytic")
    couplers = [coupler_of(1 + step / 500) for step in range(_NEW_PADS)]
    return median(_seconds(partial(solve, named("analytic"), each)) for each in couplers)


JOBS: dict[str, Callable[[Any, Any], float]] = {
    "optimize": _optimize,
    "optimize-alone": partial(_optimize, jobs=1),
    "sweep": partial(_sweep, offsets="0mm:150mm:30"),
    "sweep-both-ways": partial(_sweep, offsets="-150mm:150mm:30"),
    "sweep-far": partial(_sweep, offsets="0mm:300mm:30"),
    "sweep-far-alone": partial(_sweep, offsets="0mm:300mm:30", jobs=1),
    "map": partial(_map, solver="analytic", mesh="normal"),
    "map-fem": partial(_map, solver="fem", mesh="draft"),
    "solve": _solve,
}

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print(JOBS[sys.argv[1]](*map(edatoolbox.load, sys.argv[2:])))
