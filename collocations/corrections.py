"""Correct, withdraw or restore a launch. Each change is kept, and the launch is matched again."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime, timedelta
from typing import Any

from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied, ValidationError
from django.utils import timezone

from collocations import launches, matching, ownership, sites, tasks
from collocations.models import Launch, LaunchChange, Site, Upload
from core.jobs.locks import exclusive
from sondeval.geometry import distance_km

_FIRST_YEAR = 1900
_CLOCK_SLACK = timedelta(days=1)


def correct(
    launch: Launch,
    user: User,
    reason: str = "",
    *,
    launch_time: datetime | None = None,
    latitude: float | None = None,
    longitude: float | None = None,
    site: Site | None = None,
) -> None:
    """What is left out, or is as it was, stays. A correction outlasts later files of the flight."""
    with _change(launch, user, LaunchChange.Kind.CORRECTED, reason):
        if launch.withdrawn:
            raise ValidationError("This launch is withdrawn. Restore it first.")
        if launch_time and launch_time != launch.launch_time:
            _check_time(launch_time, launch)
            launch.corrections["launch_time"] = launch_time.isoformat()
        old = launch.latitude, launch.longitude
        place = (
            old[0] if latitude is None else latitude,
            old[1] if longitude is None else longitude,
        )
        if not (abs(place[0]) <= 90 and abs(place[1]) <= 180):
            raise ValidationError("That is no latitude and longitude.")
        site = site or launch.site
        if site == launch.site and place != old:
            site = _site_at(place, launch, user)
        elif site != launch.site and place == old:
            place = _place_at(site, launch)
        if site != launch.site and not ownership.sites_of(user).filter(pk=site.pk).exists():
            raise PermissionDenied(f"You are not an operator of {site}.")
        if site.simulated and not launch.simulated and site != launch.site:
            raise ValidationError({"site": "A real launch cannot join a simulated site."})
        if place != old:
            launch.corrections |= {"latitude": place[0], "longitude": place[1]}
        launch.site = site
        launches.choose(launch)
        _check_no_twin(launch)


def withdraw(launch: Launch, user: User, reason: str = "") -> None:
    with _change(launch, user, LaunchChange.Kind.WITHDRAWN, reason):
        launch.withdrawn = True


def restore(launch: Launch, user: User, reason: str = "") -> None:
    with _change(launch, user, LaunchChange.Kind.RESTORED, reason):
        launch.withdrawn = False
        _check_no_twin(launch)


@contextmanager
def _change(launch: Launch, user: User, kind: str, reason: str) -> Iterator[None]:
    """One that changes nothing leaves no record, so a request may be sent twice."""
    with exclusive("launches"):
        launch.refresh_from_db()
        if not ownership.may_correct(user, launch):
            raise PermissionDenied(f"You are not an operator of {launch.site}.")
        before, neighbours = _facts(launch), matching.companions(launch)
        yield
        after = _facts(launch)
        if changed := [name for name in before if before[name] != after[name]]:
            launch.searched_at = None
            launch.save()
            LaunchChange.objects.create(
                launch=launch,
                user=user,
                kind=kind,
                reason=reason,
                before={name: before[name] for name in changed},
                after={name: after[name] for name in changed},
            )
            # Its old neighbours' references may have been made with it.
            tasks.collocate_launch.request_many([one.pk] for one in (launch, *neighbours))


def _facts(launch: Launch) -> dict[str, Any]:
    return {
        "launch_time": launch.launch_time,
        "latitude": launch.latitude,
        "longitude": launch.longitude,
        "site": launch.site_id,
        "withdrawn": launch.withdrawn,
    }


def _check_time(time: datetime, launch: Launch) -> None:
    is_flown = not launch.simulated and launch.sonde_type != "model"
    latest = timezone.now() + _CLOCK_SLACK * (1 if is_flown else 36500)
    if time.year < _FIRST_YEAR or time > latest:
        raise ValidationError({"launch_time": f"This is before {_FIRST_YEAR}, or in the future."})


def _site_at(place: tuple[float, float], launch: Launch, user: User) -> Site:
    """A launch that is moved onto another of the user's sites joins it."""
    if launch.site.mobile:
        return launch.site
    theirs = ownership.sites_of(user).filter(simulated__in={False, launch.simulated})
    if sites.nearest(Site.objects.filter(pk=launch.site_id), *place):
        return launch.site
    return sites.nearest(theirs, *place) or launch.site


def _place_at(site: Site, launch: Launch) -> tuple[float, float]:
    """A launch that only had its old site's position takes the new one's."""
    old = launch.latitude, launch.longitude
    if site.latitude is None or site.longitude is None:
        return old
    is_far = distance_km(*old, site.latitude, site.longitude) > sites.SAME_PLACE_KM
    was_borrowed = old == (launch.site.latitude, launch.site.longitude)
    return (site.latitude, site.longitude) if is_far and was_borrowed else old


def _check_no_twin(launch: Launch) -> None:
    if twin := launches.launch_of(launch.sounding(), other_than=launch):
        raise ValidationError(
            f"That flight is here already, as launch {twin.pk} ({twin}), and would count twice. "
            "Withdraw one of the two instead."
        )


def unused_details(upload: Upload, details: Mapping[str, Any]) -> str:
    """What to tell someone who sends a file again with another time, position or site."""
    given = {name: value for name, value in details.items() if value is not None}
    differs = any(getattr(upload, name) != value for name, value in given.items())
    if not (launch := Launch.objects.filter(sources__upload=upload).first()):
        return "The details that you gave now were not used." * differs
    if launch.withdrawn:
        return "Its launch was withdrawn. To bring it back, restore it on the launch's page."
    return differs * (
        "The time, position or site that you gave now was not used. "
        "To change it, correct the launch on the launch's page."
    )
