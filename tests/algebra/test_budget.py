import sys
import threading
import time

import pytest

from derive.algebra.budget import OutOfTime, within


def forever():
    while True:
        pass


def test_a_budget_stops_work_in_any_thread():
    outcomes = []

    def work():
        with pytest.raises(OutOfTime):
            within(0.05, forever)
        outcomes.append(within(60, lambda: "done"))

    thread = threading.Thread(target=work)
    thread.start()
    thread.join()
    assert outcomes == ["done"]


def test_an_inner_budget_does_not_swallow_the_outer_one():
    def inner():
        try:
            within(60, forever)
        except OutOfTime:
            pytest.fail("the inner budget took the outer one's interruption")

    with pytest.raises(OutOfTime):
        within(0.05, inner)


@pytest.fixture(params=["this platform", "no clock for another thread"])
def any_platform(request, monkeypatch):
    if request.param != "this platform":
        monkeypatch.delattr(time, "pthread_getcpuclockid", raising=False)


def test_waiting_uses_none_of_a_budget_and_working_does(any_platform):
    assert within(0.2, lambda: time.sleep(0.4) or "done") == "done"
    with pytest.raises(OutOfTime):
        within(0.05, forever)


def test_the_work_of_another_thread_counts_only_where_threads_have_no_clocks():
    def busy():
        while time.thread_time() < 0.3:
            pass

    other = threading.Thread(target=busy)
    other.start()
    try:
        within(0.1, lambda: [time.sleep(0.01) for _ in iter(other.is_alive, False)])
        counted = False
    except OutOfTime:
        counted = True
    other.join()
    assert counted != hasattr(time, "pthread_getcpuclockid")


def test_an_interruption_lost_in_a_finalizer_is_repeated_and_not_reported(monkeypatch):
    class Endless:
        def __del__(self):
            forever()

    class Faulty:
        def __del__(self):
            raise ValueError

    def work():
        Endless()
        Faulty()
        forever()

    reported = []
    monkeypatch.setattr(sys, "unraisablehook", lambda lost: reported.append(lost.exc_type))
    with pytest.raises(OutOfTime):
        within(0.05, work)
    assert reported == [ValueError]
