"""What is said on standard error while work goes on: a bar in a terminal, and advice if it is slow."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.progress import Progress

_PATIENCE_SECONDS, _REFRESH_SECONDS = 5.0, 0.1
_WORKING = ContextVar("working", default=False)
_SHOWN: ContextVar["Progress | None"] = ContextVar("shown", default=None)
_ADVICE: ContextVar[tuple[str, float] | None] = ContextVar("advice", default=None)
_advised: set[str] = set()


@contextmanager
def progress(description: str, total: int | None = None) -> Iterator[Callable[[], None]]:
    """Yields a function to call after each step. Within another bar, one is shown only if it is
    the first that knows its `total`."""
    if _WORKING.get():
        with _inner_bar(description, total) as step_done:
            yield step_done
        return
    token = _WORKING.set(True)
    try:
        with _advising(), _bar(description, total) as step_done:
            yield step_done
    finally:
        _WORKING.reset(token)


def advise_if_slow(advice: str | None) -> None:
    """`advice` is given, once in a process, if the job that begins now keeps its user waiting."""
    _ADVICE.set((advice, time.monotonic() + _PATIENCE_SECONDS) if advice else None)


def tell(text: str) -> None:
    """Says something that cannot wait for the result."""
    if sys.stderr:
        with suppress(OSError, ValueError):  # a closed stream is no reason to stop the work
            print(f"Note: {text}", file=sys.stderr, flush=True)


@contextmanager
def _advising() -> Iterator[None]:
    advice, due = _ADVICE.get() or ("", 0.0)
    if not advice or advice in _advised:
        yield
        return

    def advise() -> None:
        _advised.add(advice)
        tell(advice)

    timer = threading.Timer(max(due - time.monotonic(), 0.0), advise)
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        timer.join()


@contextmanager
def _bar(description: str, total: int | None) -> Iterator[Callable[[], None]]:
    if not (sys.stderr and sys.stderr.isatty()):
        yield lambda: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

    columns = ("{task.description}", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    bar = Progress(
        *columns,
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        auto_refresh=False,
    )
    with bar, _refreshing(bar):
        task = bar.add_task(description, total=total)
        token = _SHOWN.set(bar)
        try:
            yield lambda: bar.advance(task)
        finally:
            _SHOWN.reset(token)


@contextmanager
def _refreshing(bar: "Progress") -> Iterator[None]:
    """In a thread that is known as ours, since any other would keep a study from forking."""
    from analytic.numerics.threads import OWN_THREADS

    ended = threading.Event()

    def refresh() -> None:
        while not ended.wait(_REFRESH_SECONDS):
            bar.refresh()

    thread = threading.Thread(target=refresh, name=f"{OWN_THREADS}-bar", daemon=True)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join()


@contextmanager
def _inner_bar(description: str, total: int | None) -> Iterator[Callable[[], None]]:
    bar = _SHOWN.get()
    if not (bar and total) or any(task.total for task in bar.tasks):
        yield lambda: None
        return
    task = bar.add_task(description, total=total)
    try:
        yield lambda: bar.advance(task)
    finally:
        bar.remove_task(task)
