"""``/metrics`` for Prometheus. It reads the database, so any web process speaks for them all."""

from collections.abc import Iterator, Mapping

from django.db.models import Count, Max, Min, QuerySet
from django.http import HttpResponse
from django.utils import timezone
from prometheus_client import generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector
from rest_framework.permissions import IsAuthenticated
from rest_framework.request import Request
from rest_framework.views import APIView

from collocations.models import Upload
from core.jobs import runner
from core.jobs.models import Heartbeat, Job
from core.jobs.queues import Queue
from core.jobs.registry import KINDS
from core.rest.negotiation import WhateverIsAccepted
from reports.models import Mail
from validation.models import DECISIONS_IN_FORCE, Verdict


def _gauge(name: str, meaning: str, label: str, values: Mapping[str, float]) -> GaugeMetricFamily:
    family = GaugeMetricFamily(f"sondeval_{name}", meaning, labels=[label])
    for key, value in values.items():
        family.add_metric([key], value)
    return family


def _counts(rows: QuerySet, field: str, always: list[str]) -> dict[str, int]:
    """A series that is nil must still exist, or no alert could be set on its rise."""
    return dict.fromkeys(always, 0) | dict(rows.order_by().values_list(field).annotate(Count("pk")))


class _Service(Collector):
    def collect(self) -> Iterator[GaugeMetricFamily]:
        now = timezone.now()
        due = {one: runner.due(one).aggregate(n=Count("pk"), since=Min("due_at")) for one in Queue}
        yield _gauge(
            "jobs_due", "Jobs that wait for a worker.", "queue", {q: due[q]["n"] for q in due}
        )
        ages = {str(q): (now - (due[q]["since"] or now)).total_seconds() for q in due}
        yield _gauge("queue_age_seconds", "How long the oldest job has waited.", "queue", ages)
        faulty = Job.objects.exclude(error="")
        failed = _counts(faulty.filter(status=Job.Status.FAILED), "kind", list(KINDS))
        yield _gauge("jobs_failed", "Jobs that were given up.", "kind", failed)
        again = _counts(faulty.exclude(status=Job.Status.FAILED), "kind", list(KINDS))
        yield _gauge("jobs_retrying", "Jobs and routines whose last try failed.", "kind", again)
        uploads = _counts(Upload.objects.all(), "status", Upload.Status.values)
        yield _gauge("uploads", "Uploads.", "status", uploads)
        in_force = Verdict.objects.filter(matchup__withdrawn=False)
        decisions = _counts(in_force, "decision", [value for value, _ in DECISIONS_IN_FORCE])
        yield _gauge("matchups", "Matchups by the decision in force.", "decision", decisions)
        latest = Heartbeat.objects.values_list("role").annotate(Max("at"))
        silence = {role: (now - at).total_seconds() for role, at in latest}
        yield _gauge("heartbeat_age_seconds", "Time since the last heartbeat.", "role", silence)
        unsent = Mail.objects.filter(sent_at=None).count()
        yield GaugeMetricFamily("sondeval_mail_unsent", "Mail that has not gone out.", unsent)


class Metrics(APIView):
    permission_classes = [IsAuthenticated]
    content_negotiation_class = WhateverIsAccepted
    schema = None

    def get(self, request: Request) -> HttpResponse:
        text = generate_latest(_Service())
        return HttpResponse(text, content_type="text/plain; version=0.0.4; charset=utf-8")
