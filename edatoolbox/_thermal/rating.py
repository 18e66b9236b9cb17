"""The largest currents that a pad can carry for ever: its own and the other pad's, scaled together."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from analytic.common import Array
from analytic.heat.block import HOTTEST, Temperatures
from edatoolbox._errors import SolverError
from edatoolbox._thermal.limits import Limit, hottest_of, limits_on
from edatoolbox._thermal.pads import HeatedCoupler, Warm

_TOLERANCE = 2e-3  # of the rise at the limit
_MOST_PASSES = 200
_STEEPNESS = 2.3  # of a rise against the current: 2 for copper, and up to 3 for ferrite
_LARGEST_STEP = 10.0  # a factor on the currents


class Rating(NamedTuple):
    """The currents may be multiplied by `factor`, at which the pad meets what it is `limited_by`."""

    factor: float
    limited_by: str


def rating_of(heated: HeatedCoupler, index: int, sines: Sequence[Array]) -> Rating | None:
    """For the pad of that `index`, from the currents `sines`. None if they do not heat it.

    Each pass finds the temperatures for the last one's losses, and scales the currents by how far the
    nearest limit is. The losses are always taken at temperatures within the limits, so this also
    finds the rating of a pad that runs away at the currents given.
    """
    pad, at_sites, factor = heated.pads[index], heated.idle(), 1.0
    if not (powers := pad.powers(heated.at(at_sites), sines)).any():
        return None
    idle = found = pad.temperatures(0 * powers, None)
    unheated = _limits(heated, index, idle)
    if passed := [limit for limit in unheated if limit.reached >= limit.most]:
        return Rating(0.0, passed[0].name)
    for _ in range(_MOST_PASSES):
        found, last = pad.temperatures(powers, found), at_sites[index]
        used, name = max(
            ((limit.reached - cold.reached) / (limit.most - cold.reached), limit.name)
            for limit, cold in zip(_limits(heated, index, found), unheated, strict=True)
        )
        rises = (found.sites - idle.sites) / max(used, 1)
        at_sites[index] = idle.sites + rises
        warm = heated.at(at_sites)
        used, name = max(
            (used, name), (factor * _saturated(warm, pad.role, sines[0]), "saturation")
        )
        change = np.abs(at_sites[index] - last).max()
        if abs(used - 1) < _TOLERANCE and change <= _TOLERANCE * np.abs(rises).max():
            return Rating(factor, name)
        factor *= max(used, _LARGEST_STEP**-_STEEPNESS) ** (-1 / _STEEPNESS)
        powers = pad.powers(warm, [factor * currents for currents in sines])
    raise SolverError("no largest continuous current was found; please report the spec")


def _saturated(warm: Warm, role: str, currents: Array) -> float:
    """The largest share of its saturation that any of that pad's cores reaches."""
    cores = (core for core in warm.cores if core.role == role)
    return max(
        (core.peak(currents) / core.saturation for core in cores if core.saturation), default=0.0
    )


def _limits(heated: HeatedCoupler, index: int, found: Temperatures) -> list[Limit]:
    """A bare metal fixture may have no other limit than the model's own."""
    model = Limit("", hottest_of(found), HOTTEST, "the end of the model's range")
    return [*limits_on(heated.pads[index], found, heated.table), model]
