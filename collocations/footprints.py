"""Keep a granule's footprints, and join them to those that other granules told of."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np

from collocations import arrays
from collocations.models import Footprint, Granule, Retrieval, Sighting, Site, Upload
from sondeval import Spectra, View
from sondeval.arrays import finite_or_none
from sondeval.collocation import Criteria, near_any, same_footprint
from sondeval.formats.iasi.registry import IasiProduct
from sondeval.profiles.retrieved import RetrievedProfile
from sondeval.spectra.instruments import IASI
from sondeval.spectra.observations import Keep, Views
from sondeval.text import printable

Circle = tuple[float, float, float]

_USUAL_DRIFT_KM = 150.0  # a balloon that goes further has the granule read again
_CLOCK_MARGIN = timedelta(minutes=1)
_LONG_AGO = datetime.min.replace(tzinfo=UTC)


@dataclass(frozen=True)
class Kept:
    """A footprint whose arrays are stored, and which has no rows yet."""

    index: int
    view: View
    spectrum_sha256: str
    retrievals: Sequence[Retrieval]


def site_circles() -> list[Circle]:
    sites = Site.objects.filter(retired=False).select_related("network")
    return [
        (site.latitude, site.longitude, _keeping_radius(site.criteria))
        for site in sites
        if site.latitude is not None and site.longitude is not None
    ]


def _keeping_radius(criteria: Criteria) -> float:
    return criteria.radius_km + (_USUAL_DRIFT_KM if criteria.origin == "balloon" else 0)


def near_sites() -> Keep:
    """The sites are looked up only if the file turns out to be a sounder's."""
    made: list[Keep] = []

    def keep(views: Views) -> Any:
        made[:] = made or [near_any(site_circles())]
        return made[0](views)

    return keep


def views_of(footprints: Sequence[Footprint]) -> Views:
    return Views.join([Views.of(footprint.view()) for footprint in footprints])


def describe(upload: Upload, content: IasiProduct, every: Views) -> Granule:
    is_spectra = isinstance(content, Spectra)
    return Granule(
        upload=upload,
        kind=Granule.Kind.SPECTRA if is_spectra else Granule.Kind.RETRIEVALS,
        instrument=(content.instrument if isinstance(content, Spectra) else IASI).name,
        platform=printable(content.platform)[:200],
        version=printable(content.version)[:100],
        processed=content.processed,
        start_time=every[int(np.argmin(every.time))].time,
        end_time=every[int(np.argmax(every.time))].time,
        footprints_in_file=content.footprints_in_file,
        channels=len(content.channel) if isinstance(content, Spectra) else 0,
        rebuilt=isinstance(content, Spectra) and content.rebuilt,
        simulated=content.simulated,
        views_sha256=arrays.save_views(every),
    )


def store(content: IasiProduct) -> list[Kept]:
    return [
        Kept(int(index), content.views[row], arrays.save_spectrum(content[row]), ())
        if isinstance(content, Spectra)
        else Kept(int(index), content.views[row], "", list(map(stored_retrieval, content[row])))
        for row, index in enumerate(content.views.index)
    ]


def stored_retrieval(profile: RetrievedProfile) -> Retrieval:
    """The row is not saved yet."""
    return Retrieval(
        product=profile.product,
        version=printable(profile.version)[:100],
        usable=profile.usable,
        flags=list(map(printable, profile.flags)),
        temperature_dofs=finite_or_none(profile.temperature_dofs),
        humidity_dofs=finite_or_none(profile.humidity_dofs),
        temperature_quality=profile.temperature_quality,
        humidity_quality=profile.humidity_quality,
        simulated=profile.simulated,
        profile_sha256=arrays.save_retrieved(profile),
    )


def record(granule: Granule, kept: Iterable[Kept]) -> None:
    """Call it under the lock ``footprints``."""
    recorded = set(granule.sightings.values_list("index", flat=True))
    new = [one for one in kept if one.index not in recorded]
    if not new:
        return
    views = Views.join([Views.of(one.view) for one in new])
    # Overlapping granules may have been joined into one file.
    twins, first_telling = _twins(granule, views), same_footprint(views, views).tolist()
    for row, one in enumerate(new):
        footprint = twins.get(first_telling[row])
        if footprint is None or _is_better(granule, one, footprint):
            footprint = twins[first_telling[row]] = _take(granule, one, footprint or Footprint())
        Sighting.objects.create(
            granule=granule,
            index=one.index,
            footprint=footprint,
            spectrum_sha256=one.spectrum_sha256,
        )
        for retrieval in one.retrievals:
            retrieval.granule, retrieval.inputs = granule, f"{granule.upload.sha256} {one.index}"
            attach(retrieval, footprint)


def refresh(granule: Granule, kept: Iterable[Kept]) -> None:
    """Bring its rows into line with a new reading. Call it under the lock ``footprints``."""
    names = ("usable", "flags", "temperature_quality", "humidity_quality", "profile_sha256")
    for one in kept:
        for footprint in Footprint.objects.filter(granule=granule, index=one.index):
            _take(granule, one, footprint)
        rows = granule.retrievals.filter(inputs=f"{granule.upload.sha256} {one.index}")
        for new in one.retrievals:
            rows.filter(product=new.product).update(**{name: getattr(new, name) for name in names})


def attach(retrieval: Retrieval, footprint: Footprint) -> None:
    """Save it, in force unless the footprint has a later processing of the same product."""
    rivals = footprint.retrievals.filter(product=retrieval.product, in_force=True)
    retrieval.footprint, retrieval.in_force = (
        footprint,
        all(
            _age(rival.granule) <= _age(retrieval.granule)
            for rival in rivals.select_related("granule")
        ),
    )
    if retrieval.in_force:
        rivals.update(in_force=False)
    retrieval.save()


def _twins(granule: Granule, ours: Views) -> dict[int, Footprint]:
    """The known footprints, by their row in ``ours``. Simulated and real ones never join."""
    span = (granule.start_time - _CLOCK_MARGIN, granule.end_time + _CLOCK_MARGIN)
    known = Footprint.objects.filter(
        time__range=span,
        granule__simulated=granule.simulated,
        granule__instrument=granule.instrument,
    )
    others = list(known.exclude(sightings__granule=granule).select_related("granule"))
    if not others:
        return {}
    found = same_footprint(ours, views_of(others))
    return {row: others[twin] for row, twin in enumerate(found) if twin >= 0}


def _age(granule: Granule | None) -> tuple[datetime, int]:
    return (granule.processed or _LONG_AGO, granule.upload_id) if granule else (_LONG_AGO, 0)


def _is_better(granule: Granule, offer: Kept, present: Footprint) -> bool:
    """A spectrum beats none, a sound one a degraded one, more channels fewer, a measured one a
    rebuilt one, and a newer processing an older."""

    def merit(source: Granule, degraded: bool) -> tuple[Any, ...]:
        return source.channels > 0, not degraded, source.channels, not source.rebuilt, _age(source)

    return merit(granule, offer.view.degraded) > merit(present.granule, present.degraded)


def _take(granule: Granule, offer: Kept, footprint: Footprint) -> Footprint:
    facts = vars(offer.view) | {
        "satellite_zenith_angle": finite_or_none(offer.view.satellite_zenith_angle),
        "granule": granule,
        "index": offer.index,
        "spectrum_sha256": offer.spectrum_sha256,
    }
    for name, value in facts.items():
        setattr(footprint, name, value)
    footprint.save()
    return footprint
