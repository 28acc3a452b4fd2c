"""``/healthz``, for whatever watches the service."""

import logging
import secrets
from collections.abc import Callable

from celery import current_app
from django.contrib.auth.decorators import login_not_required
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import connection
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from core.jobs import heartbeats

logger = logging.getLogger(__name__)


def _database() -> bool:
    with connection.cursor() as cursor:
        cursor.execute("SELECT 1")
    return True


def _storage() -> bool:
    word = secrets.token_hex(8)
    name = default_storage.save(f"health/{word}", ContentFile(word.encode()))
    try:
        with default_storage.open(name) as stream:
            return stream.read() == word.encode()
    finally:
        default_storage.delete(name)


def _broker() -> bool:
    with current_app.connection_for_write() as broker:
        return broker.ensure_connection(max_retries=0).connected


_CHECKS: dict[str, Callable[[], bool]] = {
    "database": _database,
    "storage": _storage,
    "broker": _broker,
    "worker": lambda: heartbeats.recent("worker").exists(),
    "beat": lambda: heartbeats.recent("beat").exists(),
}


def _passes(name: str) -> bool:
    """The cause goes to the log, since anyone may see the answer."""
    try:
        return _CHECKS[name]()
    except Exception as error:
        logger.warning("The %s is failing: %s", name, error)
        return False


@login_not_required
@never_cache
@require_safe
def healthz(request: HttpRequest) -> JsonResponse:
    checks = {name: _passes(name) for name in _CHECKS}
    if all(checks.values()):
        return JsonResponse({"status": "ok", "checks": checks})
    return JsonResponse({"status": "failing", "checks": checks}, status=503)
