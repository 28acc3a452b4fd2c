"""Claim, run, retry and recover jobs. Every change of state is one conditional UPDATE."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta

from django.conf import settings
from django.db import Error, connection, transaction
from django.db.models import QuerySet
from django.utils import timezone

from core.jobs.locks import exclusive
from core.jobs.models import Job
from core.jobs.queues import Queue
from core.jobs.registry import KINDS, ROUTINES, often
from sondeval import InputError
from sondeval.text import printable

logger = logging.getLogger(__name__)

MOST_ATTEMPTS = 3
#: Workers that race for the oldest job fall back on the next few.
_CANDIDATES = 8
_LOST = "the worker crashed, ran out of memory or time, or was stopped"


def due(queue: Queue | None = None) -> QuerySet[Job]:
    waiting = Job.objects.filter(status=Job.Status.PENDING, due_at__lte=timezone.now())
    return (queue.holding(waiting) if queue else waiting).order_by("priority", "id")


def run_next(queue: Queue | None = None) -> bool:
    """Whether there was a job to run."""
    while candidates := list(due(queue)[:_CANDIDATES]):
        if any(map(run, candidates)):
            return True
    return False


def wake_workers() -> None:
    for queue in Queue:
        queue.wake(due(queue)[:100].count())


def run(job: Job) -> bool:
    """False if someone else has claimed it."""
    claim = {"status": Job.Status.RUNNING, "attempts": job.attempts + 1}
    waiting = Job.objects.filter(pk=job.pk, status=Job.Status.PENDING, attempts=job.attempts)
    if not waiting.update(**claim, alive_at=timezone.now()):
        return False
    job.attempts += 1
    try:
        with _signs_of_life(job):
            KINDS[job.kind].run(*job.arguments)
    except InputError as error:
        _give_up(job, str(error))
    except Exception as error:
        logger.exception("The job %s failed", job)
        if isinstance(error, Error) and not connection.in_atomic_block:
            connection.close()  # it may be broken; if the database is still away, the sweep acts
        _try_again(job, f"{type(error).__name__}: {error}", often() * job.attempts**2)
    else:
        if not _repeat(job, ""):
            Job.objects.filter(pk=job.pk).delete()
    return True


def recover_lost() -> None:
    silence = timedelta(seconds=settings.JOB_SILENCE_SECONDS)
    running = Job.objects.filter(status=Job.Status.RUNNING)
    for job in running.filter(alive_at__lt=timezone.now() - silence):
        _try_again(job, _LOST, timedelta())


def start_routines() -> None:
    """Each routine that is switched on has one row, however many beats there are."""
    with exclusive("routines"):
        present = set(Job.objects.filter(kind__in=ROUTINES).values_list("kind", flat=True))
        for name, every in ROUTINES.items():
            if every() and name not in present:
                KINDS[name].request(priority=Job.Priority.ROUTINE)


def is_busy() -> bool:
    """Whether the results of some upload are still on their way."""
    return (
        Job.objects.filter(priority=Job.Priority.FRESH).exclude(status=Job.Status.FAILED).exists()
    )


def retry(jobs: QuerySet[Job]) -> int:
    """Give failed jobs a fresh start; how many there were."""
    count = jobs.filter(status=Job.Status.FAILED).update(
        status=Job.Status.PENDING, attempts=0, due_at=timezone.now()
    )
    transaction.on_commit(wake_workers)
    return count


def _claimed(job: Job) -> QuerySet[Job]:
    """Empty once the job has passed to another worker."""
    return Job.objects.filter(pk=job.pk, status=Job.Status.RUNNING, attempts=job.attempts)


def _repeat(job: Job, error: str) -> bool:
    """A routine waits for its next turn, whatever came of this one."""
    pause = ROUTINES[job.kind]() if job.kind in ROUTINES else None
    if pause:
        due_at = timezone.now() + pause
        _claimed(job).update(status=Job.Status.PENDING, attempts=0, error=error, due_at=due_at)
    return bool(pause)


def _try_again(job: Job, cause: str, pause: timedelta) -> None:
    if job.attempts >= MOST_ATTEMPTS:
        _give_up(job, f"given up after {job.attempts} attempts: {cause}")
    else:
        _claimed(job).update(
            status=Job.Status.PENDING, error=printable(cause), due_at=timezone.now() + pause
        )


@transaction.atomic
def _give_up(job: Job, cause: str) -> None:
    cause, kind = printable(cause), KINDS.get(job.kind)
    if _repeat(job, cause):
        return
    if _claimed(job).update(status=Job.Status.FAILED, error=cause) and kind and kind.on_failure:
        kind.on_failure(cause, *job.arguments)


@contextmanager
def _signs_of_life(job: Job) -> Iterator[None]:
    finished = threading.Event()

    def report() -> None:
        while not finished.wait(settings.JOB_SILENCE_SECONDS / 6):
            with suppress(Error):
                _claimed(job).update(alive_at=timezone.now())
            connection.close()

    reporter = threading.Thread(target=report, daemon=True)
    reporter.start()
    try:
        yield
    finally:
        finished.set()
        reporter.join()
