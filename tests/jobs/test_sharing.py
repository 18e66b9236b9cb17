"""Which tasks a worker gets, and when workers are started unasked."""

import os
import subprocess
import sys

import psutil
import pytest

import edatoolbox
from edatoolbox._running import batch, sharing
from edatoolbox._running.sharing import Pace, Task, shares_of
from tests.builders import ROOT, pair

UNGUARDED = """\
import os
from edatoolbox._running import batch

print("started")
batch.Pace.workers_for = lambda self, left: 2
record = lambda n: {"status": "ok", "process": os.getpid(), "square": n**2}
work = lambda items, saved: [(key, record(n)) for key, n in items.items()]
tasks = [batch.Task({str(n): n}) for n in range(5)]
done = batch.Batch(None, None, None).run("squares", work, tasks, None)
print([(own["square"], own["process"] == os.getpid()) for own in done.values()])
"""

ENDLESS = """\
import os, time
from edatoolbox._running import batch

def work(items, saved, command=os.getpid()):
    print(command, os.getpid(), flush=True)
    time.sleep(60)

batch.Batch(2, None, None).run("naps", work, [batch.Task({str(n): n}) for n in range(2)], None)
"""


def test_a_worker_gets_whole_pads_unless_the_others_would_wait():
    def sizes(pads, workers):
        return [len(share) for share in shares_of([Task({}, own) for own in pads], workers)]

    assert sizes("aaabbbcccddd", 2) == [3, 3, 3, 3]
    assert sizes("a" * 12, 2) == [3, 3, 3, 3]
    assert sizes([None] * 4, 1) == [1, 1, 1, 1]


@pytest.mark.parametrize(
    ("first", "each", "left", "busy", "workers"),
    [
        (1.0, 0.5, 100, 1.0, 2),
        (1.0, 0.5, 10, 1.0, 1),
        (30.0, 0.5, 100, 1.0, 1),
        (1.0, 0.5, 100, 1.9, 1),
        (1.0, 0.5, 100, 0.1, 1),
    ],
    ids=["long", "short", "dear pads", "threads use both cores", "another program works"],
)
def test_workers_start_only_where_they_pay(first, each, left, busy, workers, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "2")
    monkeypatch.setattr(sharing, "_room", lambda: 8)
    now = [0.0]
    pace, found = Pace(lambda: now[0], lambda: busy * now[0]), []
    for step in (first, each, each):
        now[0] += step
        found.append(pace.workers_for(left))
    assert found == [1, 1, workers]


def test_only_a_stated_number_of_jobs_keeps_workers_out(monkeypatch):
    asked = []
    monkeypatch.setattr(batch.Pace, "workers_for", lambda self, left: asked.append(left) or 1)
    edatoolbox.sweep(pair(), gap="10mm:30mm:3", jobs=1)
    assert not asked
    edatoolbox.sweep(pair(), gap="10mm:30mm:3")
    assert asked == [2, 1, 0]


def test_workers_take_over_from_a_script_with_no_main_guard(tmp_path):
    (script := tmp_path / "script.py").write_text(UNGUARDED)
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    said = subprocess.check_output([sys.executable, script], env=environment, text=True)
    assert said.splitlines() == ["started", str([(n * n, n == 0) for n in range(5)])]


def test_workers_end_with_a_command_that_is_killed(tmp_path):
    (script := tmp_path / "script.py").write_text(ENDLESS)
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    with subprocess.Popen(
        [sys.executable, script], env=environment, stdout=subprocess.PIPE
    ) as command:
        command_number, worker = map(int, command.stdout.readline().split())
        psutil.Process(
            command_number
        ).kill()  # on Windows, the one that was started only launches it
    assert not psutil.wait_procs([p for p in psutil.process_iter() if p.pid == worker], timeout=20)[
        1
    ]


def test_the_work_goes_on_here_if_unasked_workers_die(monkeypatch):
    def die(*_):
        raise batch._WorkerDiedError("died")

    monkeypatch.setattr(batch.Pace, "workers_for", lambda self, left: 2)
    monkeypatch.setattr(batch, "_in_processes", die)
    assert list(edatoolbox.sweep(pair(), gap="10mm:30mm:3").status) == ["ok"] * 3
