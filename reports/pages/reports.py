from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_safe

from reports.models import Report
from reports.pages.paging import Page
from reports.scheduled.documents import MEDIA_TYPES


@require_safe
def report_list(request: HttpRequest) -> HttpResponse:
    page = Page(Report.objects.order_by("-end", "-id"), request)
    return render(request, "reports/reports.html", {"page": page})


@require_safe
def report_page(request: HttpRequest, pk: int) -> HttpResponse:
    report = get_object_or_404(Report, pk=pk)
    numbers = [name for name in MEDIA_TYPES if name in report.files and "report" not in name]
    return render(request, "reports/report.html", {"report": report, "numbers": numbers})
