"""The pads' temperatures beside those of a conduction model in NGSolve.

python -m validation.heat
"""

import sys
import warnings
from collections.abc import Iterator, Sequence

import numpy as np

from edatoolbox._model.placement import is_coaxial
from edatoolbox._pipeline import Job
from validation.comparison import Comparison
from validation.heat_cases import Case, random_case, round_cases, tiled_cases
from validation.heat_elements import Reference, Rises
from validation.references import solved

ROUND_TOLERANCE, TILED_TOLERANCE = 0.05, 0.15
ROUND_MESHES, TILED_MESHES = (2.0, 3.0), (0.5, 1.0)
_RANDOM_MESH = 2.0
_SEEDS = range(12, 24)  # the method was developed on the first twelve, and on 17
_CONVERGED = 1 / 3  # of the tolerance. The points that read a loss in steel's thin skin are few
_INTRODUCTION = """\
Each pad's rises over its ambient, against a model of the same potted block in NGSolve, with elements of
second order. The deviations are in %. The tolerance is 5 % for round pads, and 15 % for the last six,
which are not round. The last column is the most that a rise of the reference moves on a
coarser mesh. `python -m validation.heat` makes this table alone."""
_NOTES = (
    "The reference shares no code with the toolbox's conduction. It draws each turn: as a circle in a "
    "round pad, and elsewhere as a square of equal area, in which litz conducts by its true tensor.",
    "Both take the same conductivities, the same correlations for still air, and each part's whole loss "
    "from the toolbox's warm result. So this checks the conduction and where the losses lie. It does not "
    "check the cooling against a real pad.",
    "The reference spreads each loss by the field all through that part: `fem`'s on one axis, and "
    "`analytic`'s otherwise. That has no eddy currents in a trace, so the reference heats the printed "
    "rectangle too evenly.",
    "The reference solves a quarter of a pad that is not round, so those pads have no offset.",
    "A random pad is the primary of a [random coupler](random-couplers.md), with a random potting, cover "
    "and cooling, at 70 % of its largest continuous current.",
)


def comparison() -> Comparison:
    heading = ("Pad", "Winding, K", "%", "Hottest, K", "%", "Surface, K", "%", "Mesh, %")
    table = Comparison("Heat", _INTRODUCTION, heading, notes=list(_NOTES))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        for cases, meshes, tolerance in (
            (round_cases(), ROUND_MESHES, ROUND_TOLERANCE),
            (map(random_case, _SEEDS), [_RANDOM_MESH], ROUND_TOLERANCE),
            (tiled_cases(), TILED_MESHES, TILED_TOLERANCE),
        ):
            for case in cases:
                table.rows += _rows(table, case, meshes, tolerance)
    return table


def rises_of(job: Job, index: int) -> Rises:
    """The toolbox's own, for the pad of that `index`."""
    pad = getattr(job.evaluated.thermal, job.coupler.roles[index])
    found = pad.winding_temperature, pad.hottest_temperature, pad.surface_temperature
    return Rises(*(each - pad.ambient for each in found))


def _rows(
    table: Comparison, case: Case, meshes: Sequence[float], tolerance: float
) -> Iterator[tuple[str, ...]]:
    job = solved(case.spec, "analytic")
    solution = (solved(case.spec, "fem") if is_coaxial(job.coupler) else job).solution
    for index, name in case.pads.items():
        *coarser, theirs = (Reference(job, index, solution).rises(each) for each in meshes)
        cells = [name]
        for kind, own, rise in zip(Rises._fields, rises_of(job, index), theirs, strict=True):
            cells += [f"{rise:.1f}", table.check(f"{name}, {kind}", own / rise - 1, tolerance)]
        moved = max((np.divide(coarser, [theirs]) - 1)[0], key=abs) if coarser else None
        yield (*cells, table.check(f"{name}, the mesh", moved, _CONVERGED * tolerance))


def main() -> int:
    sys.stdout.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    table = comparison()
    print(table.markdown(), *table.failures, sep="\n")
    return 1 if table.failures else 0


if __name__ == "__main__":
    raise SystemExit(main())
