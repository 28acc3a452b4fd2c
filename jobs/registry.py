"""Declare a kind of job, and ask for one."""

import logging
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from celery import current_app
from django.db import transaction
from kombu.exceptions import OperationalError

from jobs.models import Job

logger = logging.getLogger(__name__)

#: A worker that finds more to do wakes the next, so a few calls serve any number of jobs.
_MOST_CALLS = 16


@dataclass(frozen=True)
class Kind:
    """``run`` must change nothing the second time: a job thought lost may still finish."""

    name: str
    run: Callable[..., object]
    #: Called with the cause, then the job's arguments, when the job is given up.
    on_failure: Callable[..., object] | None

    def request(self, *arguments: Any, priority: int = Job.Priority.FRESH) -> Job:
        return self.request_many([arguments], priority)[0]

    def request_many(
        self, arguments: Iterable[Sequence[Any]], priority: int = Job.Priority.FRESH
    ) -> list[Job]:
        """The rows commit with the caller's transaction; only then are workers woken."""
        rows = [Job(kind=self.name, arguments=list(one), priority=priority) for one in arguments]
        if rows:
            Job.objects.bulk_create(rows, batch_size=1000)
            transaction.on_commit(lambda: wake(len(rows)))
        return rows


KINDS: dict[str, Kind] = {}
ROUTINES: dict[str, Callable[[], timedelta | None]] = {}


def job(
    name: str, on_failure: Callable[..., object] | None = None
) -> Callable[[Callable[..., object]], Kind]:
    """``name`` is stored with each job, so it must outlive any renaming of the function."""

    def declare(run: Callable[..., object]) -> Kind:
        KINDS[name] = Kind(name, run, on_failure)
        return KINDS[name]

    return declare


def routine(
    name: str, every: Callable[[], timedelta | None]
) -> Callable[[Callable[[], object]], Kind]:
    """A job that beat's sweep keeps alive. ``every`` gives the pause between runs; None is off."""

    def declare(run: Callable[[], object]) -> Kind:
        ROUTINES[name] = every
        return job(name)(run)

    return declare


def wake(jobs: int = 1) -> None:
    """With no broker nothing is lost: the next sweep finds the jobs."""
    try:
        with current_app.connection_for_write(transport_options={"max_retries": 0}) as broker:
            for _ in range(min(jobs, _MOST_CALLS)):
                current_app.send_task("jobs.tasks.work", connection=broker, retry=False)
    except (OperationalError, OSError) as error:
        logger.info("No worker was woken: %s", error)
