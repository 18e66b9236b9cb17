"""What a pad's temperatures cost, beside a conduction model in NGSolve."""

import time
from collections.abc import Callable
from functools import partial

from benchmarks.timing import seconds
from edatoolbox._evaluation.heat_ratings import with_heat_ratings
from edatoolbox._evaluation.operating_point import operating_point
from edatoolbox._pipeline import Job
from edatoolbox._thermal.pads import forget_blocks
from edatoolbox._thermal.resistances import resistivity_exponents
from validation.comparison import Comparison
from validation.heat_cases import round_cases, tiled_cases
from validation.references import solved

_REPEATS = 3
_INTRODUCTION = """\
The processor time that `[thermal]` adds for each pad, as the mean of a coupler's two. It includes the grid,
the field that places the losses, and the losses' feedback. The largest continuous current comes on top, and
a study goes without it. NGSolve's model is that of the [validation](validation.md#heat), on its coarsest
mesh, with each part's whole loss given. Of a tiled pad it solves only a quarter."""


def against_finite_elements() -> Comparison:
    heading = ("Pads", "Temperatures", "Largest current", "NGSolve", "Ratio")
    table, rounds = Comparison("Heat", _INTRODUCTION, heading), list(round_cases())
    for name, case, mesh in (
        ("Round, for a vehicle", rounds[0], 1.0),
        ("Round, for a phone", rounds[1], 1.0),
        ("Round, 120 mm off the axis", rounds[-1], 1.0),
        ("On 30 and 9 tiles", next(tiled_cases()), 0.5),
    ):
        job = solved(case.spec, "analytic")
        assert job.point
        without = job.drive._replace(thermal=None)
        plain = _for_each_pad(partial(operating_point, job.coupler, job.solution, without))
        ours = _for_each_pad(partial(_afresh, job)) - plain
        rating = _for_each_pad(partial(with_heat_ratings, job.evaluated, job.point))
        theirs = _for_each_pad(partial(_by_elements, job, mesh), repeats=1)
        table.rows.append((name, *map(seconds, (ours, rating, theirs)), f"**{theirs / ours:.1f}**"))
    return table


def _afresh(job: Job) -> None:
    forget_blocks()
    resistivity_exponents.cache_clear()
    operating_point(job.coupler, job.solution, job.drive)


def _by_elements(job: Job, mesh: float) -> None:
    from validation.heat_elements import Reference  # it loads NGSolve

    for index in range(2):
        Reference(job, index, job.solution).rises(mesh)


def _for_each_pad(work: Callable[[], object], repeats: int = _REPEATS) -> float:
    """[s] Half of the least processor time."""
    times = []
    for _ in range(repeats):
        started = time.process_time()
        work()
        times.append(time.process_time() - started)
    return min(times) / 2
