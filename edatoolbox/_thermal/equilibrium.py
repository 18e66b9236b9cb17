"""The temperatures at which a coupler's losses and its cooling agree.

The pads start at their ambient, and warm in bounded steps toward the temperatures that their present
losses would give. So they come to rest in the coolest steady state, as real ones do, and never in an
unstable one. A pad that passes `HOTTEST` and is still warming has run away.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from analytic.common import Array
from analytic.heat.block import HOTTEST, Temperatures
from edatoolbox._errors import SolverError
from edatoolbox._thermal.pads import HeatedCoupler, Warm

Currents = Callable[[Warm], Sequence[Array]]
"""What flows in a warm coupler, as `HeatedPad.powers` takes it."""

_LARGEST_STEP = 60.0  # K. Ferrite loses more when cold, so a longer one could overshoot
_TOLERANCE = 3e-4  # of the largest rise
_RELAXATIONS = (0.1, 4.0)  # the least and the most
_MOST_PASSES = 500


@dataclass(frozen=True)
class Equilibrium:
    """A pad that runs away has None for its `temperatures`, and in `warm` it is at its ambient."""

    heated: HeatedCoupler
    temperatures: Sequence[Temperatures | None]
    warm: Warm

    @property
    def at_sites(self) -> list[Array]:
        pairs = zip(self.temperatures, self.heated.idle(), strict=True)
        return [found.sites if found else idle for found, idle in pairs]


def equilibrium(heated: HeatedCoupler, currents: Currents) -> Equilibrium:
    running_away: set[int] = set()
    while isinstance(found := _warm_up(heated, currents, running_away), int):
        running_away.add(found)
    pairs = zip(found, heated.idle(), strict=True)
    return Equilibrium(
        heated, found, heated.at([own.sites if own else idle for own, idle in pairs])
    )


def _warm_up(
    heated: HeatedCoupler, currents: Currents, held: set[int]
) -> list[Temperatures | None] | int:
    """With the pads that are `held` at their ambient. If another runs away, its index."""
    idle = heated.idle()
    ends, ambient = np.cumsum([len(own) for own in idle])[:-1], np.concatenate(idle)
    found: list[Temperatures | None] = [None] * len(idle)
    now, relaxation, last = ambient, 1.0, None
    for _ in range(_MOST_PASSES):
        by_pad = np.split(now, ends)
        warm = heated.at(by_pad)
        sines = currents(warm)
        for index, pad in enumerate(heated.pads):
            if index not in held:
                found[index] = aim = pad.temperatures(pad.powers(warm, sines), found[index])
                if np.minimum(by_pad[index], aim.sites).max() > HOTTEST:
                    return index
        aims = np.concatenate(
            [own.sites if own else at for own, at in zip(found, idle, strict=True)]
        )
        miss = aims - now
        if last is not None:
            relaxation = _aitken(*last, miss)
        if max(relaxation, 1.0) * np.abs(miss).max() <= _TOLERANCE * np.abs(aims - ambient).max():
            return found
        relaxation = min(relaxation, _LARGEST_STEP / np.abs(miss).max())
        now, last = now + relaxation * miss, (relaxation, miss)
    raise SolverError(
        "the temperatures and the losses do not settle together, so the design is on the edge of "
        "thermal runaway; use less current, or cool it"
    )


def _aitken(relaxation: float, last_miss: Array, miss: Array) -> float:
    """The multiple of `miss` that would end it, if it went on changing as in the last step (Irons and
    Tuck 1969). One that grew is followed at full speed."""
    change = miss - last_miss
    shrinking = -float(last_miss @ change)
    if shrinking <= 0:
        return _RELAXATIONS[1]
    return float(np.clip(relaxation * shrinking / (change @ change), *_RELAXATIONS))
