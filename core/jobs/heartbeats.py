"""Workers and beat note in the database that they are running."""

import socket
import threading
import time
from contextlib import suppress
from datetime import timedelta

from django.conf import settings
from django.db import Error, connection
from django.db.models import QuerySet
from django.utils import timezone

from core.jobs.models import Heartbeat

ROLES = ("worker", "beat")


def start(role: str) -> None:
    def keep_beating() -> None:
        while True:
            with suppress(Error):
                record(role)
            connection.close()
            time.sleep(settings.JOB_SILENCE_SECONDS / 6)

    threading.Thread(target=keep_beating, daemon=True).start()


def record(role: str) -> None:
    beat = Heartbeat(role=role, host=socket.gethostname(), at=timezone.now())
    Heartbeat.objects.bulk_create(
        [beat], update_conflicts=True, unique_fields=["role", "host"], update_fields=["at"]
    )


def recent(role: str) -> QuerySet[Heartbeat]:
    since = timezone.now() - timedelta(seconds=settings.JOB_SILENCE_SECONDS)
    return Heartbeat.objects.filter(role=role, at__gte=since)
