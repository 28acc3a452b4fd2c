"""Go back to stored files for what a new site, launch or overpass needs from them."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta

import numpy as np
from django.db.models import QuerySet

from collocations import arrays, footprints, launches, reading
from collocations.models import Footprint, Granule, Launch, ModelGrid, Site
from core.jobs.locks import exclusive
from sondeval.arrays import Integers
from sondeval.collocation import near_any
from sondeval.geometry import distance_km
from sondeval.references.recipes import COMPANION_REACH
from sondeval.spectra.observations import keep_all

#: Overpasses within one such step share a model profile.
_MODEL_STEP = timedelta(minutes=10)


def launches_during(granule: Granule) -> QuerySet[Launch]:
    return Launch.objects.filter(
        withdrawn=False, earliest__lte=granule.end_time, latest__gte=granule.start_time
    )


def circles_for(granule: Granule) -> list[footprints.Circle]:
    return footprints.site_circles() + [launch.circle for launch in launches_during(granule)]


def missing(granule: Granule, circles: Sequence[footprints.Circle]) -> Integers:
    """The numbers of its footprints that lie in the circles and have not been kept."""
    every = arrays.load_views(granule.views_sha256)
    recorded = list(granule.sightings.values_list("index", flat=True))
    return np.setdiff1d(every.index[near_any(circles)(every)], recorded)


def keep_missing(granule: Granule, circles: Sequence[footprints.Circle]) -> bool:
    """Whether any was. The file is decoded only then, and only if retention has spared it."""
    if granule.upload.deleted_at or not len(wanted := missing(granule, circles)):
        return False
    with reading.opened(granule.upload, lambda views: np.isin(views.index, wanted)) as content:
        kept = footprints.store(content)
    if kept:
        with exclusive("footprints"):
            footprints.record(granule, kept)
            reading.arrived.send(Granule, rows=[granule])
    return bool(kept)


def take_model_profiles(start: datetime, end: datetime) -> None:
    """A model's profile becomes a launch at each site that a sounder passed over then."""
    grids = ModelGrid.objects.filter(
        start_time__lte=end + COMPANION_REACH, end_time__gte=start - COMPANION_REACH
    )
    for grid in grids.select_related("upload"):
        taken = set(grid.upload.sources.values_list("key", flat=True))
        wanted = {one[0]: one for one in _overpasses(grid, start, end) if one[0] not in taken}
        if not wanted:
            continue
        with reading.opened(grid.upload, keep_all) as field:
            for key, site, north, east, time in wanted.values():
                if field.covers(north, east):
                    profile = field.profile(north, east, time, site.altitude_m)
                    sha256 = arrays.save_sounding(profile)
                    with exclusive("launches"):
                        if launch := launches.record(grid.upload, key, profile, sha256, site):
                            reading.arrived.send(Launch, rows=[launch])


def _overpasses(
    grid: ModelGrid, start: datetime, end: datetime
) -> Iterator[tuple[str, Site, float, float, datetime]]:
    start = max(start, grid.start_time - COMPANION_REACH)
    end = min(end, grid.end_time + COMPANION_REACH)
    seen = list(
        Footprint.objects.filter(time__range=(start, end)).values_list(
            "time", "latitude", "longitude"
        )
    )
    if not seen:
        return
    times, north, east = zip(*seen, strict=True)
    belt = {"latitude__range": (grid.south, grid.north)}
    afloat = Launch.objects.filter(
        withdrawn=False, site__latitude=None, earliest__lte=end, latest__gte=start, **belt
    )
    places = [(one.site, one.latitude, one.longitude) for one in afloat]
    places += [
        (one, one.latitude or 0.0, one.longitude or 0.0)
        for one in Site.objects.filter(retired=False, **belt)
    ]
    for site, latitude, longitude in places:
        near = distance_km(latitude, longitude, north, east) <= site.criteria.radius_km
        for row in np.flatnonzero(near):
            steps = round((times[row] - grid.start_time) / _MODEL_STEP)
            time = min(grid.start_time + max(steps, 0) * _MODEL_STEP, grid.end_time)
            yield f"{site.pk} {time:%Y-%m-%dT%H:%M}", site, latitude, longitude, time
