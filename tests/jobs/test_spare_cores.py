"""A line of poses that is shared with forked copies gives the rows of one process."""

import os
import signal
import sys
import time
from contextlib import closing

import psutil
import pytest
from pandas.testing import assert_frame_equal

import edatoolbox
from edatoolbox._running import batch, forks, spare_cores
from edatoolbox._running.spare_cores import SpareCores
from tests.builders import pad
from tests.jobs.test_borrowed_poses import CHARGER, N95
from tests.jobs.test_forks import soon

pytestmark = [
    pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks"),
    pytest.mark.filterwarnings("ignore::UserWarning"),
]


@pytest.fixture
def forked(monkeypatch):
    """Two or more parts are always shared. Gives the first result that each fork's copy sent."""
    sent = []

    def watched(workers, work, parts):
        original, is_first = os.getpid(), True

        def signed(part):
            if os.getpid() == original:
                time.sleep(0.1 * is_first)  # so that the copy gets a part
            return [(os.getpid(), own) for own in work(part)]

        with closing(forks.with_copies(workers, signed, parts)) as results:
            for process, result in results:
                if is_first and process != original:
                    sent.append(result)
                    is_first = False
                yield result

    monkeypatch.setattr(batch, "can_fork", lambda: True)
    monkeypatch.setattr(spare_cores, "can_fork", lambda: True)
    monkeypatch.setattr(spare_cores, "uses_one_core", lambda *times: True)
    monkeypatch.setattr(spare_cores, "copies_for", lambda *work: 2)
    monkeypatch.setattr(spare_cores, "with_copies", watched)
    return sent


@pytest.mark.parametrize("parallel", [1, 2])
def test_a_shared_line_against_one_process(parallel, forked):
    spec = CHARGER.replace(primary=pad(turns=5, parallel=parallel, plates=[N95]))
    alone = edatoolbox.sweep(spec, offset_x="30mm:130mm:25", jobs=1)
    assert not forked
    assert_frame_equal(edatoolbox.sweep(spec, offset_x="30mm:130mm:25"), alone, rtol=1e-9)
    assert set(alone.origin) == {"solved", "interpolated"}
    assert {type(result) for _, result in forked} == {tuple, dict}  # both nodes and rows


def test_results_come_in_order_and_closing_ends_the_copy(forked):
    with closing(SpareCores(may_fork=True).in_turn(lambda n: n * n, range(50))) as squares:
        assert [next(squares) for _ in range(9)] == [n * n for n in range(9)]
    assert forked
    assert soon(lambda: not [own for own in psutil.Process().children() if is_copy(own)])


def is_copy(process):
    try:
        return process.cmdline() == psutil.Process().cmdline()
    except psutil.NoSuchProcess:
        return False


def test_the_part_of_a_copy_that_dies_is_done_here(forked):
    original = os.getpid()

    def square(number):
        if os.getpid() != original:
            os.kill(os.getpid(), signal.SIGKILL)
        return number**2

    assert list(SpareCores(may_fork=True).in_turn(square, range(4))) == [0, 1, 4, 9]


def test_a_process_that_has_copies_makes_no_more(monkeypatch):
    monkeypatch.setattr(forks.threading, "enumerate", list)
    assert set(forks.with_copies(2, lambda _: [forks.can_fork()], range(4))) == {False}
    assert forks.can_fork()
