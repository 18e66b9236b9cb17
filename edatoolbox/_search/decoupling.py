"""`decouple`: spreads a pad's windings until two of them have no mutual inductance."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from algorithms.decoupling import find_spread
from analytic.common import Array
from edatoolbox._model.buildability import overlap_problems
from edatoolbox._model.coupler import Pad
from edatoolbox._model.windings import Winding
from edatoolbox._results.analysis import Analysis
from edatoolbox._results.design import Decoupling
from edatoolbox._search.room import clear_sizes
from edatoolbox._spec.pad_recipe import PadRecipe
from edatoolbox._spec.winding_recipe import Range
from edatoolbox._units import millimetres

TOLERANCE = 1e-4
"""On |k|: a tenth of the error that the solvers are allowed in a weak mutual inductance."""

_NOTICEABLE = 0.01  # |k| in place: some twentieth of a usual coupling between the pads
_NEAREST = 0.02  # of the distance at which the two cease to overlap


class Spread(NamedTuple):
    """A pad's windings as they were spread, and how. `failure` says why they are still coupled."""

    windings: tuple[Winding, ...]
    decoupling: Decoupling
    failure: str | None


def decoupled(
    recipe: PadRecipe, windings: Sequence[Winding], inductances_of: Callable[[Pad], Array]
) -> Spread:
    """Every winding's offsets grow or shrink in one proportion, so a symmetric pad stays so.

    `inductances_of` gives the matrix of a pad alone.
    """
    assert recipe.decoupled
    i, j = recipe.decoupled
    first, second = windings[i], windings[j]
    given = math.dist(first.placement[:2], second.placement[:2])

    def pad_at(distance: float) -> Pad:
        return recipe.pad([_moved(winding, distance / given) for winding in windings])

    def coupling(distance: float) -> float:
        matrix = inductances_of(pad_at(distance))
        return float(matrix[i, j] / math.sqrt(matrix[i, i] * matrix[j, j]))

    def obstacle(distance: float) -> str | None:
        return next(iter(overlap_problems(pad_at(distance), recipe.role)), None)

    apart = sum(math.hypot(w.length, 0 if w.is_round else w.width) / 2 for w in (first, second))
    limits = Range(
        _NEAREST * apart, apart, "they all but coincide", "they are then well clear of each other"
    )
    start = min(max(given, limits.least), limits.most)
    limits = clear_sizes(limits, obstacle, start)
    outcome = find_spread(
        coupling, tolerance=TOLERANCE, bounds=(limits.least, limits.most), start=start
    )
    names, left = (first.name or "", second.name or ""), outcome.steps[outcome.value]
    failure = None
    if not outcome.met:
        failure = (
            f'{recipe.role}.decouple cannot be met: "{names[0]}" and "{names[1]}" stay coupled from '
            f"{millimetres(limits.least, 4)} apart ({limits.holds_least}) to {millimetres(limits.most, 4)} "
            f"({limits.holds_most}). The nearest design has k = {left:.2g}"
        )
    found = Decoupling(
        windings=names, distance=outcome.value, coupling=left, solves=len(outcome.steps)
    )
    return Spread(pad_at(outcome.value).windings, found, failure)


def _moved(winding: Winding, factor: float) -> Winding:
    x, y = (round(factor * offset, 9) for offset in winding.placement[:2])  # to a nanometre
    return replace(winding, placement=winding.placement._replace(x=x, y=y))


def recoupling_warnings(analysis: Analysis, role: str, found: Decoupling) -> Iterator[str]:
    """The search is made with the pad alone, and the other pad's plates undo some of it."""
    names = [(winding.pad, winding.name) for winding in analysis.windings]
    first, second = (names.index((role, name)) for name in found.windings)
    matrix = analysis.inductance_matrix
    coupling = matrix[first][second] / math.sqrt(matrix[first][first] * matrix[second][second])
    if abs(coupling) > _NOTICEABLE >= abs(found.coupling):
        yield (
            f'the {role}\'s windings "{found.windings[0]}" and "{found.windings[1]}" are decoupled with '
            f"their pad alone, but have k = {coupling:.2g} with the other pad in place; to null that "
            "instead, leave out decouple and sweep their offsets"
        )
