"""Which poses of a line are solved, and which are interpolated between them.

A polynomial's error at x is nearly proportional to Π (x - x_i) over its nodes. So each further solve
is made where that product is largest, and is first foretold from the nodes so far: a check of the error
where it is likely to be worst. It then becomes a node itself (Leja's sequence). A stretch is accepted
once two checks in a row have passed. One that does not get there is halved, down to solving every pose.

A field varies over no less than the distance from its source, so no two neighbouring nodes may be
further apart than the pads are. That keeps a narrow feature from hiding between them.
"""

from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from analytic.common import Array
from edatoolbox._errors import SolverError
from edatoolbox._losses.cores import SampledSolution
from edatoolbox._studies.borrowed import Interpolant, Misfit, Place, are_alike, misfit

# Each is well under the solver's own error.
TOLERANCES = {
    "inductance": 1e-4,
    "mutual_inductance": 5e-4,
    "resistance": 1e-3,
    "flux_density": 2e-3,
}
_EARLIER_CHECK = (
    5  # times the tolerance: it had a node fewer, and must only show that they converge
)

FEWEST_POSES = 8
"""A shorter stretch would be all nodes and checks."""
_FIRST_NODES = 4  # at Chebyshev's points, before any check
_MOST_NODES = 14  # past these, halving converges sooner; they also bound the memory


@dataclass(frozen=True)
class Stretch:
    """The poses `between` some solved ones, by their index; and the `misfit` of the last check."""

    between: list[int]
    interpolant: Interpolant
    misfit: Misfit

    @property
    def error(self) -> float:
        """The largest relative error that the check found."""
        return max(getattr(self.misfit, name) for name in TOLERANCES)


Nodes = dict[int, SampledSolution | None]
"""Solved poses, by their index; None where the solve failed."""


def stretches_of(
    places: Sequence[Place],
    steps: Sequence[float],
    solve: Callable[[list[int]], Generator[SampledSolution | None, None, None]],
) -> Iterator[Stretch]:
    """Solves some of the poses at rising `places`, and yields each stretch that can be interpolated.

    `steps` are the movements from each pose to the next, over the distance between the pads there.
    `solve` gives the solutions at some indices in turn, and is closed once no more are needed. No index
    is taken twice. What is neither taken nor in a stretch is left for the caller to solve.
    """
    x, travel = np.array([place.x for place in places]), np.append(0.0, np.cumsum(steps))

    def checked(span: Array, nodes: Nodes) -> Stretch | None:
        """Adds to the `nodes` until the polynomial through them has passed, or it is given up."""
        seeds = [index for index in _seeds(x, span) if index not in nodes]
        seeds = seeds if len(nodes) < _FIRST_NODES else []
        checks, earlier = _leja_sequence(x, span, [*nodes, *seeds]), np.inf
        with closing(solve(seeds + checks)) as solutions:
            nodes.update((index, next(solutions)) for index in seeds)
            for index in checks:
                if not (known := _usable(nodes)):
                    break
                before = Interpolant([places[node] for node in nodes], known)
                nodes[index] = next(solutions)
                if not (known := _usable(nodes)):
                    break
                try:
                    largest = np.abs([own.impedance.imag for own in known]).max(axis=0)
                    found = misfit(before.at(places[index]), known[-1], largest)
                except SolverError:
                    earlier = np.inf
                    continue
                excess = max(getattr(found, name) / most for name, most in TOLERANCES.items())
                is_dense = all(
                    b == a + 1 or travel[b] - travel[a] <= 1 for a, b in pairwise(sorted(nodes))
                )
                if excess <= 1 and earlier <= _EARLIER_CHECK and is_dense:
                    between = [each for each in span.tolist() if each not in nodes]
                    return Stretch(between, Interpolant([places[n] for n in nodes], known), found)
                earlier = excess
        return None

    def fitted(first: int, last: int, nodes: Nodes) -> Iterator[Stretch]:
        if last - first + 1 < FEWEST_POSES:
            return
        if stretch := checked(np.arange(first, last + 1), nodes):
            yield stretch
            return
        inner = [index for index in nodes if first < index < last]
        middle = min(inner, key=lambda index: abs(2 * index - first - last), default=None)
        if middle is None:
            middle = (first + last) // 2
            (nodes[middle],) = solve([middle])
        for low, high in ((first, middle), (middle, last)):
            yield from fitted(low, high, {i: own for i, own in nodes.items() if low <= i <= high})

    yield from fitted(0, len(x) - 1, {})


def _seeds(x: Array, span: Array) -> list[int]:
    """The indices in `span` whose `x` are nearest to Chebyshev's points."""
    first, last = x[span[[0, -1]]]
    targets = first + (last - first) * np.sin(np.linspace(0, np.pi / 2, _FIRST_NODES)) ** 2
    return list(dict.fromkeys(span[np.abs(x[span, None] - targets).argmin(axis=0)].tolist()))


def _leja_sequence(x: Array, span: Array, nodes: list[int]) -> list[int]:
    """The indices in `span` that would follow the `nodes`, for as long as any may be added."""
    found = list(nodes)
    while len(found) < min(_MOST_NODES, len(span) - 1):
        found.append(int(span[np.abs(x[span, None] - x[found]).prod(axis=1).argmax()]))
    return found[len(nodes) :]


def _usable(nodes: Nodes) -> list[SampledSolution]:
    """All the solutions, or none if one has failed or is unlike the rest."""
    solved = [own for own in nodes.values() if own]
    is_whole = len(solved) == len(nodes) and all(are_alike(solved[0], own) for own in solved[1:])
    return solved if is_whole else []
