import time
from datetime import timedelta
from typing import Any

from django.db.models import Max
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe

from collocations import sites
from core.jobs.runner import is_busy
from reports import summaries
from reports.trends import trend_panels
from validation.evidence import matchups_with_verdicts
from validation.plots import drawn

_PERIOD = timedelta(days=365)
#: A year of a large network takes seconds to count. So with many matchups the counts are
#: kept, for so many times as long as they took.
_MANY, _KEPT_FACTOR = 20_000, 100
_kept: dict[str, Any] = {"until": 0}


@require_safe
def dashboard(request: HttpRequest) -> HttpResponse:
    if (start := time.monotonic()) >= _kept["until"]:
        year, seconds = _year(), time.monotonic() - start
        is_costly = year["tally"].total > _MANY
        _kept.update(year=year, until=start + _KEPT_FACTOR * seconds * is_costly)
    counted = matchups_with_verdicts().filter(withdrawn=False, simulated=_kept["year"]["simulated"])
    context = {
        "drift_flags": summaries.drift_flags(),
        "page": counted.order_by("-time", "-id")[:5],
        "busy": is_busy(),
    }
    return render(request, "reports/dashboard.html", _kept["year"] | context)


def _year() -> dict[str, Any]:
    """Up to the latest matchup. Simulated ones count only where there are no others."""
    standing = summaries.standing_matchups()
    simulated = not standing.filter(simulated=False).exists()
    standing = standing.filter(simulated=simulated)
    latest = standing.aggregate(last=Max("time"))["last"]
    start = (latest or timezone.now()) - _PERIOD
    matchups = standing.filter(time__gt=start)
    by_site = summaries.tallies(matchups, "site")
    fixed = sites.with_launches().exclude(latitude=None)
    return {
        "counted_at": timezone.now(),
        "simulated": simulated,
        "start": start,
        "latest": latest,
        "tally": summaries.summed(by_site),
        "places": [(site, -(site.latitude or 0), by_site.get(site.pk)) for site in fixed],
        "figures": list(map(drawn, trend_panels(matchups))),
        "late_sites": summaries.late_sites(),
        "late_satellites": summaries.late_satellites(),
    }
