from typing import Any

from django.core.management.base import BaseCommand, CommandParser
from django.db import transaction

from collocations import intake, rereading, tasks
from collocations.models import Upload
from core.jobs.models import Job
from sondeval.text import counted


class Command(BaseCommand):
    help = "Have stored soundings and retrievals, and the uploads that failed, read again."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--failed", action="store_true", help="only those that failed")

    def handle(self, *args: Any, **options: Any) -> str:
        failed = list(Upload.objects.filter(status=Upload.Status.FAILED))
        for upload in failed:
            intake.supply(upload, {name: getattr(upload, name) for name in Upload.DETAILS})
        read = [] if options["failed"] else list(rereading.candidates().values_list("pk"))
        with transaction.atomic():
            tasks.reread_upload.request_many(read, Job.Priority.REPROCESSING)
        return f"The workers will read {counted(len(failed) + len(read), 'upload')} again."
