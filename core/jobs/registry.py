"""Declare a kind of job, and ask for one."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db import transaction

from core.jobs.models import Job
from core.jobs.queues import Queue

#: Each call costs a millisecond, and the next sweep wakes more workers if there is need.
_FIRST_CALLS = 2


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
            transaction.on_commit(lambda: Queue.of(priority).wake(min(len(rows), _FIRST_CALLS)))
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


def often() -> timedelta:
    """The pause of a routine that only looks whether something is due: about two sweeps."""
    return timedelta(seconds=settings.JOB_SILENCE_SECONDS / 6)


def routine(
    name: str, every: Callable[[], timedelta | None]
) -> Callable[[Callable[[], object]], Kind]:
    """A job that beat's sweep keeps alive. ``every`` gives the pause between runs; None is off."""

    def declare(run: Callable[[], object]) -> Kind:
        ROUTINES[name] = every
        return job(name)(run)

    return declare
