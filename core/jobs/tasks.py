"""The only Celery tasks. What they do is in the table of jobs.

Their names stand in messages that a broker may still hold, so they do not follow the module's.
"""

import time

from celery import shared_task, signals
from django.conf import settings

from core.jobs import heartbeats, runner
from core.jobs.queues import Queue

#: A worker that serves both queues looks at the other one this often.
_TURN_SECONDS = 1.0


@shared_task(name="jobs.tasks.work_fresh", time_limit=settings.JOB_TIME_LIMIT_SECONDS)
def work_fresh() -> None:
    _work(Queue.FRESH)


@shared_task(name="jobs.tasks.work_bulk", time_limit=12 * settings.JOB_TIME_LIMIT_SECONDS)
def work_bulk() -> None:
    _work(Queue.BULK)


def _work(queue: Queue) -> None:
    """Run the queue's most urgent jobs for a turn, and pass the call on while there are more."""
    end = time.monotonic() + _TURN_SECONDS
    while runner.run_next(queue):
        if time.monotonic() > end:
            return queue.wake()


@shared_task(name="jobs.tasks.sweep")
def sweep() -> None:
    """Pick up the jobs of dead workers, those that have come due, and those the broker lost."""
    runner.recover_lost()
    runner.start_routines()
    runner.wake_workers()


# In a worker's children and not its parent, which forks and so must hold no connection.
@signals.worker_process_init.connect
def _worker_started(**signal: object) -> None:
    heartbeats.start("worker")


@signals.beat_init.connect
def _beat_started(**signal: object) -> None:
    heartbeats.start("beat")
