"""Decode an upload, and record what it holds."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from collocations import arrays, footprints, sites, storage
from collocations.models import Granule, Launch, Upload
from jobs.locks import exclusive
from sondeval import InputError, Sounding, Soundings, Spectra, read_file
from sondeval._common import Booleans
from sondeval._words import counted, printable
from sondeval.spectra.observations import Views


@dataclass(frozen=True)
class Arrivals:
    launches: Sequence[Launch] = ()
    granules: Sequence[Granule] = ()


@contextmanager
def recorded(upload: Upload) -> Iterator[Arrivals]:
    """The block runs in the transaction that makes the rows, so it commits with them or not at all.

    Decoding and storing arrays are slow, and come before that transaction.
    """
    near_a_site, seen = footprints.near_sites(), []

    def keep(views: Views) -> Booleans:
        seen.append(views.select(views.located))
        return near_a_site(views)

    try:
        with storage.local_path("uploads", upload.sha256) as path:
            content = read_file(path, keep)
    except InputError as error:
        raise InputError(error.cause, upload.name, error.line) from error

    if isinstance(content, Soundings):
        launches = [_launch(upload, *numbered) for numbered in enumerate(content.soundings)]
        with _first_reading(upload, content.format, counted(len(launches), "sounding")) as is_first:
            yield _record_launches(launches, content.soundings) if is_first else Arrivals()
    else:
        granule = _granule(upload, content, Views.join(seen))
        rows = footprints.stored(granule, content)
        summary = counted(content.footprints_in_file, "footprint")
        with _first_reading(upload, content.format, summary, content.warnings) as is_first:
            if is_first:
                granule.save()
                footprints.record(rows)
            yield Arrivals(granules=[granule] if is_first else [])


def record_failure(cause: str, upload_id: int) -> None:
    unread = Upload.objects.filter(pk=upload_id).exclude(status=Upload.Status.DONE)
    for upload in unread:
        message = cause if cause.startswith(upload.name) else f"{upload.name}: {cause}"
        unread.update(status=Upload.Status.FAILED, error=message)


@contextmanager
def _first_reading(
    upload: Upload, format: str, summary: str, warnings: Sequence[str] = ()
) -> Iterator[bool]:
    """One at a time, so that two files from one new station make one site."""
    with exclusive("reading"):
        unread = Upload.objects.filter(pk=upload.pk).exclude(status=Upload.Status.DONE)
        outcome = {"format": format, "summary": summary, "warnings": list(map(printable, warnings))}
        yield bool(unread.update(status=Upload.Status.DONE, error="", **outcome))


def _launch(upload: Upload, index: int, sounding: Sounding) -> Launch:
    place = {key: getattr(sounding, key) for key in ("launch_time", "latitude", "longitude")}
    if missing := [key for key, value in place.items() if value is None]:
        raise InputError(f"the sounding gives no {' and no '.join(missing)}", upload.name)
    return Launch(
        upload=upload,
        index=index,
        **place,
        instrument=printable(sounding.instrument)[:200],
        levels=len(sounding.pressure),
        top_pressure_hpa=sounding.pressure[0],
        warnings=list(map(printable, sounding.warnings)),
        simulated=sounding.simulated,
        sounding_sha256=arrays.save_sounding(sounding),
    )


def _record_launches(launches: Sequence[Launch], soundings: Sequence[Sounding]) -> Arrivals:
    for launch, sounding in zip(launches, soundings, strict=True):
        launch.site = sites.site_for(sounding.station, launch.latitude, launch.longitude)
    return Arrivals(launches=Launch.objects.bulk_create(launches))


def _granule(upload: Upload, spectra: Spectra, views: Views) -> Granule:
    return Granule(
        upload=upload,
        platform=printable(spectra.platform)[:200],
        start_time=views[int(np.argmin(views.time))].time,
        end_time=views[int(np.argmax(views.time))].time,
        footprints_in_file=spectra.footprints_in_file,
        channels=len(spectra.channel),
        simulated=spectra.simulated,
        views_sha256=arrays.save_views(views),
    )
