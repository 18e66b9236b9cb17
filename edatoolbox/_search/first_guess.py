"""Where a search starts: the answer that a handbook formula gives."""

import math
from functools import lru_cache

from algorithms.search import Start, start_from
from algorithms.size_for_inductance import find_size
from algorithms.turns_for_inductance import find_turns
from analytic.common import MU0
from edatoolbox._model.windings import Winding
from edatoolbox._spec.pad_recipe import PadRecipe
from edatoolbox._spec.winding_recipe import WindingRecipe

_ON_FERRITE, _ON_METAL = 1.4, 0.6
"""What a backing does to L: ferrite raises it by between nothing and twice, and metal lowers it."""


def first_guess(recipe: WindingRecipe, pad: PadRecipe) -> Start:
    """The size or turns at which `rough_inductance` meets the recipe's target, on that `pad`."""
    nearest = min(pad.pad().plates, key=lambda plate: plate.depth, default=None)
    backing = 1.0 if nearest is None else _ON_FERRITE if nearest.material.is_magnetic else _ON_METAL
    return _guess_on(recipe, backing)


@lru_cache(maxsize=16)
def _guess_on(recipe: WindingRecipe, backing: float) -> Start:
    """A job asks for each guess several times: to choose a solver and a verifier, and to search."""
    target, limits = recipe.table.inductance, recipe.range()
    if target is None:
        return Start(math.sqrt(limits.most), exponent=1.0)

    def inductance(value: float) -> float:
        return backing * rough_inductance(recipe.winding(value))

    if recipe.unknown == "turns":
        return start_from(find_turns(inductance, target, most=int(limits.most), start=Start(10)))
    bounds = (limits.least, limits.most)
    return start_from(
        find_size(inductance, target, tolerance=1e-3, bounds=bounds, start=Start(3 * limits.least))
    )


def rough_inductance(winding: Winding) -> float:
    """Maxwell's formula for a ring in air [H], with the winding's cross-section as a geometric mean
    distance."""
    across = winding.loop_length + winding.width - 2 * winding.build
    mean_radius = across / (4 if winding.is_round else 3.5)
    mean_distance = 0.2235 * (winding.build + winding.height)
    logarithm = max(math.log(8 * mean_radius / mean_distance) - 2, 0.3)
    return MU0 * winding.turns**2 * mean_radius * logarithm * (2 if winding.shape == "dd" else 1)
