"""A site's coming overpasses: on its page, and as a calendar to subscribe to."""

from datetime import timedelta
from typing import Any, cast
from urllib.parse import urlencode, urlsplit

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.models import User
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone
from django.utils.crypto import constant_time_compare, salted_hmac
from django.views.decorators.http import require_safe
from icalendar import Calendar, Event

from collocations.models import ElementSet, Site
from collocations.planning import Timetable
from sondeval import Overpass, overpass_warnings


def overpass_context(site: Site, request: HttpRequest) -> dict[str, Any]:
    """For the template ``reports/overpasses.html``."""
    two_launches = _wants_two(request)
    passes = Timetable(timezone.now(), two_launches=two_launches).of(site)
    choice = {"two_launches": "true"} if two_launches else {}
    key = {"key": _key(cast(User, request.user), site.pk)}
    feed = f"{reverse('overpass-calendar', args=[site.pk])}?{urlencode(key | choice)}"
    return {
        "passes": passes,
        "has_elements": ElementSet.objects.filter(simulated=False).exists(),
        "good_rank": max(len(passes) // 5, 1),
        "pass_warnings": overpass_warnings(passes),
        "two_launches": two_launches,
        "calendar_address": request.build_absolute_uri(feed),
        "pass_query": urlencode({"site": site.pk} | choice),
    }


@login_not_required
@require_safe
def calendar(request: HttpRequest, pk: int) -> HttpResponse:
    """A calendar program cannot log in, so its address holds a key that opens only this feed."""
    if not request.user.is_authenticated:
        if "key" not in request.GET:
            return redirect_to_login(request.get_full_path())
        if not _opens(request.GET["key"], pk):
            raise PermissionDenied
    site = get_object_or_404(Site, pk=pk)
    # From yesterday, so that a launch does not leave the calendar while its balloon is still up.
    timetable = Timetable(timezone.now() - timedelta(days=1), 8, two_launches=_wants_two(request))
    feed = Calendar()
    feed.add("prodid", "-//sondeval//overpasses//EN")
    feed.add("version", "2.0")
    feed.add("x-wr-calname", f"Launch times at {site}")
    feed.add("x-published-ttl", "PT12H")
    for one in timetable.of(site):
        for number in range(len(one.launch_times)):
            feed.add_component(_event(site, one, number))
    disposition = {"Content-Disposition": f'inline; filename="overpasses-{site.pk}.ics"'}
    return HttpResponse(feed.to_ical(), "text/calendar; charset=utf-8", headers=disposition)


def _event(site: Site, one: Overpass, number: int) -> Event:
    """From the launch to the overpass."""
    which = f" {number + 1} of 2" if len(one.launch_times) > 1 else ""
    angle, host = f"{one.satellite_zenith_angle:.0f}°", urlsplit(settings.PUBLIC_URL).hostname
    facts = (
        f"{one.platform} ({one.instrument}) passes at {one.time:%H:%M:%S} UTC, {angle} from the "
        "zenith. The smaller that angle, the better."
    )
    event = Event()
    # By the hour, so that newer elements move an event and do not add one.
    event.add("uid", f"{site.pk}-{one.platform}-{one.time:%Y%m%dT%H}-{number}@{host}")
    event.add("dtstamp", timezone.now())
    event.add("dtstart", one.launch_times[number])
    event.add("dtend", max(one.time, one.launch_times[number] + timedelta(minutes=1)))
    title = f"Launch{which} for {one.platform}, {angle}"
    event.add("summary", title + " (simulated)" * one.simulated)
    event.add("description", " ".join([facts, *overpass_warnings([one])]))
    event.add("location", site.name)
    event.add("transp", "TRANSPARENT")
    return event


def _wants_two(request: HttpRequest) -> bool:
    return request.GET.get("two_launches", "").lower() in ("true", "1")


def _key(user: User, site_id: int) -> str:
    """It lapses with the account, and with a change of password."""
    signed = salted_hmac("calendar", f"{user.pk} {site_id} {user.password}", algorithm="sha256")
    return f"{user.pk}-{signed.hexdigest()[:32]}"


def _opens(key: str, site_id: int) -> bool:
    number = key.partition("-")[0]
    if not (number.isdecimal() and len(number) < 10):
        return False
    user = User.objects.filter(pk=int(number), is_active=True).first()
    return user is not None and constant_time_compare(key, _key(user, site_id))
