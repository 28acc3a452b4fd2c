"""Watched folders. Their files are copied, and never moved or changed."""

import os
import stat
from collections.abc import Iterator
from contextlib import suppress
from datetime import timedelta
from pathlib import Path

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from collocations import intake
from collocations.models import WatchedFile
from core.jobs.models import Job
from core.jobs.registry import job, routine
from sondeval import InputError
from sondeval.formats.iasi._support import eps

_UNFINISHED = (".part", ".partial", ".filepart", ".crdownload", ".tmp", ".temp", "~")
_STALLED = timedelta(hours=1)


def _pause() -> timedelta | None:
    return (
        timedelta(seconds=settings.WATCH_SETTLE_SECONDS / 2) if settings.WATCHED_FOLDERS else None
    )


@routine("poll_folders", every=_pause)
def poll_folders() -> None:
    """A file is taken once it has stood unchanged for a while, by our clock and not its own."""
    absent = [folder for folder in settings.WATCHED_FOLDERS if not Path(folder).is_dir()]
    stamps = {bytes(path): stamp for path in _files() if (stamp := _stamp(path))}
    known = {bytes(row.path): row for row in WatchedFile.objects.all()}
    now = timezone.now()
    for path, stamp in stamps.items():
        row = known.pop(path, None) or WatchedFile(path=path)
        if row.stamp != stamp:
            row.stamp, row.unchanged_since, row.taken = stamp, now, False
            row.save()
        elif not row.taken and _has_settled(Path(os.fsdecode(path)), now - row.unchanged_since):
            with transaction.atomic():
                WatchedFile.objects.filter(pk=row.pk).update(taken=True)
                take_file.request(row.pk, priority=Job.Priority.ROUTINE)
    if absent:  # perhaps a mount is away, so nothing is forgotten
        raise InputError("the watched folder is not there", absent[0])
    for row in known.values():
        row.delete()


@job("take_file")
def take_file(watched_id: int) -> None:
    for row in WatchedFile.objects.filter(pk=watched_id):
        path = Path(os.fsdecode(bytes(row.path)))
        if _stamp(path) == row.stamp:  # else a later poll starts the wait again
            intake.receive_path(path, read_now=False)


def _has_settled(path: Path, unchanged: timedelta) -> bool:
    """A native product tells its own size, so a transfer that has stalled can be known."""
    wait = timedelta(seconds=settings.WATCH_SETTLE_SECONDS)
    with suppress(OSError):  # taking it will report that
        if unchanged >= wait and eps.is_unfinished(path):
            wait = max(wait, _STALLED)
    return unchanged >= wait


def _files() -> Iterator[Path]:
    for folder in settings.WATCHED_FOLDERS:
        for parent, folders, names in os.walk(folder):
            folders[:] = [name for name in folders if not name.startswith(".")]
            for name in sorted(names):
                if not name.startswith(".") and not name.lower().endswith(_UNFINISHED):
                    yield Path(parent, name)


def _stamp(path: Path) -> str | None:
    """None for what is gone, or no plain file. A link could lead to anything on the machine."""
    try:
        status = path.lstat()
    except OSError:
        return None
    return f"{status.st_size} {status.st_mtime_ns}" if stat.S_ISREG(status.st_mode) else None
