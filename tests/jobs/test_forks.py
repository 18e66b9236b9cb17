"""Forked workers give what one process does, and none outlives its study."""

import os
import signal
import subprocess
import sys
import threading
import time

import psutil
import pytest

import edatoolbox
from edatoolbox._running import batch, sharing
from edatoolbox._running.forks import can_fork, with_copies
from edatoolbox._running.sharing import Pace, Task
from tests.builders import FERRITE, ROOT, pad, pair

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")

ENDLESS = """\
import os, signal, time
from edatoolbox._running.forks import with_copies

signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts deaf to it

def work(task):
    time.sleep(0.01)
    yield os.getpid()

try:
    for process in with_copies(2, work, range(100_000)):
        if process != os.getpid():
            print(process, flush=True)
finally:
    print("left", flush=True)
"""


@pytest.fixture
def forking(monkeypatch):
    """Every study forks after its first task. Gives the number of tasks that each fork shared."""
    shared = []

    def counted(workers, work, tasks, meanwhile):
        shared.append(len(tasks))
        return with_copies(workers, work, tasks, meanwhile)

    monkeypatch.setattr(batch, "can_fork", lambda: True)
    monkeypatch.setattr(batch.Pace, "copies_for", lambda self, left: 3)
    monkeypatch.setattr(batch, "with_copies", counted)
    return shared


def squares(work):
    def one_by_one(items, saved):
        return ((key, work(item)) for key, item in items.items())

    tasks = [Task({str(n): n}) for n in range(9)]
    found = batch.Batch(None, None, None, True).run("n", one_by_one, tasks, None)
    return [record["square"] for record in found.values()]


def soon(condition):
    deadline = time.monotonic() + 30
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.01)
    return condition()


def has_ended(process):
    try:
        return psutil.Process(process).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@on_linux
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_forked_studies_against_one_process(forking, tmp_path):
    coil = pad(diameter=None, inductance="20 uH", plates=[FERRITE])
    spec = pair(coil, coil, gap="40 mm")
    forked = edatoolbox.optimize(spec, turns="8:11")
    assert forking == [7, 3]
    assert forked.equals(edatoolbox.optimize(spec, turns="8:11", jobs=1))
    assert forked.equals(edatoolbox.optimize(spec, turns="8:11", jobs=2))
    assert forking[2:] == [8, 4]
    del forking[2:]
    vary = {"frequency": "80kHz:90kHz:6"}
    forked = edatoolbox.sweep(spec, vary=vary, out=tmp_path)
    assert forking[2:] == [5]
    assert forked.equals(edatoolbox.sweep(spec, vary=vary, jobs=1))


@on_linux
@pytest.mark.parametrize("has_threads", [True, False])
def test_every_process_takes_tasks_and_none_is_left(has_threads, monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    def slow(task):
        time.sleep(0.05)
        yield task, os.getpid()

    if not has_threads:
        monkeypatch.setattr(threading.Thread, "start", refuse)
    found = dict(with_copies(3, slow, range(12)))
    copies = set(found.values()) - {os.getpid()}
    assert (sorted(found), len(copies)) == (list(range(12)), 2)
    assert soon(lambda: not any(map(psutil.pid_exists, copies)))


@on_linux
def test_the_task_of_a_copy_that_dies_is_done_here(forking):
    original = os.getpid()

    def work(number):
        if os.getpid() != original:
            os.kill(os.getpid(), signal.SIGKILL)
        time.sleep(0.02)
        return {"status": "ok", "square": number**2}

    assert squares(work) == [number**2 for number in range(9)]


@on_linux
def test_an_error_in_a_copy_is_raised_here(forking):
    def work(number):
        time.sleep(0.02)
        return {"status": "ok", "square": 1 / (number - 1)}  # the first task of a copy

    with pytest.raises(ZeroDivisionError):
        squares(work)


@on_linux
def test_the_work_goes_on_here_if_no_copy_can_be_made(forking, monkeypatch):
    def refuse():
        raise BlockingIOError("Resource temporarily unavailable")

    monkeypatch.setattr(os, "fork", refuse)
    assert squares(lambda n: {"status": "ok", "square": n**2}) == [n**2 for n in range(9)]


@on_linux
@pytest.mark.parametrize("is_killed", [False, True], ids=["Ctrl-C", "killed"])
def test_no_copy_outlives_an_interrupted_study(is_killed):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
    line = [sys.executable, "-c", ENDLESS]
    with subprocess.Popen(line, cwd=ROOT, start_new_session=True, **pipes) as study:
        copy = int(study.stdout.readline())
        study.kill() if is_killed else os.killpg(study.pid, signal.SIGINT)
        said = study.communicate(timeout=60)[0]  # the copy holds the pipe open while it lives
    assert said.count("left") == (0 if is_killed else 1)
    assert soon(lambda: has_ended(copy))


def test_only_our_own_threads_allow_a_fork(monkeypatch):
    def allowed(*names):
        threads = [threading.current_thread(), *(threading.Thread(name=name) for name in names)]
        monkeypatch.setattr(threading, "enumerate", lambda: threads)
        return can_fork()

    assert allowed("edatoolbox_0", "edatoolbox-bar") == (sys.platform == "linux")
    assert not allowed("edatoolbox_0", "IOPub")


def test_finite_elements_are_never_forked(forking):
    pytest.importorskip("ngsolve")
    table = edatoolbox.sweep(pair(), "fem", mesh="draft", gap="10mm:30mm:3")
    assert (list(table.status), forking) == (["ok"] * 3, [])


@pytest.mark.parametrize(
    ("each", "left", "busy", "room", "workers"),
    [
        (0.01, 200, 1.0, 8, 4),
        (0.01, 13, 1.0, 8, 2),
        (0.01, 5, 1.0, 8, 1),
        (0.01, 200, 1.9, 8, 1),
        (0.01, 200, 0.4, 8, 1),
        (0.01, 200, 1.0, 1, 1),
    ],
    ids=["long", "short", "very short", "threads use the cores", "a busy machine", "no memory"],
)
def test_copies_start_only_where_they_pay(each, left, busy, room, workers, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "4")
    monkeypatch.setattr(sharing, "_fit_in_memory", lambda: room)
    now = [0.0]
    pace = Pace(lambda: now[0], lambda: busy * now[0])
    now[0] += 30.0  # the first task loads libraries, and foretells nothing
    assert pace.copies_for(left + 1) == 1
    now[0] += each
    assert pace.copies_for(left) == workers


@on_linux
@pytest.mark.parametrize(("least", "shared"), [(0.0, []), (0.1, [9])])
def test_work_that_is_known_to_be_long_forks_at_once(least, shared, forking, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "2")
    monkeypatch.setattr(batch.Pace, "copies_for", lambda self, left: 1)
    tasks, called = [Task({str(n): n}, least_seconds=least) for n in range(9)], []
    found = batch.Batch(None, None, None, True).run(
        "n",
        lambda items, saved: [(key, {"status": "ok"}) for key in items],
        tasks,
        None,
        meanwhile=lambda: called.append(len(psutil.Process().children())),
    )
    assert (len(found), forking, len(called), all(called)) == (9, shared, len(shared), True)


def test_the_free_memory_against_psutil():
    expected = psutil.virtual_memory().available, psutil.Process().memory_info().rss
    assert sharing._memory() == pytest.approx(expected, rel=0.2)


def test_a_study_leaves_the_collector_as_it_found_it():
    script = """\
import gc
from edatoolbox._running.overheads import without_overheads
print(without_overheads(gc.get_freeze_count) > 10_000, gc.get_freeze_count() > 10_000)
usual = gc.get_threshold()
assert without_overheads(gc.get_threshold) > usual == gc.get_threshold()
gc.freeze()
without_overheads(list)
print(gc.get_freeze_count() > 10_000)
"""
    said = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True)
    assert said.split() == ["True", "False", "True"]
