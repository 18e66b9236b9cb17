"""Between values at a pad's proxies, and their parts in each block of its symmetry.

The proxies of an envelope are images of one set of nodes: four quadrants, or the spokes of a disc. With
w the weight of each image in a sector, a potential folds as φ_s = Σ w φ, and charges unfold as
q = Σ_s w q_s. The sectors of a block are then laid side by side.
"""

from collections.abc import Hashable, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import Generic, TypeVar

import numpy as np

from analytic.common import Array, real_times
from analytic.spatial.proxies import Proxies
from analytic.spatial.sectors import Sector, excited

Block = TypeVar("Block", bound=Hashable)


class Folding(Generic[Block]):
    """`blocks` gives each block's envelopes, by their index in `proxies`, and their sectors. `spans`
    says where a block's rows lie in a folded array, which has `size` rows."""

    def __init__(
        self, proxies: Sequence[Proxies], blocks: Mapping[Block, Sequence[tuple[int, Sector]]]
    ) -> None:
        parts = [part for own in blocks.values() for part in own]
        rows = _spans([proxies[index].points.shape[1] for index, _ in parts])
        sizes = [sum(proxies[i].points.shape[1] for i, _ in own) for own in blocks.values()]
        self.spans, self.size = dict(zip(blocks, _spans(sizes), strict=True)), sum(sizes)
        self._starts = [span.start for span in self.spans.values()]
        self._points = _spans([own.points[..., 0].size for own in proxies])
        self._weights, self._rows = [], []
        for index, own in enumerate(proxies):
            seen = [number for number, part in enumerate(parts) if part[0] == index]
            self._weights.append(np.array([own.weights(parts[number][1]) for number in seen]))
            self._rows.append(np.r_[tuple(rows[number] for number in seen)])

    def folded(self, potential: Array) -> tuple[Array, list[Block]]:
        """A `potential` at the proxies, (points, columns), block by block; and the blocks that it excites."""
        found = np.empty((self.size, potential.shape[1]), potential.dtype)
        for weights, rows, points in zip(self._weights, self._rows, self._points, strict=True):
            images = potential[points].reshape(weights.shape[1], -1)
            found[rows] = times(weights, images).reshape(len(rows), -1)
        sizes = np.maximum.reduceat(np.abs(found), self._starts).max(axis=1)
        return found, excited(dict(zip(self.spans, sizes.tolist(), strict=True)))

    def unfolded(self, charges: Array) -> Array:
        """The charges at the proxies, (points, columns), of those in the blocks."""
        return np.concatenate(
            [
                times(weights.T, charges[rows].reshape(len(weights), -1)).reshape(
                    -1, charges.shape[1]
                )
                for weights, rows in zip(self._weights, self._rows, strict=True)
            ]
        )


def times(matrix: Array, columns: Array) -> Array:
    """Their product, with no complex copy of a real `matrix`."""
    is_mixed = columns.dtype.kind == "c" and matrix.dtype.kind != "c"
    return real_times(matrix, columns) if is_mixed else matrix @ columns


def _spans(sizes: Sequence[int]) -> list[slice]:
    return [slice(*ends) for ends in pairwise(accumulate(sizes, initial=0))]
