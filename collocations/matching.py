"""Join launches to the footprints that meet their site's criteria."""

from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta

from django.db.models import QuerySet
from django.dispatch import Signal

from collocations.models import Footprint, Granule, Launch, Matchup
from jobs.locks import exclusive
from sondeval.methods.collocation import Separation

#: Sent with ``matchups``, inside the transaction that creates them.
matched = Signal()

_KM_PER_DEGREE = 111.0  # a little short, so that a belt of latitude errs on the wide side


def _window(launch: Launch) -> tuple[datetime, datetime]:
    reach = timedelta(minutes=launch.site.window_minutes)
    return launch.launch_time - reach, launch.launch_time + reach


def granules_during(launch: Launch) -> QuerySet[Granule]:
    start, end = _window(launch)
    return Granule.objects.filter(start_time__lte=end, end_time__gte=start)


def match(launches: Iterable[Launch]) -> None:
    for launch in launches:
        with exclusive(f"matching {launch.pk}"):
            if matchups := Matchup.objects.bulk_create(_new_matchups(launch)):
                matched.send(Matchup, matchups=matchups)


def _new_matchups(launch: Launch) -> Iterator[Matchup]:
    site, reach = launch.site, launch.site.radius_km / _KM_PER_DEGREE
    candidates = Footprint.objects.filter(
        time__range=_window(launch),
        latitude__range=(launch.latitude - reach, launch.latitude + reach),
    )
    for footprint in candidates.exclude(matchups__launch=launch).select_related("granule"):
        separation = Separation.between(
            (launch.launch_time, launch.latitude, launch.longitude),
            (footprint.time, footprint.latitude, footprint.longitude),
        )
        if separation.within(site.radius_km, site.window_minutes):
            yield Matchup(
                launch=launch,
                footprint=footprint,
                site=site,
                time=footprint.time,
                simulated=launch.simulated or footprint.granule.simulated,
                **vars(separation),
            )
