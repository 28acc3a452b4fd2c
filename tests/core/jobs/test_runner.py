from datetime import timedelta

import pytest
from django.db import transaction
from django.utils import timezone

from core.jobs import registry, runner, tasks
from core.jobs.models import Job
from sondeval import InputError

pytestmark = pytest.mark.django_db


@pytest.fixture
def declare(monkeypatch):
    """Declares a kind of job for this test alone; ``declare.failures`` collects its causes."""

    def kind(run):
        made = registry.Kind("test", run, lambda cause, *arguments: kind.failures.append(cause))
        monkeypatch.setitem(registry.KINDS, "test", made)
        return made

    kind.failures = []
    return kind


def lose_worker(job, silent_for=timedelta(minutes=10)):
    job.refresh_from_db()
    Job.objects.filter(pk=job.pk).update(
        status="running", attempts=job.attempts + 1, alive_at=timezone.now() - silent_for
    )


def test_of_two_workers_that_saw_a_job_only_one_runs_it(declare):
    calls = []
    second_look = []

    def run():
        calls.append(runner.run(second_look[0]))

    declare(run).request()
    second_look.append(Job.objects.get())
    assert runner.run(Job.objects.get())
    assert calls == [False]
    assert not Job.objects.exists()


def test_fresh_work_goes_before_reprocessing(declare, work):
    order = []
    kind = declare(order.append)
    kind.request("old", priority=Job.Priority.REPROCESSING)
    kind.request_many([["first"], ["second"]])
    work()
    assert order == ["first", "second", "old"]


def test_bad_input_fails_at_once(declare, work):
    def run():
        raise InputError("it is \0 cut off", "a.nc")

    declare(run).request()
    work()
    job = Job.objects.get()
    assert (job.status, job.attempts) == ("failed", 1)
    assert declare.failures == [job.error] == ["a.nc: it is \\x00 cut off"]


def test_another_fault_is_tried_again_after_a_pause_and_then_given_up(declare, work):
    declare(lambda: 1 / 0).request()
    for attempt in range(1, runner.MOST_ATTEMPTS + 1):
        assert not declare.failures
        work()
        assert Job.objects.get().attempts == attempt
        Job.objects.update(due_at=timezone.now())
    assert Job.objects.get().status == "failed"
    assert "ZeroDivisionError" in declare.failures[0]

    declare(lambda: None)
    assert runner.retry(Job.objects.all()) == 1
    work()
    assert not Job.objects.exists()


def test_the_sweep_recovers_a_lost_job_but_not_a_live_one(declare, work):
    done = []
    lost, alive = declare(done.append).request_many([["lost"], ["alive"]])
    lose_worker(lost)
    lose_worker(alive, silent_for=timedelta(seconds=1))
    tasks.sweep()
    work()
    assert done == ["lost"]


def test_a_job_that_keeps_killing_its_worker_is_given_up(declare):
    job = declare(lambda: None).request()
    for _ in range(runner.MOST_ATTEMPTS):
        lose_worker(job)
        runner.recover_lost()
    assert Job.objects.get().status == "failed"
    assert len(declare.failures) == 1


def test_workers_are_woken_only_by_a_commit(declare, django_capture_on_commit_callbacks):
    kind = declare(lambda: None)
    with django_capture_on_commit_callbacks() as wakes:
        with transaction.atomic():
            kind.request()
            transaction.set_rollback(True)
        kind.request()
    assert len(wakes) == Job.objects.count() == 1
    wakes[0]()  # no broker runs here, and that must not be an error
    assert Job.objects.get().status == "pending"
