"""Bring a launch's matchups into line with its site's criteria, and with the recipes that apply."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from functools import cache
from typing import Any

import numpy as np
from django.db.models import QuerySet
from django.dispatch import Signal

from collocations import arrays, footprints, launches, planning
from collocations.models import Footprint, Granule, Launch, Matchup
from collocations.sites import KM_PER_DEGREE
from core.jobs.locks import exclusive
from sondeval import View
from sondeval.collocation import Miss, collocate, explain_miss
from sondeval.geometry import distance_km
from sondeval.references import recipes
from sondeval.spectra.observations import Views

#: Sent with the new or changed ``matchups``, inside the transaction that wrote them.
matched = Signal()

_ONE_OVERPASS = timedelta(minutes=5)
_COMPANION_KM = 50.0  # a ship's earlier flight is no companion once the ship has moved on
_SEARCH_FOR_MISS = timedelta(hours=12)
_NOT_AT_HAND = (
    "But its data is not at hand: it is still being read, its file has no usable spectrum or "
    "profile there, or the file was deleted before the footprint was wanted."
)


def granules_between(start: datetime, end: datetime) -> QuerySet[Granule]:
    return Granule.objects.filter(start_time__lte=end, end_time__gte=start).select_related("upload")


def companions(launch: Launch) -> list[Launch]:
    span = (
        launch.launch_time - recipes.COMPANION_REACH,
        launch.launch_time + recipes.COMPANION_REACH,
    )
    near = Launch.objects.filter(site=launch.site_id, launch_time__range=span, withdrawn=False)
    return [
        one
        for one in near.exclude(pk=launch.pk).order_by("launch_time", "sounding_sha256")
        if distance_km(launch.latitude, launch.longitude, one.latitude, one.longitude)
        <= _COMPANION_KM
    ]


def refresh_reach(launch_id: int) -> Launch:
    """For the site's criteria as they are now."""
    with exclusive("launches"):
        launch = Launch.objects.select_related("site__network").get(pk=launch_id)
        reach = launches.reach(launch, launch.sounding())
        Launch.objects.filter(pk=launch_id).exclude(**reach).update(**reach, searched_at=None)
    return Launch.objects.get(pk=launch_id)


def match(launch_id: int) -> None:
    with exclusive(f"matching {launch_id}"):
        launch = Launch.objects.select_related("site__network").get(pk=launch_id)
        present = {(one.footprint_id, one.recipe): one for one in launch.matchups.all()}
        changed = []
        for footprint, recipe, facts in _wanted(launch):
            matchup = present.pop((footprint.pk, recipe), None)
            matchup = matchup or Matchup(launch=launch, footprint=footprint, recipe=recipe)
            changed += _apply(matchup, facts)
        for matchup in present.values():
            changed += _apply(matchup, {"withdrawn": True})
        if changed:
            matched.send(Matchup, matchups=changed)


def why_no_matchup(launch: Launch) -> Miss:
    """From every footprint of that half day, kept or not."""
    if launch.withdrawn:
        return Miss("withdrawn", "The launch was withdrawn.")
    granules = granules_between(
        launch.earliest - _SEARCH_FOR_MISS, launch.latest + _SEARCH_FOR_MISS
    )
    sounding, criteria = launch.sounding(), launch.site.criteria
    nearest = [Views.of(View(launch.launch_time, 0, 0, 0)).select(np.array([False]))]
    for granule in granules:  # one at a time, as a day has millions of footprints
        views = arrays.load_views(granule.views_sha256)
        if (row := explain_miss(sounding, views, criteria).row) is not None:
            nearest.append(views.select(np.array([row])))
    miss = explain_miss(sounding, views := Views.join(nearest), criteria)
    if miss.code != "matched":
        seen_at = None if miss.row is None else views[miss.row].time
        return planning.with_advice(miss, launch, seen_at)
    return replace(miss, code="no_data", message=f"{miss.message} {_NOT_AT_HAND}")


def _apply(matchup: Matchup, facts: dict[str, Any]) -> list[Matchup]:
    """The matchup, if that changed it."""
    if matchup.pk and all(getattr(matchup, name) == value for name, value in facts.items()):
        return []
    for name, value in facts.items():
        setattr(matchup, name, value)
    matchup.save()
    return [matchup]


def _wanted(launch: Launch) -> Iterator[tuple[Footprint, str, dict[str, Any]]]:
    overpasses = [] if launch.withdrawn else _overpasses(launch)
    if not overpasses:
        return
    sounding, others = (
        launch.sounding(),
        cache(lambda: [one.sounding() for one in companions(launch)]),
    )
    for overpass in overpasses:
        rows = collocate(sounding, footprints.views_of(overpass), launch.site.criteria)
        chosen = [(overpass[row], separation) for row, separation in rows]
        if not chosen:
            continue
        # To the minute, so that a neighbouring footprint that comes later changes nothing.
        time = chosen[0][0].time.replace(second=0, microsecond=0)
        for recipe, reference in recipes.references(sounding, time, others()).items():
            if recipe in launch.site.skipped_recipes:
                continue
            sha256 = arrays.save_sounding(reference)
            for footprint, separation in chosen:
                yield (
                    footprint,
                    recipe,
                    {
                        "site_id": launch.site_id,
                        "time": footprint.time,
                        "latitude": footprint.latitude,
                        "longitude": footprint.longitude,
                        "instrument": footprint.granule.instrument,
                        "platform": footprint.granule.platform,
                        "distance_km": separation.distance_km,
                        "time_offset_s": separation.time_offset_s,
                        "simulated": reference.simulated or footprint.granule.simulated,
                        "withdrawn": False,
                        "sounding_sha256": sha256,
                        "spectrum_sha256": footprint.spectrum_sha256,
                    },
                )


def _overpasses(launch: Launch) -> list[list[Footprint]]:
    """The footprints within reach, by overpass: "the nearest" is the nearest of each."""
    belt = launch.reach_km / KM_PER_DEGREE
    candidates = Footprint.objects.filter(
        time__range=(launch.earliest, launch.latest),
        latitude__range=(launch.latitude - belt, launch.latitude + belt),
    ).exclude(spectrum_sha256="", retrievals=None)
    found = list(candidates.select_related("granule").order_by("time", "id"))
    north, east = [one.latitude for one in found], [one.longitude for one in found]
    distances = distance_km(launch.latitude, launch.longitude, north, east)
    runs: dict[tuple[bool, str], list[list[Footprint]]] = defaultdict(list)
    for footprint, distance in zip(found, distances, strict=True):
        if distance <= launch.reach_km:
            run = runs[footprint.granule.simulated, footprint.granule.instrument]
            if not run or footprint.time - run[-1][0].time > _ONE_OVERPASS:
                run.append([])
            run[-1].append(footprint)
    return [overpass for run in runs.values() for overpass in run]
