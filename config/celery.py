"""The Celery app: ``celery --app config worker`` and ``celery --app config beat``."""

import os

from celery import Celery, signals

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")

app = Celery("sondeval")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()


@signals.setup_logging.connect
def _leave_logging_to_django(**signal: object) -> None:
    """While this signal has a receiver, Celery sets up no logging of its own."""
