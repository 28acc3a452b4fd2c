"""Decode an upload, and record what it holds.

Rows commit together with the jobs that follow from them, and recording twice changes nothing.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import Any

from django.db import transaction
from django.dispatch import Signal

from collocations import arrays, footprints, launches, ownership, storage
from collocations.models import Granule, Launch, ModelGrid, Upload
from core.jobs.locks import exclusive
from sondeval import InputError, Sounding, Soundings
from sondeval.arrays import Booleans
from sondeval.formats.detect import open_file
from sondeval.formats.known import Known
from sondeval.profiles.model_field import ModelField
from sondeval.spectra.observations import Views
from sondeval.text import counted, printable

#: Sent by the model's class with new or changed ``rows``, inside the transaction that wrote them.
arrived = Signal()

_BATCH = 100
_MOST_WARNINGS = 100


@contextmanager
def opened(upload: Upload, keep: Callable[[Views], Booleans]) -> Iterator[Any]:
    """Errors name the file as its sender does."""
    known = Known(upload.launch_time, upload.date, upload.latitude, upload.longitude)
    with storage.local_path("uploads", upload.sha256) as path:
        try:
            with open_file(path, keep, known) as content:
                yield content
        except InputError as error:
            if isinstance(error.__cause__, OSError) and (error.__cause__.errno or 0) > 0:
                raise error.__cause__ from None  # the storage's fault, and worth another try
            raise InputError(error.cause, upload.name, error.line) from error


def read(upload: Upload) -> None:
    try:
        _read(upload)
    except InputError as error:
        if not isinstance(error.__cause__, ownership.NotTheirs):
            raise
        Upload.objects.filter(pk=upload.pk).update(
            status=Upload.Status.REFUSED, error=printable(str(error))
        )


def _read(upload: Upload) -> None:
    near_a_site, seen = footprints.near_sites(), []

    def keep(views: Views) -> Booleans:
        seen.append(views.select(views.located))
        return near_a_site(views)

    with opened(upload, keep) as content:
        if isinstance(content, Soundings):
            return _read_soundings(upload, content)
        ownership.check_every_site(upload.owner)
        if isinstance(content, ModelField):
            _read_model(upload, content)
        else:
            granule = footprints.describe(upload, content, Views.join(seen))
            kept = footprints.store(content)
            with exclusive("footprints"):
                if not Granule.objects.filter(upload=upload).exists():
                    granule.save()
                    footprints.record(granule, kept)
                    arrived.send(Granule, rows=[granule])
                _finish(upload, content, counted(content.footprints_in_file, "footprint"))


def record_failure(cause: str, upload_id: int) -> None:
    unread = Upload.objects.filter(pk=upload_id).exclude(status=Upload.Status.DONE)
    for upload in unread:
        message = cause if cause.startswith(upload.name) else f"{upload.name}: {cause}"
        unread.update(status=Upload.Status.FAILED, error=message)


def _read_soundings(upload: Upload, content: Soundings) -> None:
    """In batches, so that a station's whole archive needs no more memory than a day of it."""
    numbered = enumerate(launches.placed(one, upload.site) for one in content.soundings)
    total, waiting, lacking = 0, 0, dict[str, None]()
    while batch := list(islice(numbered, _BATCH)):
        total += len(batch)
        ready = [(i, one, arrays.save_sounding(one)) for i, one in batch if not missing(one)]
        waiting += len(batch) - len(ready)
        lacking |= {what: None for _, one in batch for what in missing(one)}
        with exclusive("launches"):
            rows = [
                launches.record(upload, str(i), one, sha256, upload.site)
                for i, one, sha256 in ready
            ]
            arrived.send(Launch, rows=list(filter(None, rows)))
    question = ""
    if waiting:
        who = "the sounding" if total == 1 else f"{waiting} of the {total} soundings"
        question = f"{upload.name}: there is no {' and no '.join(lacking)} for {who}"
    _finish(upload, content, counted(total, "sounding"), question)


def missing(sounding: Sounding) -> list[str]:
    facts = {"launch time": sounding.launch_time, "position": sounding.latitude}
    if sounding.longitude is None:
        facts["position"] = None
    return [what for what, value in facts.items() if value is None]


@transaction.atomic
def _read_model(upload: Upload, field: ModelField) -> None:
    south, north, _, _ = field.bounds
    extent = {"start_time": field.start_time, "end_time": field.end_time}
    grid, _ = ModelGrid.objects.get_or_create(
        upload=upload, defaults=extent | {"south": south, "north": north}
    )
    arrived.send(ModelGrid, rows=[grid])
    _finish(upload, field, "a model's grid")


def listed(warnings: Sequence[str]) -> list[str]:
    more = len(warnings) - _MOST_WARNINGS
    return [*map(printable, warnings[:_MOST_WARNINGS]), *[f"And {more} more."] * (more > 0)]


def _finish(upload: Upload, content: Any, summary: str, question: str = "") -> None:
    Upload.objects.filter(pk=upload.pk).update(
        status=Upload.Status.NEEDS_DETAILS if question else Upload.Status.DONE,
        format=content.format[:100],
        summary=summary,
        warnings=listed(getattr(content, "warnings", ())),
        error=question,
    )
