"""Runs many points: in this process, in several, or on a Dask cluster, saving each as it ends."""

import hashlib
import json
import os
import threading
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import cache, partial
from importlib.util import find_spec
from itertools import chain
from typing import Any

from analytic.numerics.threads import OWN_THREADS
from edatoolbox._errors import SolverError, SpecError
from edatoolbox._folder import Folder
from edatoolbox._progress import progress
from edatoolbox._results.record import stamped
from edatoolbox._running.cluster import on_cluster
from edatoolbox._running.forks import can_fork, with_copies
from edatoolbox._running.sharing import Pace, Task, copies_for, shares_of
from edatoolbox._spec.numbers import parse_count
from edatoolbox._spec.options import option

Record = dict[str, Any]
"""Plain JSON, with a "status". One that has "failed" is tried again by a rerun."""

TaskWork = Callable[[Mapping[str, Any], Mapping[str, Record]], Iterator[tuple[str, Record]]]
"""Given a task's items and the records already saved for some of them, it yields those of the rest."""

AUTOMATIC = "auto"
_MOST_JOBS = 256


class _WorkerDiedError(SolverError):
    pass


@dataclass(frozen=True)
class Batch:
    """With no number of `jobs`, workers are started where they pay. `folder`, if there is one, keeps
    each finished point. Work that `is_analytic` needs no other program or mesher, so it can be forked."""

    jobs: int | None
    scheduler: str | None
    folder: Folder | None
    is_analytic: bool = False

    @property
    def lends_cores(self) -> bool:
        """Whether a task may fork copies for its own parts, while no other task is being shared."""
        return self.jobs is None and not self.scheduler and self.is_analytic and can_fork()

    def run(
        self,
        title: str,
        work: TaskWork,
        tasks: Sequence[Task],
        identity: Any,
        is_reusable: Callable[[Record], bool] = lambda _: True,
        meanwhile: Callable[[], object] = lambda: None,
    ) -> dict[str, Record]:
        """`work` on each of the `tasks`: every item's record, by key. A saved one is reused only for the
        same `identity`, and if it `is_reusable`. If copies are forked, this process calls `meanwhile` as
        they set to work."""
        journal, keys = _Journal(self.folder, title, identity), dict[str, None]()
        for task in tasks:
            keys |= dict.fromkeys(task.items)
        done = {key: own for key, own in journal.read() if key in keys and is_reusable(own)}
        results = self._results(work, tasks, done, meanwhile)
        with progress(title.capitalize(), len(keys) - len(done)) as step_done, closing(results):
            for key, record in results:
                if key not in done:  # two forked workers may both have given it
                    done[key] = record
                    journal.add(key, record)
                    step_done()
        if done and all(record["status"] == "failed" for record in done.values()):
            raise SolverError(f"every point failed: {next(iter(done.values()))['error']}")
        return {key: done[key] for key in keys}

    def _results(
        self,
        work: TaskWork,
        tasks: Sequence[Task],
        done: Mapping[str, Record],
        meanwhile: Callable[[], object],
    ) -> Generator[tuple[str, Record], None, None]:
        """`done` grows as the results are taken."""

        def left() -> list[Task]:
            return [
                task._replace(saved={key: done[key] for key in task.items if key in done})
                for task in tasks
                if not all(key in done for key in task.items)
            ]

        forks = self.is_analytic and can_fork()
        shared_among = partial(_in_copies, meanwhile) if forks else partial(_in_processes)
        if self.scheduler and left():
            shared = on_cluster(self.scheduler, partial(_share, work), partial(shares_of, left()))
            yield from chain.from_iterable(shared)
        elif self.jobs and self.jobs > 1 and left()[1:]:
            yield from shared_among(self.jobs, work, left())
        elif self.jobs is None:
            pace, waiting = Pace(), left()
            workers_for = pace.copies_for if forks else pace.workers_for
            known = sum(task.least_seconds for task in waiting)
            workers = copies_for(len(waiting), known) if forks else 1
            for ended, task in enumerate(waiting, 1):
                if workers > 1:
                    # Nobody asked for workers, so if they die the rest is done here.
                    with suppress(_WorkerDiedError):
                        yield from shared_among(workers, work, left())
                    break
                yield from work(task.items, task.saved)
                workers = workers_for(len(waiting) - ended)
        for task in left():
            yield from work(task.items, task.saved)


def batch_for(jobs: object, scheduler: str | None, folder: Folder | None) -> Batch:
    count = None if isinstance(jobs, str) and jobs == AUTOMATIC else option("jobs", jobs, _count)
    if scheduler and count and count > 1:
        raise SpecError(f"jobs = {count} and scheduler both say where to run; give one of them")
    if scheduler and find_spec("distributed") is None:
        raise SolverError('Dask is not installed; run: pip install "edatoolbox[cluster]"')
    return Batch(count, scheduler, folder)


def _count(jobs: object) -> int:
    try:
        return parse_count(jobs, _MOST_JOBS)
    except ValueError as error:
        raise ValueError(f'{error}, or "{AUTOMATIC}"') from None


def failure(error: SolverError | SpecError) -> Record:
    """The record of a point that fails, so that the rest go on."""
    return {"status": "failed", "error": str(error)}


def _share(work: TaskWork, tasks: Sequence[Task]) -> list[tuple[str, Record]]:
    return [result for task in tasks for result in work(task.items, task.saved)]


def _in_copies(
    meanwhile: Callable[[], object], jobs: int, work: TaskWork, tasks: Sequence[Task]
) -> Iterator[tuple[str, Record]]:
    def parcels(task: Task) -> Iterable[list[tuple[str, Record]]]:
        """Records that are sent together share their keys, which saves time and memory."""
        results = work(task.items, task.saved)
        return [list(results)] if task.least_seconds else ([result] for result in results)

    with closing(with_copies(min(jobs, len(tasks)), parcels, tasks, meanwhile)) as sent:
        yield from chain.from_iterable(sent)


def _in_processes(jobs: int, work: TaskWork, tasks: Sequence[Task]) -> Iterator[tuple[str, Record]]:
    from concurrent.futures import BrokenExecutor

    from joblib import Parallel, delayed

    from edatoolbox._solvers.femm.connection import stop_femm
    from edatoolbox._solvers.femm.private_folder import wait_for_jobs

    stop_femm()  # it would only idle, and under Wine keep the jobs from theirs
    try:
        # joblib's workers never import the user's script, which so needs no guard for its main part.
        for results in Parallel(jobs, return_as="generator_unordered")(
            delayed(_as_job)(os.getpid(), work, share) for share in shares_of(tasks, jobs)
        ):
            yield from results
    except BaseException as error:
        wait_for_jobs()  # joblib has killed them, and their keepers are ending their FEMMs
        if isinstance(error, BrokenExecutor):
            raise _WorkerDiedError(
                "a worker process died, perhaps for lack of memory; run again with fewer --jobs"
            ) from None
        raise


def _as_job(command: int, work: TaskWork, tasks: Sequence[Task]) -> list[tuple[str, Record]]:
    from edatoolbox._solvers.femm.connection import release_shared_femm
    from edatoolbox._solvers.femm.private_folder import work_for

    if command != os.getpid():  # joblib works in this process where it cannot start others
        work_for(command)
        _end_with(command)
    try:
        return _share(work, tasks)
    finally:
        release_shared_femm()


@cache
def _end_with(command: int) -> None:
    """A `command` that is killed cannot end its workers, which would wait for it for ever."""
    import psutil

    def watch() -> None:
        with suppress(psutil.NoSuchProcess):
            psutil.Process(command).wait()
        os._exit(1)

    threading.Thread(target=watch, name=OWN_THREADS, daemon=True).start()


class _Journal:
    """One line of JSON for each point, in a file named after everything that the points depend on."""

    def __init__(self, folder: Folder | None, title: str, identity: Any) -> None:
        digest = hashlib.sha256(json.dumps(stamped({"of": identity}), sort_keys=True).encode())
        self._folder, self._name = folder, f"{title}-{digest.hexdigest()[:16]}.jsonl"

    def read(self) -> Iterator[tuple[str, Record]]:
        if self._folder is None or not (path := self._folder.path / self._name).is_file():
            return
        for line in path.read_bytes().splitlines():
            try:
                key, record = json.loads(line)
                if record["status"] != "failed":
                    yield key, record
            except (ValueError, TypeError, KeyError):  # the line that a killed run was writing
                continue

    def add(self, key: str, record: Record) -> None:
        if self._folder:
            self._folder.append(self._name, "\n" + json.dumps([key, record], allow_nan=False))
