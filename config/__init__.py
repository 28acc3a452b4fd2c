"""Settings, routes, the Celery app and the supervisor. All of it is internal."""

from config.celery import app as celery_app

__all__ = ["celery_app"]
