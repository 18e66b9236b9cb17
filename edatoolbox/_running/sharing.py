"""How work is shared: which tasks go to a worker together, and when it pays to start workers."""

import math
import re
import sys
import time
from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from analytic.numerics.threads import thread_count

_SHARES_PER_WORKER = 2  # at least, so that they all end at about the same time
_MOST_TASKS = 64  # in a share, whose points are saved only as it ends

_START_SECONDS = 2.5  # for a worker to load Python, SciPy and the compiled kernels
_FORK_SECONDS = 0.03  # for a forked copy to start, and to copy the memory that it touches
_WATCH_SECONDS = 1.0  # of steady work, from which the rest is foretold
_LEAST_RETURN = 2.0  # the time saved, over that spent on starting
_ONE_CORE = (0.7, 1.4)
"""Processor time over time passed. With less, the machine is busy or another program does the work.
With more, threads already use the other cores."""
_MEMORY_SHARE = 0.5  # of what is free, which the workers may take


class Task(NamedTuple):
    """`items`, by key, that are worked out together. Tasks with equal `pads` gain from following each
    other in one process, which keeps its pads' own work; None says that there is nothing to gain."""

    items: Mapping[str, Any]
    pads: Hashable = None
    saved: Mapping[str, Any] = {}
    """The records that some of its items have from an earlier run."""
    least_seconds: float = 0.0
    """What it takes on one core, where it is known to take only milliseconds."""


def shares_of(tasks: Sequence[Task], workers: int) -> list[list[Task]]:
    """Runs of `tasks` with the same pads, cut only where one would keep the other workers waiting."""
    most = min(math.ceil(len(tasks) / (_SHARES_PER_WORKER * workers)), _MOST_TASKS)
    shares: list[list[Task]] = []
    for task in tasks:
        if (
            shares
            and task.pads is not None
            and task.pads == shares[-1][0].pads
            and len(shares[-1]) < most
        ):
            shares[-1].append(task)
        else:
            shares.append([task])
    return shares


class Pace:
    """Watches tasks end in this process. The first one's time is what a worker would spend again on its
    pads, and the later ones' foretells the rest."""

    def __init__(
        self,
        clock: Callable[[], float] = time.perf_counter,
        processor: Callable[[], float] = time.process_time,
    ) -> None:
        self._clock, self._processor = clock, processor
        self._began, self._ended = clock(), 0
        self._steady = self._began, processor()

    def workers_for(self, left: int) -> int:
        """Called as each task ends: how many processes should take the tasks that are `left`."""
        passed, workers = self._end_task(), min(thread_count(), left)
        # A program that is frozen into one file cannot start a Python of its own.
        if passed < _WATCH_SECONDS or workers < 2 or getattr(sys, "frozen", False):
            return 1
        if not self._uses_one_core(passed):
            return 1
        each, start = passed / (self._ended - 1), _START_SECONDS + self._steady[0] - self._began

        def pays(count: int) -> bool:
            return each * (left - math.ceil(left / count)) > _LEAST_RETURN * start

        return workers if pays(workers) and pays(workers := min(workers, _room())) else 1

    def copies_for(self, left: int) -> int:
        """In place of `workers_for`, where workers are forked. They keep the pads, and cost so little
        that the second task's time is evidence enough."""
        passed = self._end_task()
        if self._ended == 1 or not self._uses_one_core(passed):
            return 1
        return copies_for(left, left * passed / (self._ended - 1))

    def _end_task(self) -> float:
        """[s] Since the first one ended."""
        self._ended += 1
        if self._ended == 1:
            self._steady = self._clock(), self._processor()
        return self._clock() - self._steady[0]

    def _uses_one_core(self, passed: float) -> bool:
        return uses_one_core(passed, self._processor() - self._steady[1])


def uses_one_core(passed: float, processor: float) -> bool:
    """Whether work that took `processor` time [s], while that time `passed`, would gain from more cores."""
    return _ONE_CORE[0] * passed < processor < _ONE_CORE[1] * passed


def copies_for(tasks: int, seconds: float, fork_seconds: float = _FORK_SECONDS) -> int:
    """How many forked processes should share `tasks` that take those `seconds` in all."""
    workers = min(thread_count(), tasks, int(seconds / (_LEAST_RETURN * fork_seconds)))
    return min(workers, _fit_in_memory()) if workers > 1 else 1


def _room() -> int:
    """How many processes like this one the machine has the cores and the memory for."""
    from joblib import cpu_count

    return min(cpu_count(), _fit_in_memory())


def _fit_in_memory() -> int:
    free, own = _memory()
    return max(1, int(_MEMORY_SHARE * free // own))


def _memory() -> tuple[int, int]:
    """The bytes that are free, and those of this process."""
    with suppress(OSError):  # on Linux; loading psutil takes longer than a fork
        texts = [Path("/proc", name).read_bytes() for name in ("meminfo", "self/status")]
        found = [re.search(rb"(?:MemAvailable|VmRSS):\s*(\d+) kB", text) for text in texts]
        if found[0] and found[1]:
            return 1024 * int(found[0][1]), 1024 * int(found[1][1])
    import psutil

    return psutil.virtual_memory().available, psutil.Process().memory_info().rss
