"""Where people land. Operators see their own sites, and everyone else the dashboard."""

from datetime import timedelta
from itertools import islice
from typing import Any, cast

from django.contrib.auth.models import User
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe

from collocations.models import Launch, Site, Upload
from collocations.planning import Timetable
from core.jobs.runner import is_busy
from reports import summaries
from reports.pages.dashboard import dashboard
from reports.pages.launch_lists import answered, latest_first, rows_of
from sondeval import overpass_warnings

_RECENT = timedelta(days=14)
_MOST = 10
_MOST_SITES = 24


@require_safe
def home(request: HttpRequest) -> HttpResponse:
    user = cast(User, request.user)
    if not (sites := user.sites.filter(retired=False).select_related("network")):
        return dashboard(request)
    launches = latest_first(Launch.objects.filter(site__in=sites, withdrawn=False))
    recent = launches.filter(sources__upload__created_at__gte=timezone.now() - _RECENT).distinct()
    context = {
        **_next_passes(list(sites[:_MOST_SITES])),
        "more_sites": max(len(sites) - _MOST_SITES, 0),
        "site_numbers": ",".join(str(site.pk) for site in sites[: _MOST_SITES * 10]),
        "rows": rows_of(list(launches[:_MOST])),
        "stuck": _stuck(user)[:_MOST],
        "faulty": rows_of(list(islice(answered(recent, "reference", "coverage"), _MOST))),
        "late_sites": summaries.late_sites(sites),
        "busy": is_busy(),
    }
    return render(request, "reports/home.html", context)


def _next_passes(sites: list[Site]) -> dict[str, Any]:
    """The next that there is still time to launch for, and the best of the 24 hours from now."""
    now, cards = timezone.now(), []
    timetable = Timetable(now, 4)
    for site in sites:
        ahead = [one for one in timetable.of(site) if one.launch_time > now]
        today = (one for one in ahead if one.time < now + timedelta(days=1))
        best = min(today, key=lambda one: one.rank, default=None)
        cards.append((site, ahead[0] if ahead else None, best))
    shown = (one for _, *passes in cards for one in passes if one)
    return {"cards": cards, "pass_warnings": overpass_warnings(shown)}


def _stuck(user: User) -> QuerySet[Upload]:
    """One that needs details waits for ever. A bad file is mended by another, so it drops off."""
    lately = Q(changed_at__gte=timezone.now() - _RECENT)
    bad = lately & Q(status__in=[Upload.Status.FAILED, Upload.Status.REFUSED])
    theirs = Upload.objects.filter(owner=user).order_by("-id")
    return theirs.filter(bad | Q(status=Upload.Status.NEEDS_DETAILS))
