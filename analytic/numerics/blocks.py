"""Joining and splitting small arrays, where NumPy's and SciPy's checks cost more than the copying."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np

from analytic.common import Array


def slices_of(sizes: Sequence[int]) -> list[slice]:
    """Where parts of those `sizes` lie, one after another."""
    return [slice(start, stop) for start, stop in pairwise(accumulate(sizes, initial=0))]


def split_rows(array: Array, sizes: Sequence[int]) -> list[Array]:
    """Views of its first rows, so many in each."""
    return [array[rows] for rows in slices_of(sizes)]


def block_diagonal(blocks: Sequence[Array]) -> Array:
    heights, widths = [len(block) for block in blocks], [block.shape[1] for block in blocks]
    found = np.zeros((sum(heights), sum(widths)), np.result_type(float, *blocks))
    for rows, columns, block in zip(slices_of(heights), slices_of(widths), blocks, strict=True):
        found[rows, columns] = block
    return found
