"""Work that is shared among threads comes back in order, with its errors."""

import threading

import pytest

from analytic.numerics.threads import in_threads


@pytest.fixture(autouse=True)
def three_threads(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "3")


def test_nested_work_keeps_its_order():
    def row(tens):
        return in_threads(lambda units: 10 * tens + units, range(10))

    assert [own for each in in_threads(row, range(30)) for own in each] == list(range(300))


def test_an_error_in_a_helping_thread_reaches_the_caller():
    caller, all_busy = threading.current_thread(), threading.Barrier(3, timeout=60)

    def work(_):
        all_busy.wait()
        if threading.current_thread() is not caller:
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        in_threads(work, range(3))
