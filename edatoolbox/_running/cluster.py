"""Runs work on a Dask cluster, whose workers must have this release of the toolbox."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pkgutil import resolve_name
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING, Any

from edatoolbox._errors import SolverError
from edatoolbox._progress import tell
from edatoolbox._version import __version__

if TYPE_CHECKING:
    from distributed import Client, Future

Items = Sequence[Any] | Callable[[int], Sequence[Any]]
"""Or what makes them, given how many the cluster can work on at once."""

_CONNECT_SECONDS = 10
_WORKER_SECONDS = 60.0  # long enough for a worker to be restarted
_POLL_SECONDS = 0.5


def on_cluster(address: str, work: Callable[[Any], Any], items: Items) -> Iterator[Any]:
    """`work` on each of `items`, in the order that they end."""
    from distributed import Client

    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise SolverError(
            f'scheduler = "{address}": no Dask scheduler answers there ({error})'
        ) from None
    with client:
        try:
            yield from _results(client, work, items)
        except SolverError as error:
            raise SolverError(f'scheduler = "{address}": {error}') from None
        except Exception as error:  # Dask raises whatever its workers or its network do
            raise SolverError(
                f'scheduler = "{address}": the cluster failed ({error!r}); it needs workers with '
                f"edatoolbox {__version__} installed"
            ) from None


def _results(client: Client, work: Callable[[Any], Any], items: Items) -> Iterator[Any]:
    _wait_for_a_worker(client)
    if callable(items):
        items = items(max(1, sum(client.nthreads().values())))
    # Asked through the standard library, since another release may lack any function of ours.
    for worker, release in client.run(resolve_name, "edatoolbox:__version__").items():
        _refuse_unless_same(f"the worker {worker}", release, __version__)
    futures = client.map(partial(_if_same_release, __version__, work), items, pure=False)
    # Dask waits without limit for a result whose worker has left, so a thread does that waiting.
    arrived: SimpleQueue[Any] = SimpleQueue()
    threading.Thread(target=_fetch, args=(client, futures, arrived), daemon=True).start()
    for _ in futures:
        yield _next_result(client, arrived)


def _fetch(client: Client, futures: list[Future[Any]], arrived: SimpleQueue[Any]) -> None:
    from distributed import as_completed

    try:
        for future in as_completed(futures, loop=client.loop):
            arrived.put(future.result())
    except BaseException as error:  # a cancelled future's is no Exception
        arrived.put(error)


def _next_result(client: Client, arrived: SimpleQueue[Any]) -> Any:
    while True:
        try:
            result = arrived.get(timeout=_POLL_SECONDS)
        except Empty:
            _wait_for_a_worker(client)
            continue
        if isinstance(result, BaseException):
            raise result if isinstance(result, Exception) else RuntimeError(repr(result))
        return result


def _wait_for_a_worker(client: Client) -> None:
    if client.nthreads():
        return
    tell(f"the cluster has no worker; waiting {_WORKER_SECONDS:g} s for one")
    deadline = time.monotonic() + _WORKER_SECONDS
    while not client.nthreads():
        if time.monotonic() > deadline:
            raise SolverError(
                f"the cluster has had no worker for {_WORKER_SECONDS:g} s; start one and run again. "
                "With --out, the points that ended are kept"
            )
        time.sleep(_POLL_SECONDS)


def _if_same_release(wanted: str, work: Callable[[Any], Any], item: Any) -> Any:
    """Runs on the worker, which may have joined since the cluster was asked."""
    _refuse_unless_same("a worker", resolve_name("edatoolbox:__version__"), wanted)
    return work(item)


def _refuse_unless_same(worker: str, release: str, wanted: str) -> None:
    if release != wanted:
        raise SolverError(
            f"{worker} has edatoolbox {release}, but this is {wanted}, and their numbers may "
            "differ; install the same release on every worker"
        )
