"""A mesher or solver that hangs on exit, and a COM server that never gives its first answer."""

import os
import subprocess
import sys
from functools import partial

import psutil
import pytest
from pytest import approx

import edatoolbox
from edatoolbox._solvers.femm import com_server, session
from edatoolbox._solvers.femm import run as femm_run
from edatoolbox._solvers.femm.connection import connection
from edatoolbox._solvers.femm.processes import FemmProcesses, com_servers
from edatoolbox._solvers.femm.solver import _solved
from tests.builders import ROOT, single
from tests.solvers.faulty_femm import emulated, wait_until

pytestmark = emulated
half_exits = pytest.mark.skipif(sys.platform != "linux", reason="only Linux shows such a process")


@pytest.fixture(autouse=True)
def impatient(monkeypatch, faulty_femm):
    _solved.cache_clear()  # every emulated COM server counts as one installation
    monkeypatch.setattr(femm_run, "_EXIT_SECONDS", (0.25, 0.25))
    monkeypatch.setattr(session, "_BUSY_CLOSING_SECONDS", 0.0)
    monkeypatch.setenv("EDATOOLBOX_FEMM_TIMEOUT", "20")


@pytest.fixture
def bystander(faulty_femm):
    """Starts another program's process. It moves to the folder that it is sent, and says so."""
    started = []

    def start(program, *arguments):
        code = "import os, sys\nfor line in sys.stdin: os.chdir(line.strip()); print(flush=True)"
        command = [faulty_femm.folder / program, "-I", "-c", code, *arguments]
        with com_server.turn(
            faulty_femm.folder.parent
        ):  # or another test would take it for its own
            started.append(subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE))
        return started[-1]

    yield start
    for process in started:
        process.communicate()


@half_exits
@pytest.mark.parametrize(
    ("link", "program"), [("on_file_link", "triangle"), ("on_com", "triangle"), ("on_com", "fkn")]
)
def test_a_program_that_hangs_on_exit_is_ended_and_the_solve_repeated(
    faulty_femm, bystander, link, program
):
    getattr(faulty_femm, link)(f"{program}-half-exits-once")
    other = bystander(f"{program}.exe")
    assert edatoolbox.analyze(single(), "femm").primary.resistance == approx(0.1)
    loads = [line for line in (faulty_femm.folder / "events").read_text().split() if ".fem" in line]
    assert len(loads) == len(set(loads)) == 2
    assert len(faulty_femm.running()) == 1  # the second FEMM
    assert other.poll() is None


@half_exits
def test_a_mesher_that_always_hangs_is_an_error(faulty_femm):
    faulty_femm.on_file_link("triangle-half-exits")
    with pytest.raises(edatoolbox.SolverError, match=r"triangle\.exe .* did not exit, in 2 tries"):
        edatoolbox.analyze(single(), "femm")
    assert faulty_femm.running() == []


def test_a_mesher_that_is_only_slow_is_left_to_finish(faulty_femm, monkeypatch):
    monkeypatch.setattr(femm_run, "_EXIT_SECONDS", (0.5,))
    faulty_femm.on_file_link("triangle-is-slow")
    assert edatoolbox.analyze(single(), "femm").primary.resistance == approx(0.1)


def stall_on_start(monkeypatch):
    monkeypatch.setenv("EDATOOLBOX_FEMM_TIMEOUT", "0.3")
    with pytest.raises(edatoolbox.SolverError, match="stalled on start-up"):
        connection().start()


def test_a_server_that_never_answers_is_ended_and_an_older_one_is_not(
    faulty_femm, bystander, monkeypatch
):
    faulty_femm.on_com("hangs-at-start")
    older = bystander("femm.exe", "-Embedding")
    stall_on_start(monkeypatch)
    assert len((faulty_femm.folder / "pids").read_text().split()) == 1
    assert (faulty_femm.running(), older.poll()) == ([], None)


def test_of_two_servers_that_start_together_neither_is_ended(faulty_femm, monkeypatch):
    faulty_femm.on_com("hangs-at-start", servers=2)
    stall_on_start(monkeypatch)
    left = faulty_femm.running()
    for pid in left:
        psutil.Process(int(pid)).kill()
    assert len(left) == 2


def test_a_presumed_server_that_answers_another_program_is_let_go(faulty_femm, bystander, tmp_path):
    server = bystander("femm.exe", "-Embedding")
    assert psutil.Process(server.pid) in com_servers()
    femm = FemmProcesses(faulty_femm.folder / "private", bystander("fkn.exe").pid)
    femm.presume([server.pid])
    assert [each.pid for each in femm.running()] == [server.pid]
    os.write(server.stdin.fileno(), os.fsencode(f"{tmp_path}\n"))
    server.stdout.readline()
    assert femm.running() == []


def test_a_server_that_never_answers_ends_with_a_command_that_is_killed(faulty_femm):
    faulty_femm.on_com("hangs-at-start")
    killed_once_the_keeper_knows = (
        "import os\n"
        "from edatoolbox._solvers.femm import connection, keeper\n"
        "watch = keeper.Keeper.watch\n"
        "keeper.Keeper.watch = lambda *a: (watch(*a), len(a) == 3 and os.kill(os.getpid(), 9))\n"
        "connection.connection().start()"
    )
    command = subprocess.run([sys.executable, "-c", killed_once_the_keeper_knows], cwd=ROOT)
    assert command.returncode == -9
    (faulty_femm.folder.parent / com_server._TURN_FILE).unlink()  # as Windows would
    wait_until(lambda: (faulty_femm.folder / "pids").read_text() and not faulty_femm.running())


def test_a_server_that_com_misses_is_ended_and_another_started(faulty_femm, monkeypatch):
    """Wine says REGDB_E_CLASSNOTREG where another client has taken the server, or it came too late."""
    monkeypatch.setattr(session, "_CLOSING_SECONDS", 0.5)
    faulty_femm.on_com("missed-once")
    assert edatoolbox.analyze(single(), "femm").primary.resistance == approx(0.1)
    _, second = (faulty_femm.folder / "pids").read_text().split()
    assert faulty_femm.running() == [second]


def test_a_server_that_com_always_misses_is_not_called_unregistered(faulty_femm, monkeypatch):
    monkeypatch.setattr(session, "_CLOSING_SECONDS", 0.0)
    monkeypatch.setattr("edatoolbox._solvers.femm.connection._MOST_STARTS", 2)
    faulty_femm.on_com("missed")
    with pytest.raises(edatoolbox.SolverError, match="FEMM started, but COM did not connect"):
        connection().start()
    assert len((faulty_femm.folder / "pids").read_text().split()) == 2
    assert faulty_femm.running() == []


def test_a_turn_lasts_until_the_server_has_answered(tmp_path, monkeypatch):
    """Or the next request would take the server that this one started."""
    servers, presumed, held_since = set(), [], []
    monkeypatch.setattr(com_server, "com_servers", servers.copy)

    def is_answered():
        if presumed:
            held_since.append((tmp_path / com_server._TURN_FILE).exists())
        return len(held_since) == 3

    request = partial(servers.add, psutil.Process())
    assert com_server.ask_for_server(request, is_answered, presumed.append, tmp_path, 60)
    assert (presumed, held_since) == ([os.getpid()], [True] * 3)


def test_processes_take_turns_to_start_a_server(tmp_path, monkeypatch):
    monkeypatch.setattr(com_server, "_TURN_SECONDS", 0.05)
    with com_server.turn(tmp_path) as first, com_server.turn(tmp_path) as second:
        assert (first, second) == (True, False)
    assert list(tmp_path.iterdir()) == []
    (stale := tmp_path / com_server._TURN_FILE).touch()
    os.utime(stale, (0, 0))
    with com_server.turn(tmp_path) as taken:
        assert taken
