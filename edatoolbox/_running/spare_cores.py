"""Lends idle cores to the parts of one task that do not depend on each other, such as a line's poses."""

import time
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from typing import TypeVar

from edatoolbox._running.forks import can_fork, with_copies
from edatoolbox._running.sharing import copies_for, uses_one_core

Result = TypeVar("Result")

_FORK_SECONDS = 0.012  # less than for a copy that builds pads, since this one touches little memory
_MOST_WORKERS = 4  # the parts are few, and some may turn out not to be needed


class SpareCores:
    """Times parts of one kind, and shares them with forked copies where that pays, if it `may_fork`."""

    def __init__(self, *, may_fork: bool) -> None:
        self._may_fork = may_fork
        self._seconds: list[float] = []
        self._processor = 0.0

    def in_turn(
        self, work: Callable[[int], Result], parts: Sequence[int]
    ) -> Generator[Result, None, None]:
        """The result of each of the distinct `parts`, in their order. Copies work ahead of the caller,
        until it closes this. Whatever else `work` changes may be lost."""
        if parts and not self._seconds:
            yield self._timed(work, parts[0])
            parts = parts[1:]
        if (workers := self._workers_for(len(parts))) == 1:
            yield from (self._timed(work, part) for part in parts)
            return
        # Each process begins with a run of its own, so the parts are dealt out as cards are.
        dealt = [part for start in reversed(range(workers)) for part in parts[start::workers]]
        ready: dict[int, Result] = {}

        def labelled(part: int) -> list[tuple[int, Result]]:
            return [(part, self._timed(work, part))]

        with closing(with_copies(workers, labelled, dealt)) as shared:
            for part in parts:
                while part not in ready and (found := next(shared, None)):
                    ready[found[0]] = found[1]
                yield ready.pop(part) if part in ready else work(part)

    def _timed(self, work: Callable[[int], Result], part: int) -> Result:
        started, processor = time.perf_counter(), time.process_time()
        result = work(part)
        self._seconds.append(time.perf_counter() - started)
        self._processor += time.process_time() - processor
        return result

    def _workers_for(self, parts: int) -> int:
        would_gain = parts > 1 and uses_one_core(sum(self._seconds), self._processor)
        if not (would_gain and self._may_fork and can_fork()):
            return 1
        # Not the mean, since the first parts may include the pads' own work.
        median = sorted(self._seconds)[(len(self._seconds) - 1) // 2]
        return copies_for(min(parts, _MOST_WORKERS), parts * median, _FORK_SECONDS)
