"""Read a stored file again with today's readers, and mend what earlier ones made of it.

Only what differs is replaced, since a changed profile is assessed anew and sets its review aside.
"""

from contextlib import suppress
from dataclasses import replace
from datetime import datetime

import numpy as np
from django.db.models import QuerySet

from collocations import arrays, footprints, launches, ownership, reading
from collocations.models import Granule, Launch, Source, Upload
from core.jobs.locks import exclusive
from sondeval import InputError, Sounding, Soundings
from sondeval.profiles.flights import NOMINAL_TOLERANCE
from sondeval.text import counted, printable

_FACTS = ("launch_time", "latitude", "longitude", "direction", "instrument", "simulated")


def candidates() -> QuerySet[Upload]:
    """Files of soundings or of retrievals that were read, and are still there."""
    kept = Upload.objects.filter(status=Upload.Status.DONE, deleted_at=None, modelgrid=None)
    retrievals = Granule.objects.filter(kind=Granule.Kind.RETRIEVALS).values("upload")
    return kept.filter(pk__in=Source.objects.values("upload")) | kept.filter(pk__in=retrievals)


def reread(upload: Upload) -> None:
    try:
        granule = Granule.objects.filter(upload=upload).first()
        warnings = _retrievals(granule) if granule else _soundings(upload)
    except InputError as error:
        warnings = [f"Today this file would be refused, so do not trust what came of it. {error}."]
    Upload.objects.filter(pk=upload.pk).update(warnings=reading.listed(warnings))


def _retrievals(granule: Granule) -> list[str]:
    wanted = list(granule.sightings.values_list("index", flat=True))
    with reading.opened(granule.upload, lambda views: np.isin(views.index, wanted)) as content:
        kept = footprints.store(content)
    with exclusive("footprints"):
        footprints.refresh(granule, kept)
        reading.arrived.send(Granule, rows=[granule])
    return list(content.warnings)


def _soundings(upload: Upload) -> list[str]:
    """They are told by their time: one that was left out before has shifted the others' keys."""
    unclaimed = {
        source: arrays.load_sounding(source.sounding_sha256).launch_time
        for source in upload.sources.all()
    }
    is_alone, total = len(unclaimed) == 1 and not upload.warnings, 0
    with reading.opened(upload, lambda views: np.zeros(len(views), bool)) as content:
        if not isinstance(content, Soundings):
            raise InputError(f"it is read as {content.format}")
        for total, found in enumerate(content.soundings, start=1):
            sounding = launches.placed(found, upload.site)
            source = _claimed(unclaimed, sounding.launch_time)
            if source is None and is_alone and unclaimed:  # its time was among what was misread
                source = unclaimed.popitem()[0]
            with exclusive("launches"), suppress(ownership.NotTheirs):
                launch = _mended(source, sounding) if source else _added(upload, total, sounding)
                reading.arrived.send(Launch, rows=[launch] if launch else [])
        Upload.objects.filter(pk=upload.pk).update(summary=counted(total, "sounding"))
        return list(content.warnings)


def _claimed(unclaimed: dict[Source, datetime | None], time: datetime | None) -> Source | None:
    """The first of the nearest. The next in the file nearly always is it, at the same time."""
    best, nearest = None, NOMINAL_TOLERANCE
    for source, then in unclaimed.items():
        if time and then and abs(time - then) < nearest:
            best, nearest = source, abs(time - then)
            if not nearest:
                break
    if best:
        del unclaimed[best]
    return best


def _added(upload: Upload, number: int, sounding: Sounding) -> Launch | None:
    if reading.missing(sounding):
        return None
    sha256 = arrays.save_sounding(sounding)
    return launches.record(upload, f"{number - 1} {sha256[:12]}", sounding, sha256, upload.site)


def _mended(source: Source, sounding: Sounding) -> Launch | None:
    old = arrays.load_sounding(source.sounding_sha256)
    if sounding.latitude is None or sounding.longitude is None:
        sounding = replace(sounding, latitude=old.latitude, longitude=old.longitude)
    if reading.missing(sounding) or _says_the_same(old, sounding):
        return None
    source.sounding_sha256, source.levels = arrays.save_sounding(sounding), len(sounding.pressure)
    source.format = printable(sounding.format)[:100]
    source.save(update_fields=["sounding_sha256", "levels", "format"])
    launch = Launch.objects.get(sources=source)
    launches.choose(launch)
    return launch


def _says_the_same(old: Sounding, new: Sounding) -> bool:
    return (
        all(getattr(old, name) == getattr(new, name) for name in _FACTS)
        and old.pressure.shape == new.pressure.shape
        and old.columns.keys() == new.columns.keys()
        and all(
            np.allclose(one, new.columns[name], 1e-9, 1e-12, equal_nan=True)
            for name, one in old.columns.items()
        )
    )
