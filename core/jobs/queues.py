"""Two queues, so that long work never stands in the way of a fresh upload."""

import logging
from enum import StrEnum

from celery import current_app
from django.db.models import QuerySet
from kombu.exceptions import OperationalError
from redis import RedisError

from core.jobs.models import Job

logger = logging.getLogger(__name__)

#: A worker that finds more to do wakes the next, so a few calls serve any number of jobs.
_MOST_CALLS = 16
#: A call that no worker took in this time is of no use, since the sweep makes new ones.
_CALL_SECONDS = 600


class Queue(StrEnum):
    FRESH = "fresh"
    BULK = "bulk"

    @classmethod
    def of(cls, priority: int) -> "Queue":
        return cls.FRESH if priority < Job.Priority.ROUTINE else cls.BULK

    def holding(self, jobs: QuerySet[Job]) -> QuerySet[Job]:
        lookup = "priority__lt" if self is Queue.FRESH else "priority__gte"
        return jobs.filter(**{lookup: Job.Priority.ROUTINE})

    def wake(self, jobs: int = 1) -> None:
        """With no broker nothing is lost: the next sweep finds the jobs."""
        if not jobs:
            return
        # Redis serves priority 0 first, so the sweep never waits behind these calls.
        options = {"queue": self.value, "priority": 3, "expires": _CALL_SECONDS, "retry": False}
        try:
            with current_app.connection_for_write(transport_options={"max_retries": 0}) as broker:
                for _ in range(min(jobs, _MOST_CALLS)):
                    current_app.send_task(f"jobs.tasks.work_{self}", connection=broker, **options)
        except (OperationalError, RedisError, OSError) as error:
            logger.info("No worker was woken: %s", error)
