"""The only two Celery tasks. What they do is in the table of jobs."""

from celery import shared_task

from jobs import runner
from jobs.registry import wake


@shared_task
def work() -> None:
    """Run the most urgent job, and pass the call on while there are more."""
    runner.run_next()
    if runner.due().exists():
        wake()


@shared_task
def sweep() -> None:
    """Pick up the jobs of dead workers, those that have come due, and those the broker lost."""
    runner.recover_lost()
    runner.start_routines()
    if waiting := runner.due()[:100].count():
        wake(waiting)
