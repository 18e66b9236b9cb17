"""The Pareto front of some designs, its knee, and its hypervolume.

`costs` has a row for each design and a column for each objective, and less is better in each.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def front_of(costs: Array) -> list[int]:
    """The rows that no other betters in one cost without being worse in another, from the best in
    the first cost to the worst. Of rows that are equal in all, the first stands for the rest."""
    front: list[int] = []
    for row in np.lexsort(costs.T[::-1]):  # so that no row can be bettered by a later one
        if not (costs[front] <= costs[row]).all(axis=1).any():
            front.append(int(row))
    return front


def knee_of(front: Array) -> int:
    """The row that gives up least in all, with each cost scaled from 0 at the front's best to 1 at
    its worst. For two costs, it lies furthest from the line between the front's ends."""
    return int(_scaled(front, front).sum(axis=1).round(9).argmin())


def hypervolume(costs: Array, front: Array) -> float:
    """The volume that `costs` dominate, with each scaled by `front` as for its knee, up to 1.1."""
    from pymoo.indicators.hv import HV

    return float(HV(np.full(front.shape[1], 1.1))(_scaled(costs, front))) if len(costs) else 0.0


def _scaled(costs: Array, front: Array) -> Array:
    spans = np.ptp(front, axis=0)
    return (costs - front.min(axis=0)) / np.where(spans > 0, spans, 1.0)
