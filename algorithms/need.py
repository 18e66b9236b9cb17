"""The best of many designs, of which few can be solved.

The paper's algorithms solve every design. Here every design near the best so far is estimated, with
the benefit of any doubt, and the most promising is solved. That goes on until none promises to be
better. So an estimate only chooses what to solve, and never what wins.
"""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Choice = TypeVar("Choice", bound=Hashable)

INFEASIBLE = 100.0
"""A merit from here up is that of a design which misses a limit."""

_WORTH_SOLVING = 1e-3  # a gain in merit, which is a logarithm
_MARGIN, _WISH = 0.01, 0.001  # what those are worth beside the goal itself
_PRICE = 0.3  # so twice too much of a preferred strain is as bad as 23 % more of the goal
_FAR = -0.1  # the logarithm of a strain that has margin enough


@dataclass(frozen=True)
class Goal:
    """To make the largest of the strains `least` as small as can be, with those that are `limited` at most 1.

    Where that costs next to nothing, the other limits are kept at a distance, and the strains that
    are `preferred` are kept small. One of those may pass 1, but at a price.
    """

    least: tuple[str, ...]
    limited: tuple[str, ...]
    preferred: tuple[str, ...] = ()

    def merit(self, strains: Mapping[str, Any], slack: float = 0.0) -> Array:
        """Less is better. The limits are taken as tighter by the share `slack`."""
        own = np.log(np.max([strains[name] for name in self.least], axis=0))
        logs = {name: np.log(strains[name]) + slack for name in self.limited}
        worst = np.max([np.full_like(own, -np.inf), *logs.values()], axis=0)
        others = [log for name, log in logs.items() if name not in self.least]
        nearness = np.max([np.full_like(own, _FAR), *others], axis=0)
        wishes = [np.log(strains[name]) for name in self.preferred]
        own = own + sum(_WISH * log + _PRICE * np.maximum(log, 0) for log in wishes)
        merit = np.where(worst > 0, INFEASIBLE + worst, own + _MARGIN * nearness)
        return np.where(np.isnan(merit), np.inf, merit)


@dataclass(frozen=True)
class Found(Generic[Choice]):
    """`merits` has every choice that was solved. Unless it `is_settled`, the budget ran out."""

    best: Choice
    merits: Mapping[Choice, float]
    is_settled: bool


def best_choice(
    start: Choice,
    near: Callable[[Choice], Sequence[Choice]],
    promise: Callable[[Sequence[Choice]], Array],
    solve: Callable[[Choice], float],
    budget: int,
) -> Found[Choice]:
    """`promise` gives a merit that each choice is unlikely to beat, and `solve` its real one."""
    merits = {start: solve(start)}
    while True:
        best = min(merits, key=merits.__getitem__)
        untried = [choice for choice in near(best) if choice not in merits]
        promises = promise(untried) if untried else np.array([np.inf])
        is_settled = not promises.min() < merits[best] - _WORTH_SOLVING
        if is_settled or len(merits) >= budget:
            return Found(best, merits, is_settled)
        choice = untried[int(promises.argmin())]
        merits[choice] = solve(choice)


def descend(
    merit: Callable[[Array], Array], starts: Array, step: float, rounds: int, trials: int
) -> tuple[Array, Array]:
    """Many small searches side by side: for each row of `starts`, the best values and their merit.

    `merit` takes (trials, rows, values). Each round tries that many random steps, and keeps the best.
    A row's step halves whenever none is better. A worst case has corners, along which gradients and
    single axes stall. It is seeded, so it always gives the same answer.
    """
    best, merits = starts, merit(starts[None])[0].copy()
    steps, rows, random = (
        np.full(len(starts), step),
        np.arange(len(starts)),
        np.random.default_rng(0),
    )
    for _ in range(rounds if starts.shape[1] else 0):
        directions = random.standard_normal((trials, 1, starts.shape[1]))
        directions *= random.choice([0.0, 0.2, 1.0, 1.0], directions.shape)  # some along an axis
        tried = best + steps[:, None] * directions
        found = merit(tried)
        which = found.argmin(axis=0)
        is_better = found[which, rows] < merits
        best = np.where(is_better[:, None], tried[which, rows], best)
        merits = np.where(is_better, found[which, rows], merits)
        steps *= np.where(is_better, 0.95, 0.5)
    return best, merits
