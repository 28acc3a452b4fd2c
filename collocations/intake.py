"""The one door for files, from the page, the API and the command line. Nothing is decoded here."""

import time
from pathlib import Path

from django.contrib.auth.models import User
from django.core.files import File
from django.db import transaction

from collocations import storage, tasks
from collocations.models import Upload
from jobs import runner
from jobs.models import Job
from sondeval._words import printable


def receive(content: File, name: str, owner: User | None = None) -> tuple[Upload, bool]:
    """The upload, and whether it is new. The file is safe before its row exists."""
    sha256 = storage.keep("uploads", content)
    details = {"name": printable(name)[-255:], "size": content.size, "owner": owner}
    with transaction.atomic():
        upload, is_new = Upload.objects.get_or_create(sha256=sha256, defaults=details)
        if is_new:
            tasks.read_upload.request(upload.pk)
    return upload, is_new


def receive_path(path: Path, *, read_now: bool) -> tuple[Upload, bool]:
    """With ``read_now`` the upload comes back read, by this process if no worker was quicker."""
    with path.open("rb") as stream:
        upload, is_new = receive(File(stream), path.name)
    jobs = Job.objects.filter(kind=tasks.read_upload.name, arguments=[upload.pk])
    while read_now and (job := jobs.exclude(status=Job.Status.FAILED).first()):
        if not runner.run(job):
            time.sleep(0.1)
            runner.recover_lost()
    upload.refresh_from_db()
    return upload, is_new
