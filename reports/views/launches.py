from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from collocations import matching
from collocations.models import Launch
from reports.views.paging import page_of
from sondeval.profiles.clouds import cloud_warning
from validation.evidence import matchups_with_verdicts


def launch_list(request: HttpRequest) -> HttpResponse:
    page = page_of(Launch.objects.select_related("site").order_by("-launch_time", "id"), request)
    counts = Launch.objects.filter(pk__in=[launch.pk for launch in page]).annotate(
        count=Count("matchups", filter=Q(matchups__withdrawn=False))
    )
    by_launch = dict(counts.values_list("pk", "count"))
    rows = [(launch, by_launch[launch.pk]) for launch in page]
    return render(request, "reports/launches.html", {"page": page, "rows": rows})


def launch_page(request: HttpRequest, pk: int) -> HttpResponse:
    launch = get_object_or_404(Launch.objects.select_related("site"), pk=pk)
    matchups = matchups_with_verdicts().filter(launch=launch, withdrawn=False)
    page = page_of(matchups.order_by("distance_km", "id"), request)
    context = {
        "launch": launch,
        "warnings": [*launch.warnings, *cloud_warning(launch.sounding())],
        "sources": launch.sources.select_related("upload"),
        "page": page,
        "miss": None if page else matching.why_no_matchup(launch),
    }
    return render(request, "reports/launch.html", context)
