"""The Celery app: ``celery --app config worker`` and ``celery --app config beat``."""

import os

from celery import Celery, signals

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
# Django's checks would load every page into each worker. A migration runs them anyway.
os.environ.setdefault("CELERY_SKIP_CHECKS", "true")

app = Celery("sondeval")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()


@signals.setup_logging.connect
def _leave_logging_to_django(**signal: object) -> None:
    """While this signal has a receiver, Celery sets up no logging of its own."""
