"""Compiling kernels with Numba, and spreading their rows over the processor's cores."""

import logging
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit

from analytic.common import Array
from analytic.numerics.threads import in_threads, thread_count

Kernel = TypeVar("Kernel", bound=Callable[..., Any])
_WORTH_A_THREAD = 300_000  # inner steps; below this, starting threads costs more than it saves
_STEPS_AT_ONCE = 50_000_000  # so that Ctrl-C is felt within a second or so
_COMPILING_ONCE = (
    "compiling the 3-D solver for this machine, just this once; it can take half a minute"
)
_COMPILING_AGAIN = (
    "compiling the 3-D solver, which can take half a minute; to keep it for later runs, set "
    "NUMBA_CACHE_DIR to a folder that can be written"
)


def compiled(kernel: Kernel) -> Kernel:
    """Compiles on first use, and keeps the result on disk wherever a cache can be written."""
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
    options["fastmath"] = {"reassoc", "contract", "arcp", "nsz"}
    dispatcher = njit(**options)(kernel)
    try:
        dispatcher.enable_caching()
    except RuntimeError:  # a read-only install, and no writable home either
        _make_forgiving(dispatcher._cache, _COMPILING_AGAIN)
    else:
        _make_forgiving(dispatcher._cache, _COMPILING_ONCE)
    return cast(Kernel, dispatcher)


@cache
def _say_once(note: str) -> None:
    """With no handler set up, `logging` writes this to standard error."""
    logging.getLogger("analytic").warning("Note: %s", note)


def _make_forgiving(store: Any, note: str) -> None:
    """A cache is only a saving: neither a damaged file nor a full disk may cost the user a result.
    Where it lacks a kernel, the `note` says why the user is kept waiting."""
    load, save = store.load_overload, store.save_overload

    def load_if_whole(*arguments: Any) -> Any:
        try:
            found = load(*arguments)
        except Exception:  # unpickling a damaged file can raise nearly anything
            found = None
            with suppress(OSError):
                store.flush()  # an empty index, so that what is compiled next can be saved
        if found is None:
            _say_once(note)
        return found

    def save_if_possible(*arguments: Any) -> None:
        with suppress(Exception):  # it reads the index too, which may have been beyond mending
            save(*arguments)

    store.load_overload, store.save_overload = load_if_whole, save_if_possible


def by_rows(kernel: Callable[..., Array], rows: Array, steps_per_row: int, *shared: Any) -> Array:
    """`kernel(rows, *shared)`, a part of the rows in each thread."""
    rows, steps = np.ascontiguousarray(rows), len(rows) * steps_per_row
    if steps < _WORTH_A_THREAD:
        return kernel(rows, *shared)
    parts = np.array_split(rows, min(len(rows), thread_count() * (1 + steps // _STEPS_AT_ONCE)))
    return np.concatenate(in_threads(lambda part: kernel(part, *shared), parts))
