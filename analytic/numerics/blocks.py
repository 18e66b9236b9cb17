"""Joining and splitting small arrays, where NumPy's and SciPy's checks cost more than the copying."""

from collections.abc import Sequence

import numpy as np

from analytic.common import Array


def slices_of(sizes: Sequence[int]) -> list[slice]:
    """Where parts of those `sizes` lie, one after another."""
    found, start = [], 0
    for size in sizes:
        found.append(slice(start, start := start + size))
    return found


def split_rows(array: Array, sizes: Sequence[int]) -> list[Array]:
    """Views of its first rows, so many in each."""
    return [array[rows] for rows in slices_of(sizes)]


def block_diagonal(blocks: Sequence[Array], kind: type = float) -> Array:
    """It is complex if any block is, whatever the `kind`."""
    height = width = 0
    for block in blocks:
        height, width = height + block.shape[0], width + block.shape[1]
        kind = complex if block.dtype.kind == "c" else kind
    found: Array = np.zeros((height, width), kind)
    row = column = 0
    for block in blocks:
        height, width = block.shape
        found[row : row + height, column : column + width] = block
        row, column = row + height, column + width
    return found


def times_block_diagonal(array: Array, blocks: Sequence[Array]) -> Array:
    """A 2-D `array` times `block_diagonal(blocks)`, without its zeros."""
    parts, start = [], 0
    for block in blocks:
        parts.append(array[:, start : (start := start + len(block))] @ block)
    return np.concatenate(parts, axis=1)
