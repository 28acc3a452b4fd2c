"""Start, watch, cancel and schedule runs."""

import time
from dataclasses import asdict
from datetime import datetime
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

import sondeval
from core.jobs import schedules
from core.jobs.locks import exclusive
from core.jobs.models import Job
from core.jobs.registry import job, often, routine
from validation.ensembles import frozen
from validation.ensembles.selection import Selection
from validation.models import Ensemble, EnsembleRun

_Status = EnsembleRun.Status
_SECONDS_BETWEEN_REPORTS = 0.5


class _Cancelled(Exception):
    pass


@transaction.atomic
def start(
    ensemble: Ensemble,
    user: User | None = None,
    at: datetime | None = None,
    splits: list[str] | None = None,
) -> EnsembleRun:
    """``at`` is the scheduled time, at which a rolling period ends."""
    selection = asdict(Selection.of(ensemble, at or timezone.now()))
    if splits is not None:
        selection["splits"] = list(dict.fromkeys(splits))
    return _queued(ensemble=ensemble, requested_by=user, scheduled_for=at, selection=selection)


@transaction.atomic
def reproduce(run: EnsembleRun, user: User | None = None) -> EnsembleRun:
    """From the same members, whatever has happened to the matchups since."""
    same = ("ensemble", "selection", "seed", "members_sha256", "versions", "matchups", "launches")
    return _queued(reproduces=run, requested_by=user, **{name: getattr(run, name) for name in same})


def cancel(run_id: int) -> bool:
    """Whether it was. A report's own run cannot be."""
    unended = _active(run_id).exclude(status=_Status.FAILED).exclude(ensemble=None, reproduces=None)
    return bool(unended.update(status=_Status.CANCELLED, finished_at=timezone.now()))


def _queued(**fields: Any) -> EnsembleRun:
    run = EnsembleRun.objects.create(**fields)
    run_ensemble.request(run.pk, priority=Job.Priority.ROUTINE)
    return run


def _active(run_id: int) -> QuerySet[EnsembleRun]:
    return EnsembleRun.objects.filter(pk=run_id).exclude(
        status__in=[_Status.DONE, _Status.CANCELLED]
    )


def _record_failure(cause: str, run_id: int) -> None:
    _active(run_id).update(status=_Status.FAILED, error=cause, finished_at=timezone.now())


@job("run_ensemble", on_failure=_record_failure)
def run_ensemble(run_id: int) -> None:
    from validation.ensembles.computing import compute

    active, last_report = _active(run_id), 0.0
    if not active.update(status=_Status.RUNNING, stage="Choosing the members", error=""):
        return
    run = EnsembleRun.objects.get(pk=run_id)
    if not run.members_sha256:
        active.filter(members_sha256="").update(**frozen.freeze(Selection(**run.selection)))
        run.refresh_from_db()

    def report(share: float, stage: str) -> None:
        nonlocal last_report
        if time.monotonic() - last_report > _SECONDS_BETWEEN_REPORTS:
            last_report = time.monotonic()
            if not active.update(progress=share, stage=stage):
                raise _Cancelled

    try:
        results = compute(run, report)
    except _Cancelled:
        return
    versions = run.versions | {"sondeval": sondeval.__version__}
    ending = {"status": _Status.DONE, "progress": 1, "stage": "", "finished_at": timezone.now()}
    active.update(**ending, versions=versions, **results)


@routine("start_due_runs", every=often)
def start_due_runs() -> None:
    """After a long stop only the latest time is made up, since each run is of the present data."""
    with exclusive("due runs"):
        for ensemble in Ensemble.objects.exclude(schedule=""):
            due = schedules.last_until(ensemble.schedule, timezone.now())
            scheduled = ensemble.runs.exclude(scheduled_for=None)
            is_busy = scheduled.filter(status__in=[_Status.PENDING, _Status.RUNNING]).exists()
            if (
                due >= ensemble.created_at
                and not is_busy
                and not scheduled.filter(scheduled_for=due)
            ):
                start(ensemble, at=due)
