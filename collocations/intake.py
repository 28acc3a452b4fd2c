"""The one door for files, whoever brings them. Nothing is decoded here."""

import tempfile
import time
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from django.contrib.auth.models import User
from django.core.files import File

from collocations import ownership, storage, tasks
from collocations.models import Granule, Upload
from core.jobs import runner
from core.jobs.locks import exclusive
from core.jobs.models import Job
from sondeval.text import printable

#: Some of ``Upload.DETAILS``, by name.
Details = Mapping[str, Any]


def receive(
    content: File, name: str, owner: User | None = None, details: Details | None = None
) -> tuple[Upload, bool]:
    """The upload, and whether it is new. The file is safe before its row exists."""
    sha256 = storage.keep("uploads", content)
    given = {key: value for key, value in (details or {}).items() if value is not None}
    facts = {"name": printable(name)[-255:], "size": content.size, "owner": owner, **given}
    with exclusive(f"upload {sha256}"):
        upload, is_new = Upload.objects.get_or_create(sha256=sha256, defaults=facts)
        if is_new:
            tasks.read_upload.request(upload.pk)
        elif upload.deleted_at:
            storage.keep("uploads", content)  # retention may have struck since the first line
            Upload.objects.filter(pk=upload.pk).update(deleted_at=None)
            tasks.collocate_granule.request_many(
                Granule.objects.filter(upload=upload).values_list("pk")
            )
        elif upload.status == Upload.Status.REFUSED:  # this sender may have the right
            upload.owner = owner
            supply(upload, given)
        elif given and upload.takes_details and (not owner or ownership.may_change(owner, upload)):
            supply(upload, given)
    return upload, is_new


def supply(upload: Upload, details: Details) -> None:
    """Have the file read again, with these details in place of any that it had."""
    with exclusive(f"upload {upload.sha256}"):
        for name in Upload.DETAILS:
            setattr(upload, name, details.get(name))
        upload.status, upload.error = Upload.Status.PENDING, ""
        upload.save()
        _readings(upload).filter(status=Job.Status.FAILED).delete()
        tasks.read_upload.request(upload.pk)


def receive_path(
    path: Path, *, read_now: bool, details: Details | None = None
) -> tuple[Upload, bool]:
    """With ``read_now`` the upload comes back read, by this process if no worker was quicker."""
    with tempfile.TemporaryFile() if path.is_dir() else path.open("rb") as stream:
        name = path.name
        if path.is_dir():
            _pack(path, stream)
            name = f"{path.resolve().name}.zip"
        upload, is_new = receive(File(stream), name, details=details)
    while read_now and (job := _readings(upload).exclude(status=Job.Status.FAILED).first()):
        if not runner.run(job):
            time.sleep(0.1)
            runner.recover_lost()
    upload.refresh_from_db()
    return upload, is_new


def _readings(upload: Upload) -> Any:
    return Job.objects.filter(kind=tasks.read_upload.name, arguments=[upload.pk])


def _pack(folder: Path, stream: Any) -> None:
    """With no dates in it, so that the same folder gives the same bytes."""
    with zipfile.ZipFile(stream, "w") as archive:
        for member in sorted(filter(Path.is_file, folder.iterdir())):
            archive.writestr(zipfile.ZipInfo(printable(member.name)), member.read_bytes())
    stream.flush()
