from datetime import timedelta

from django.db.models import Max
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe

from collocations import sites
from jobs.runner import is_busy
from reports import summaries
from reports.trends import trend_panels
from validation.evidence import matchups_with_verdicts
from validation.plots import drawn

_PERIOD = timedelta(days=365)


@require_safe
def dashboard(request: HttpRequest) -> HttpResponse:
    """Of the year up to the latest matchup. Simulated ones count only where there are no others."""
    standing = summaries.standing_matchups()
    simulated = not standing.filter(simulated=False).exists()
    standing = standing.filter(simulated=simulated)
    latest = standing.aggregate(last=Max("time"))["last"]
    start = (latest or timezone.now()) - _PERIOD
    matchups = standing.filter(time__gt=start)
    by_site = summaries.tallies(matchups, "site")
    fixed = sites.with_launches().exclude(latitude=None)
    context = {
        "simulated": simulated,
        "start": start,
        "latest": latest,
        "tally": summaries.summed(by_site),
        "places": [(site, -(site.latitude or 0), by_site.get(site.pk)) for site in fixed],
        "figures": list(map(drawn, trend_panels(matchups))),
        "drift_flags": summaries.drift_flags(),
        "late_sites": summaries.late_sites(),
        "late_satellites": summaries.late_satellites(),
        "page": matchups_with_verdicts().filter(withdrawn=False).order_by("-time", "-id")[:5],
        "busy": is_busy(),
    }
    return render(request, "reports/dashboard.html", context)
