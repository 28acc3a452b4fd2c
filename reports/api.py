from django.http import FileResponse
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.exceptions import NotFound
from rest_framework.request import Request

from collocations import storage
from core.rest import filters
from core.rest.fields import Files, Words
from core.rest.negotiation import WhateverIsAccepted
from core.rest.resources import Resource
from core.rest.schema import downloads
from reports.models import Report
from reports.scheduled.documents import MEDIA_TYPES


class ReportSerializer(serializers.ModelSerializer):
    findings = Words()
    files = Files("api:report-files")

    class Meta:
        model = Report
        fields = [
            "id",
            "schedule",
            "title",
            "start",
            "end",
            "simulated",
            "run",
            "finished_at",
            "error",
            "findings",
            "files",
            "changed_at",
        ]


class ReportFilter(filters.Filters):
    site = filters.Identifier("schedule__site")
    since, until = filters.Time("end", "gt"), filters.until("start")
    changed_since = filters.changed_since()

    class Meta:
        model = Report
        fields = ["schedule", "simulated"]


class ReportViewSet(Resource):
    """Scheduled reports, one for each period."""

    queryset = Report.objects.all()
    serializer_class = ReportSerializer
    filterset_class = ReportFilter

    @downloads(*dict.fromkeys(one.partition(";")[0] for one in MEDIA_TYPES.values()))
    @action(
        detail=True, url_path="files/(?P<name>[^/]+)", content_negotiation_class=WhateverIsAccepted
    )
    def files(self, request: Request, pk: str, name: str) -> FileResponse:
        """The report's `files` lists them."""
        report = self.get_object()
        if name not in report.files:
            raise NotFound("This report has no such file.")
        return FileResponse(
            storage.open_kept("reports", report.files[name]),
            as_attachment=not name.startswith("report."),
            filename=report.download_name(name),
            content_type=MEDIA_TYPES[name],
        )


RESOURCES = {"reports": ReportViewSet}
