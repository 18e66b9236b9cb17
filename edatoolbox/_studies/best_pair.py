"""The verdict on the M-optimizer's best pair, at the spec's position and in every pose of the search."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from edatoolbox._model.coupler import Coupler, Position
from edatoolbox._pipeline import prepare
from edatoolbox._running.batch import Batch, Record
from edatoolbox._running.points import unsolved_failures
from edatoolbox._running.sharing import Task
from edatoolbox._solvers.base import Solver
from edatoolbox._spec.plan import Plan
from edatoolbox._spec.ranges import POSE_KINDS
from edatoolbox._studies.pairs import PairSolver
from edatoolbox._studies.point_verdicts import failures_at, kind_of, with_worst_warnings


def rows_of_best(
    best: Record, pair: Coupler, work: PairSolver, batch: Batch, identity: object
) -> list[Record]:
    """The best `pair`'s rows with their losses, first at the spec's position. Its row `best` is that of
    its weakest coupling, but it may overheat or miss its power in another pose."""
    assert pair.position
    poses = {repr(pose): pose for pose in (pair.position, *work.poses)}
    has_currents = any(port.winding.current for port in pair.ports)
    if len(poses) == 1 and (best["losses"] or not has_currents):
        return [best]
    in_full = replace(work, points=replace(work.points, with_losses=True))
    found = batch.run(
        "poses", partial(in_full.in_each_pose, pair), [Task(poses)], [identity, repr(pair)]
    )
    return list(found.values())


def failures_of_best(posed: Sequence[Record], best: Plan, solver: Solver) -> list[str]:
    """The pairs are ranked by their coupling, so the `best` may miss the power, or saturate. No row is
    held against an [output], so that is done here as `analyze` does it."""
    failures = [f"with the best pair, {each}" for each in unsolved_failures(list(posed))]
    failures += _each_kind_once(posed, failures_at)
    if best.table.output and posed[0]["status"] == "ok":
        known = {kind_of(each) for row in posed for each in failures_at(row)}
        at_home = prepare(best, solver).evaluated.failures
        failures += [
            f"with the best pair, {each}" for each in at_home if kind_of(each) not in known
        ]
    return failures


def warnings_elsewhere(best: Record, posed: Sequence[Record]) -> Iterator[str]:
    """Those that its row `best` lacks, and that are no failure."""

    def new_in(row: Record) -> list[str]:
        known = [*best["warnings"], *failures_at(row)]
        return [own for own in row["warnings"] if own not in known]

    return _each_kind_once(posed, new_in)


def _where(row: Record) -> str:
    return str(Position(**{key: row[key] for key in POSE_KINDS}))


def _each_kind_once(rows: Sequence[Record], chosen: Callable[[Record], list[str]]) -> Iterator[str]:
    """Those warnings that are `chosen` from each of the `rows`: the worst of a kind, and its pose."""
    kinds = set()
    for row, worst in zip(rows, with_worst_warnings(rows, _where), strict=True):
        wanted = chosen(row)
        for own, said in zip(row["warnings"], worst["warnings"], strict=True):
            if own in wanted and kind_of(own) not in kinds:
                kinds.add(kind_of(own))
                place = f" (at {_where(row)})" * (said == own and len(rows) > 1)
                yield f"with the best pair, {said}{place}"
