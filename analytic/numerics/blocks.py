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
    height = width = 0
    for block in blocks:
        height, width = height + block.shape[0], width + block.shape[1]
    found, row, column = np.zeros((height, width), np.result_type(float, *blocks)), 0, 0
    for block in blocks:
        height, width = block.shape
        found[row : row + height, column : column + width] = block
        row, column = row + height, column + width
    return found


def times_block_diagonal(array: Array, blocks: Sequence[Array]) -> Array:
    """`array @ block_diagonal(blocks)`, without its zeros."""
    if len(blocks) == 1:
        return array @ blocks[0]
    columns = slices_of([len(block) for block in blocks])
    parts = [array[..., own] @ block for own, block in zip(columns, blocks, strict=True)]
    return np.concatenate(parts, axis=-1)
