"""Spreads work that releases the interpreter's lock over the processor's cores.

Plain threads, unlike Numba's own, are safe in worker processes and beside BLAS.
"""

import os
from collections.abc import Callable, Sequence
from functools import cache, wraps
from typing import ParamSpec, TypeVar

from threadpoolctl import ThreadpoolController

from analytic.numerics.heap import keep_freed_memory

Arguments = ParamSpec("Arguments")
Item = TypeVar("Item")
Result = TypeVar("Result")


def thread_count() -> int:
    """joblib and Dask set OMP_NUM_THREADS in their workers, so as to share the cores."""
    wanted = os.environ.get("OMP_NUM_THREADS", "")
    return max(1, min(int(wanted) if wanted.isdecimal() else os.cpu_count() or 1, 16))


def single_threaded_blas(work: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """NumPy and SciPy each bring a BLAS whose idle threads spin. On matrices of our size they slow
    each other, and our own threads, by up to three times."""

    @wraps(work)
    def limited(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        if all(library.get_num_threads() == 1 for library in _libraries().lib_controllers):
            return work(*arguments, **keywords)  # as within another such call
        with _libraries().limit(limits=1):
            return work(*arguments, **keywords)

    return limited


@cache
def _libraries() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401  # so that its BLAS is found

    keep_freed_memory()  # once, before the first solve of any kind
    return ThreadpoolController().select(user_api="blas")


def in_threads(work: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    if len(items) <= 1 or thread_count() == 1:
        return [work(item) for item in items]
    from concurrent.futures import ThreadPoolExecutor

    pool = ThreadPoolExecutor(thread_count())
    try:
        return list(pool.map(work, items))
    finally:
        pool.shutdown(cancel_futures=True)  # Ctrl-C waits for no queued item
