"""The M-optimizer: of all pairs of pads with the target inductances, the one that couples best."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

OBJECTIVES = ("k", "m", "kq")


class Coupling(NamedTuple):
    """One pair of pads in one pose."""

    coefficient: float
    mutual_inductance: float
    quality_factors: tuple[float, float]

    def merit(self, objective: str) -> float:
        """k, M [H] or k·√(Qp·Qs), with the coupling's sign."""
        if objective == "m":
            return self.mutual_inductance
        return self.coefficient * (
            math.sqrt(math.prod(self.quality_factors)) if objective == "kq" else 1
        )


@dataclass(frozen=True)
class Optimum:
    """The `pair` of indices with the highest score, and which of its two lie on their range's edge."""

    pair: tuple[int, int]
    on_edge: tuple[bool, bool]


def worst_pose(poses: Sequence[Coupling], objective: str) -> tuple[int, float]:
    """The index of the weakest pose, and its score.

    A pose whose coupling is reversed scores below zero, since a null lies between it and the others.
    """
    sign = math.copysign(1, max((pose.coefficient for pose in poses), key=abs))
    scores = [sign * pose.merit(objective) for pose in poses]
    return scores.index(min(scores)), min(scores)


def in_strips(pairs: Iterable[tuple[int, int]], width: int) -> list[tuple[int, int]]:
    """`pairs` in an order that needs few pads at a time: each primary with the first `width`
    secondaries, then each with the next `width`, and so on."""
    return sorted(pairs, key=lambda pair: (pair[1] // width, pair))


def best_pair(scores: Mapping[tuple[int, int], float], counts: tuple[int, int]) -> Optimum:
    """`counts` is how many values each pad's range has, whether or not they could be built."""
    first, second = max(scores, key=lambda pair: scores[pair])

    def on_edge(index: int, count: int) -> bool:
        return count > 1 and index in (0, count - 1)

    return Optimum((first, second), (on_edge(first, counts[0]), on_edge(second, counts[1])))
