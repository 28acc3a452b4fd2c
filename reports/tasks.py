"""The jobs that make reports and send mail."""

from dataclasses import asdict
from datetime import datetime, timedelta

from django.db import transaction
from django.utils import timezone

from core.jobs import schedules
from core.jobs.locks import exclusive
from core.jobs.models import Job
from core.jobs.registry import job, often, routine
from reports.models import Report, ReportSchedule
from reports.scheduled.mail import reports, results, sending
from validation.ensembles.runs import run_ensemble
from validation.ensembles.selection import Selection
from validation.models import EnsembleRun

#: A schedule that starts years back catches up without crowding out other work.
_MOST_UNMADE = 10


@routine("start_due_reports", every=often)
def start_due_reports() -> None:
    """Each period starts where the last one ended, so none is skipped or covered twice."""
    with exclusive("due reports"):
        for schedule in ReportSchedule.objects.filter(active=True):
            last = schedule.reports.order_by("end").last()
            start = (
                last.end if last else schedules.last_until(schedule.schedule, schedule.starts_at)
            )
            latest = timezone.now() - timedelta(hours=schedule.delay_hours)
            unmade = schedule.reports.filter(finished_at=None, error="").count()
            for _ in range(_MOST_UNMADE - unmade):
                if (end := schedules.next_after(schedule.schedule, start)) > latest:
                    break
                _start(schedule, start, end)
                start = end


def _start(schedule: ReportSchedule, start: datetime, end: datetime) -> None:
    period = start.isoformat(), end.isoformat()
    selection = Selection(
        schedule.simulated,
        schedule.site_ids(),
        *period,
        schedule.product,
        instrument=schedule.instrument,
    )
    unlabelled = schedule.simulated and "simulated" not in schedule.name.lower()
    report = Report.objects.create(
        schedule=schedule,
        title=schedule.name + " (simulated)" * unlabelled,
        start=start,
        end=end,
        simulated=schedule.simulated,
        run=EnsembleRun.objects.create(selection=asdict(selection)),
    )
    make_report.request(report.pk, priority=Job.Priority.ROUTINE)


def _record_failure(cause: str, report_id: int) -> None:
    Report.objects.filter(pk=report_id, finished_at=None).update(error=cause)
    EnsembleRun.objects.filter(report=report_id, finished_at=None).update(
        status=EnsembleRun.Status.FAILED, error=cause, finished_at=timezone.now()
    )


@job("make_report", on_failure=_record_failure)
def make_report(report_id: int) -> None:
    from reports.scheduled.documents.files import make_files

    unmade = Report.objects.filter(pk=report_id, finished_at=None)
    if (report := unmade.first()) is None:
        return
    # The first page compares with the last period, whose own job may not have had its turn.
    if (previous := report.previous) and previous.run.is_active:
        run_ensemble.run(previous.run_id)
    run_ensemble.run(report.run_id)
    content, files = make_files(report)
    with transaction.atomic():
        made = {"finished_at": timezone.now(), "findings": content.findings, "files": files}
        if unmade.update(error="", **made):
            reports.announce(report, content)


send_mail = routine("send_mail", every=often)(sending.send_due)
announce_results = routine("announce_results", every=lambda: timedelta(minutes=2))(results.announce)
