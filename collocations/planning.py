"""A site's overpasses, from the stored orbital elements, and the launch that would have met one."""

from dataclasses import replace
from datetime import datetime, timedelta
from functools import cached_property

from django.db.models import Max, Min, Q

from collocations.models import ElementSet, Launch, Site
from sondeval import Criteria, Miss, Orbits, Overpass
from sondeval.collocation.overpasses import ONE_LAUNCH, TWO_LAUNCHES, launch_for

#: A pass that may be further out than this says nothing of a past launch.
_USEFUL_ERROR_S = 600
_HALF_DAY = timedelta(hours=12)
#: Misses that another launch time could have mended.
_OF_TIMING = ("no_data", "too_far", "too_late", "too_early", "too_oblique", "wrong_daylight")


class Timetable:
    """One period's passes for any number of sites. The orbits are worked out once."""

    def __init__(self, start: datetime, days: float = 7, *, two_launches: bool = False) -> None:
        self._start, self._days, self._two_launches = start, days, two_launches

    def of(self, site: Site) -> list[Overpass]:
        if site.latitude is None or site.longitude is None:
            return []
        return self.at(site, site.latitude, site.longitude)

    def at(self, site: Site, latitude: float, longitude: float) -> list[Overpass]:
        """Those that the site's limits on angle and daylight allow, ranked among themselves."""
        orbits = self._real or (self._made_up if site.simulated else None)
        if orbits is None:
            return []
        criteria = site.criteria
        leads = TWO_LAUNCHES if self._two_launches else [_lead(criteria)]
        passes = [one for one in orbits.over(latitude, longitude, leads) if _fits(one, criteria)]
        ranks = {old: new for new, old in enumerate(sorted(one.rank for one in passes), 1)}
        return [replace(one, rank=ranks[one.rank]) for one in passes]

    @cached_property
    def _real(self) -> Orbits | None:
        return self._orbits(simulated=False)

    @cached_property
    def _made_up(self) -> Orbits | None:
        return self._orbits(simulated=True)

    def _orbits(self, *, simulated: bool) -> Orbits | None:
        """From the sets of the period, and each satellite's nearest on either side of it."""
        stored = ElementSet.objects.filter(simulated=simulated)
        end = self._start + timedelta(days=self._days)
        spans = stored.values_list("platform").annotate(
            first=Max("epoch", filter=Q(epoch__lt=self._start), default=self._start),
            last=Min("epoch", filter=Q(epoch__gt=end), default=end),
        )
        if not (wanted := [Q(platform=name, epoch__range=span) for name, *span in spans]):
            return None
        sets = [row.elements() for row in stored.filter(Q(*wanted, _connector=Q.OR))]
        return Orbits(sets, self._start, self._days)


def with_advice(miss: Miss, launch: Launch, footprint_time: datetime | None) -> Miss:
    """Adds the launch time that would have had a matchup, where one can be told.

    A footprint that was seen over the site is surer than a prediction, so it goes first.
    """
    criteria = launch.site.criteria
    if miss.code not in _OF_TIMING or launch.sonde_type == "model":
        return miss
    is_overhead = miss.separation and miss.separation.distance_km <= criteria.radius_km
    if footprint_time and is_overhead and miss.code in ("too_late", "too_early"):
        return _advised(miss, launch_for(footprint_time, _lead(criteria)), "that footprint")
    day = Timetable(launch.launch_time - _HALF_DAY, 1)
    passes = day.at(launch.site, launch.latitude, launch.longitude)
    passes = [one for one in passes if one.likely_error_s <= _USEFUL_ERROR_S]
    if not passes:
        return miss
    if timely := [one for one in passes if launch.earliest <= one.time <= launch.latest]:
        names = " and ".join(map(_named, timely))
        return replace(miss, message=f"{miss.message} The launch was in time for {names}.")
    nearest = min(passes, key=lambda one: abs(one.launch_time - launch.launch_time))
    return _advised(miss, nearest.launch_time, _named(nearest))


def _advised(miss: Miss, time: datetime, target: str) -> Miss:
    advice = f"A launch at {time:%H:%M} UTC on {time:%Y-%m-%d} would have met {target}."
    return replace(miss, message=f"{miss.message} {advice}", launch_time=time)


def _named(one: Overpass) -> str:
    return f"{one.platform}'s pass at {one.time:%H:%M}" + " (simulated)" * one.simulated


def _lead(criteria: Criteria) -> timedelta:
    """Shorter than usual where the site's window would not hold the usual one."""
    if criteria.within_flight or criteria.origin == "balloon":
        return ONE_LAUNCH[0]
    return min(ONE_LAUNCH[0], timedelta(minutes=max(criteria.window_minutes - 2, 0)))


def _fits(one: Overpass, criteria: Criteria) -> bool:
    steepest = criteria.largest_zenith_angle
    light = "day" if one.solar_zenith_angle < 90 else "night"
    in_view = steepest is None or one.satellite_zenith_angle <= steepest
    return in_view and criteria.daylight in ("any", light)
