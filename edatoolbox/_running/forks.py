"""Shares tasks with forked copies of this process, on Linux.

A copy starts in milliseconds, with every library loaded and every pad's own work in its cache, where
a new Python takes seconds. It only computes: it sends its results back, and writes nothing.
"""

import mmap
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import redirect_stderr, redirect_stdout, suppress
from contextvars import Context
from typing import TYPE_CHECKING, NoReturn, TypeVar

from analytic.numerics.threads import OWN_THREADS

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

Item = TypeVar("Item")
Result = TypeVar("Result")

_PIPE_BYTES = 2**20  # the most that Linux allows by default

_has_copies = False  # they have the other cores then, and none needs a copy of its own


def can_fork() -> bool:
    """A copy has none of the other threads, so a lock that one of them held would never be freed.
    Ours hold none that a copy needs. macOS's own libraries do not survive a fork."""
    others = (own for own in threading.enumerate() if own is not threading.current_thread())
    is_safe = sys.platform == "linux" and all(own.name.startswith(OWN_THREADS) for own in others)
    return is_safe and not _has_copies


def with_copies(
    workers: int,
    work: Callable[[Item], Iterable[Result]],
    tasks: Sequence[Item],
    meanwhile: Callable[[], object] = lambda: None,
) -> Generator[Result, None, None]:
    """What `work` yields for each of `tasks`, in any order, from this process and `workers` - 1 copies.
    This process calls `meanwhile` before it takes any.

    Results are missing where a copy died or raised an error, so the caller must do what is left. Two
    processes that reach a task in the same instant both give its results.
    """
    global _has_copies
    if sys.platform == "win32":  # so that a type check on Windows passes over the rest
        raise NotImplementedError
    from multiprocessing.connection import Pipe, wait

    taken, copies = mmap.mmap(-1, len(tasks)), dict["Connection", int]()

    def share_of(worker: int) -> Iterator[Result]:
        """Each begins with a run of its own, and so keeps to few pads, and then takes what is left."""
        first = worker * len(tasks) // workers
        for index in (*range(first, len(tasks)), *reversed(range(first))):
            if not taken[index]:
                taken[index] = 1
                yield from work(tasks[index])

    def received(seconds: float | None) -> Iterator[Result]:
        while copies and (ready := wait(list(copies), seconds)):
            for pipe in [own for own in copies if own in ready]:
                try:
                    yield pipe.recv()
                except (EOFError, OSError):
                    _end_in_the_background(copies.pop(pipe), pipe)

    try:
        _has_copies = True
        with suppress(OSError):  # with no room for more processes, fewer do the work
            for worker in range(workers - 1):
                reading, writing = Pipe(duplex=False)
                with writing:
                    _widen(writing)
                    copies[reading] = _fork(share_of(worker), writing, [*copies, reading])
        meanwhile()
        for result in share_of(workers - 1):
            yield result
            yield from received(0)
        yield from received(None)
    finally:
        _has_copies = False
        for pipe, process in copies.items():
            _end_in_the_background(process, pipe)
        taken.close()


def _widen(pipe: "Connection") -> None:
    """So that a copy can leave a large result there and go on, while the original is busy."""
    if sys.platform == "linux":
        import fcntl

        with suppress(OSError):  # past the user's quota, the copy only waits longer
            fcntl.fcntl(pipe.fileno(), fcntl.F_SETPIPE_SZ, _PIPE_BYTES)


def _fork(results: Iterator[Result], writing: "Connection", unused: list["Connection"]) -> int:
    """Starts a copy that sends the `results`, and returns its number."""
    if sys.platform == "win32":
        raise NotImplementedError
    # Ctrl-C is for the original alone: in a copy it would run the caller's code a second time.
    usual = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # of threads
            if not (process := os.fork()):
                _serve(results, writing, unused)
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, usual)
    return process


def _serve(
    results: Iterator[Result], writing: "Connection", unused: list["Connection"]
) -> NoReturn:
    """A copy's whole life. If the original is killed, the next result finds the pipe closed."""

    def send_all() -> None:
        for result in results:
            writing.send(result)
        writing.close()  # which says that it is done, before its memory is freed

    try:
        os.environ["OMP_NUM_THREADS"] = "1"
        for pipe in unused:
            pipe.close()
        with redirect_stdout(None), redirect_stderr(None):
            Context().run(send_all)  # in which no progress bar is shown
    finally:
        os._exit(0)  # without the original's exit handlers, or what it has yet to write


def _end_in_the_background(process: int, pipe: "Connection") -> None:
    """The system takes some 10 ms to free a copy's memory, which no result need wait for."""
    try:
        threading.Thread(target=_end, args=(process, pipe), name=OWN_THREADS).start()
    except RuntimeError:  # there is no room for another thread
        _end(process, pipe)


def _end(process: int, pipe: "Connection") -> None:
    if sys.platform == "win32":
        raise NotImplementedError
    pipe.close()
    with suppress(ProcessLookupError, ChildProcessError):  # a program may reap all its children
        os.kill(process, signal.SIGKILL)
        os.waitpid(process, 0)
