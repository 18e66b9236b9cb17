"""Keeps two overheads out of a study's many small solves: BLAS's threads, and the garbage collector."""

import gc
from collections.abc import Callable
from typing import TypeVar

from analytic.numerics.threads import single_threaded_blas

Result = TypeVar("Result")

_FROZEN_BY_PYTHON = 1000  # objects, at most: 3.12 starts with a few hundred set aside
_NEW_OBJECTS = 30_000  # between collections, which is a few hundred rows


@single_threaded_blas
def without_overheads(study: Callable[[], Result]) -> Result:
    """As rows pile up, the collector would search every loaded library again and again, and a forked
    worker would so copy all their memory. Whoever has set objects aside already is left in charge."""
    if gc.get_freeze_count() > _FROZEN_BY_PYTHON:
        return study()
    usual = gc.get_threshold()
    gc.freeze()
    gc.set_threshold(usual[0] and max(usual[0], _NEW_OBJECTS), *usual[1:])
    try:
        return study()
    finally:
        gc.set_threshold(*usual)
        gc.unfreeze()
