"""Keeps the memory of short-lived arrays in the process, so that the next solve can use it again."""

from functools import cache

import numpy as np

_BLOCK_BYTES = 8_000_000  # more than any one array of a usual solve


@cache
def keep_freed_memory() -> None:
    """glibc hands a freed block of over 128 kB back to the system, and the page faults of taking it
    again cost a coaxial solve a quarter of its time. It raises that threshold to the largest block
    that it has seen freed (mallopt(3), M_MMAP_THRESHOLD), so one that is never touched is enough."""
    np.empty(_BLOCK_BYTES, np.uint8)
