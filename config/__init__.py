"""Settings, routes, and what the web server and Celery start from."""

from config.celery import app as celery_app

__all__ = ["celery_app"]
