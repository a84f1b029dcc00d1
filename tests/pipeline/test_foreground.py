"""A job stands still for a click, and never for one that is waiting for it."""

import threading

import pytest

from scorecard_core.pipeline import foreground
from scorecard_core.pipeline.foreground import answering
from scorecard_core.pipeline.jobs import Jobs
from scorecard_core.pipeline.progress import holding, pause_for_clicks


@pytest.fixture(autouse=True)
def patient(monkeypatch):
    monkeypatch.setattr(foreground, "PRECEDENCE", 600)


def test_a_job_goes_on_when_the_click_is_answered():
    with answering():
        job = Jobs().start(pause_for_clicks)
        job.wait(0.1)
        assert job.active
    job.wait(30)
    assert job.state == "done"


def test_a_long_click_loses_its_precedence(monkeypatch):
    monkeypatch.setattr(foreground, "PRECEDENCE", 0.05)
    with answering():
        job = Jobs().start(pause_for_clicks)
        job.wait(30)
        assert job.state == "done"


def test_a_click_that_needs_the_jobs_result_lets_it_go_on():
    lock, taken, done = threading.RLock(), threading.Event(), []

    def work():
        with lock:
            taken.set()
            pause_for_clicks()
            done.append(True)

    with answering():
        job = Jobs().start(work)
        taken.wait(30)
        with holding(lock):
            assert done
    assert job.result(30) is None
