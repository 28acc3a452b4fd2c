"""Decide whether a report is worth a message, and write it."""

from dataclasses import replace
from datetime import timedelta

from django.conf import settings
from django.db.models import Max
from django.urls import reverse
from django.utils import timezone

from core.jobs import schedules
from reports.models import Mail, Report
from reports.scheduled.documents.parts import Content
from reports.summaries import selected_matchups
from sondeval.text import counted
from validation.ensembles.selection import Selection


def announce(report: Report, content: Content) -> None:
    """An empty period is not mailed, and of a backlog only the latest that has matchups."""
    selection, schedule = Selection(**report.run.selection), report.schedule
    if not selected_matchups(selection).exists() or _is_overtaken(report, selection):
        return
    earlier = schedule.reports.filter(end__lte=report.start)
    # What a server that was away has not yet taken is a backlog too.
    Mail.objects.filter(report__in=earlier, recipient__in=schedule.addresses, sent_at=None).delete()
    paragraphs = [
        str(report),
        "\n".join(f"{name}: {words}" for name, words in content.facts.items()),
        *content.findings,
        f"The report and its numbers: {settings.PUBLIC_URL}{report.get_absolute_url()}",
    ]
    last_mailed = earlier.filter(mails__isnull=False).aggregate(end=Max("end"))["end"]
    if passed := (earlier.filter(start__gte=last_mailed) if last_mailed else earlier).count():
        paragraphs.append(
            f"Not mailed, for being empty or overtaken by this one: {counted(passed, 'report')}. "
            f"See {settings.PUBLIC_URL}{reverse('reports')}"
        )
    Mail.objects.bulk_create(
        Mail(recipient=one, subject=str(report), body="\n\n".join(paragraphs) + "\n", report=report)
        for one in schedule.addresses
    )


def _is_overtaken(report: Report, selection: Selection) -> bool:
    """By a later period that has matchups, and whose report is started or due."""
    schedule = report.schedule
    end = schedule.reports.aggregate(end=Max("end"))["end"]
    if schedule.active:
        latest = timezone.now() - timedelta(hours=schedule.delay_hours)
        end = max(end, schedules.last_until(schedule.schedule, latest))
    later = replace(selection, start=report.end.isoformat(), end=end.isoformat())
    return selected_matchups(later).exists()
