from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods

from collocations import matching
from collocations.models import Footprint, Launch
from collocations.sites import KM_PER_DEGREE
from core.jobs.runner import is_busy
from reports.pages.corrections import correction_form, was_applied
from reports.pages.paging import Page
from sondeval.figures import flight
from sondeval.geometry import distance_km
from sondeval.profiles.clouds import cloud_warning
from validation.answers import answers
from validation.evidence import matchups_with_verdicts
from validation.plots import drawn

_MARGIN_KM = 30  # so that a near miss is in the picture
_MARKS = {
    "accept": "✓ accepted",
    "reject": "✕ rejected",
    "inconclusive": "? inconclusive",
    "not_tested": "not tested",
}


@require_http_methods(["GET", "HEAD", "POST"])
def launch_page(request: HttpRequest, pk: int) -> HttpResponse:
    launch = get_object_or_404(Launch.objects.select_related("site"), pk=pk)
    form = correction_form(request, launch)
    if form and request.method == "POST" and was_applied(request, launch, form):
        return redirect(launch)
    sounding = launch.sounding()
    matchups = matchups_with_verdicts().filter(launch=launch, withdrawn=False)
    page = Page(matchups.order_by("distance_km", "id"), request)
    panels = [*flight.profiles(sounding), flight.track(sounding, _footprints(launch))]
    context = {
        "launch": launch,
        "warnings": [*launch.warnings, *cloud_warning(sounding)],
        "form": form,
        "changes": launch.changes.select_related("user"),
        "busy": is_busy(),
        "sources": launch.sources.select_related("upload"),
        "page": page,
        "answer": answers([launch]).get(launch.pk),
        "miss": None if page else matching.why_no_matchup(launch),
        "figures": list(map(drawn, panels)),
    }
    return render(request, "reports/launch.html", context)


def _footprints(launch: Launch) -> dict[str, list[tuple[float, float]]]:
    """Their positions, by the most favourable decision that this launch got on each."""
    reach = launch.reach_km + _MARGIN_KM
    belt = (launch.latitude - reach / KM_PER_DEGREE, launch.latitude + reach / KM_PER_DEGREE)
    near = Footprint.objects.filter(
        time__range=(launch.earliest, launch.latest), latitude__range=belt
    )
    theirs = launch.matchups.filter(withdrawn=False)
    decided = set(theirs.values_list("footprint", "verdict__decision"))
    groups: dict[str, list[tuple[float, float]]] = {name: [] for name in _MARKS.values()}
    for pk, north, east in near.values_list("pk", "latitude", "longitude"):
        if distance_km(launch.latitude, launch.longitude, north, east) <= reach:
            marks = (name for decision, name in _MARKS.items() if (pk, decision) in decided)
            groups.setdefault(next(marks, "other footprints"), []).append((north, east))
    return groups
