"""Spreads work that releases the interpreter's lock over the processor's cores.

Plain threads, unlike Numba's own, are safe in worker processes and beside BLAS.
"""

import os
import sys
from collections import deque
from collections.abc import Callable, Sequence
from functools import cache, wraps
from typing import TYPE_CHECKING, ParamSpec, TypeVar

from threadpoolctl import ThreadpoolController

from analytic.numerics.heap import keep_freed_memory

if TYPE_CHECKING:
    from concurrent.futures import ThreadPoolExecutor

Arguments = ParamSpec("Arguments")
Item = TypeVar("Item")
Result = TypeVar("Result")

OWN_THREADS = "edatoolbox"
"""How the names of our threads start."""
_MOST_THREADS = 16
_is_limited = False  # within `single_threaded_blas`, whose limit holds for the whole process


def thread_count() -> int:
    """joblib and Dask set OMP_NUM_THREADS in their workers, so as to share the cores."""
    wanted = os.environ.get("OMP_NUM_THREADS", "")
    return max(1, min(int(wanted) if wanted.isdecimal() else _cores(), _MOST_THREADS))


@cache
def _cores() -> int:
    """Those that this process may use, where the system says."""
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def single_threaded_blas(work: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """NumPy and SciPy each bring a BLAS whose idle threads spin. On matrices of our size they slow
    each other, and our own threads, by up to three times."""

    @wraps(work)
    def limited(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        global _is_limited
        if _is_limited:
            return work(*arguments, **keywords)
        # ThreadpoolController.limit would first describe each library, for 2 % of a coaxial solve.
        usual = [(library, library.get_num_threads()) for library in _libraries().lib_controllers]
        try:
            _is_limited = True
            for library, _ in usual:
                library.set_num_threads(1)
            return work(*arguments, **keywords)
        finally:
            _is_limited = False
            for library, count in usual:
                library.set_num_threads(count)

    return limited


@cache
def _libraries() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401  # so that its BLAS is found

    keep_freed_memory()  # once, before the first solve of any kind
    return ThreadpoolController().select(user_api="blas")


def in_threads(work: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """The caller takes items too, so it never waits for a thread to wake, and calls may be nested."""
    helpers = min(thread_count(), len(items)) - 1
    if helpers < 1:
        return [work(item) for item in items]
    waiting, results = deque(enumerate(items)), dict[int, Result]()

    def take_items() -> None:
        try:
            while taken := _next_of(waiting):
                results[taken[0]] = work(taken[1])
        finally:
            waiting.clear()  # after an error or Ctrl-C, no further item is begun

    futures = [_pool(os.getpid()).submit(take_items) for _ in range(helpers)]
    try:
        take_items()
    finally:
        errors = [future.exception() for future in futures if not future.cancel()]
    for error in filter(None, errors):
        raise error
    return [results[index] for index in range(len(items))]


def _next_of(waiting: deque[Item]) -> Item | None:
    try:
        return waiting.popleft()
    except IndexError:
        return None


@cache
def _pool(process: int) -> "ThreadPoolExecutor":
    """One for each `process`, since a forked one has none of its parent's threads."""
    from concurrent.futures import ThreadPoolExecutor

    return ThreadPoolExecutor(_MOST_THREADS - 1, OWN_THREADS)
