"""Which of a granule's footprints to keep: those near a site, or near a launch of that time."""

from collections.abc import Sequence
from datetime import datetime, timedelta

import numpy as np
from django.db.models import QuerySet

from collocations import arrays, storage
from collocations.models import Footprint, Granule, Launch, Site
from collocations.models.site import WIDEST_WINDOW_MINUTES
from sondeval import Spectra, read_spectra
from sondeval.methods.collocation import near_any
from sondeval.spectra.observations import Keep


def near_sites() -> Keep:
    return near_any(list(Site.objects.values_list("latitude", "longitude", "radius_km")))


def launches_during(start: datetime, end: datetime) -> QuerySet[Launch]:
    """All that any site's window could join to that time."""
    margin = timedelta(minutes=WIDEST_WINDOW_MINUTES)
    launches = Launch.objects.filter(launch_time__range=(start - margin, end + margin))
    return launches.select_related("site")


def stored(granule: Granule, spectra: Spectra) -> list[Footprint]:
    """Store the spectra, and return their rows unsaved."""
    return [
        Footprint(
            granule=granule,
            index=int(index),
            spectrum_sha256=arrays.save_spectrum(spectra[row]),
            **vars(spectra.views[row]),
        )
        for row, index in enumerate(spectra.views.index)
    ]


def record(rows: Sequence[Footprint]) -> None:
    Footprint.objects.bulk_create(rows, ignore_conflicts=True, batch_size=1000)


def keep_missing(granule: Granule) -> None:
    """Decode the file again only if a launch needs a footprint that was not kept."""
    launches = launches_during(granule.start_time, granule.end_time)
    circles = list(launches.values_list("latitude", "longitude", "site__radius_km").distinct())
    every = arrays.load_views(granule.views_sha256)
    kept = list(granule.footprints.values_list("index", flat=True))
    missing = np.setdiff1d(every.index[near_any(circles)(every)], kept)
    if len(missing):
        with storage.local_path("uploads", granule.upload.sha256) as path:
            record(stored(granule, read_spectra(path, lambda views: np.isin(views.index, missing))))
