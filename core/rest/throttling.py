"""The limit on each user's requests."""

import time
from typing import Any

from django.conf import settings
from django.core.cache import cache
from redis import RedisError
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle


class PerMinute(BaseThrottle):
    """One counter for each user and clock minute, which processes can raise without a race."""

    def allow_request(self, request: Request, view: Any) -> bool:
        key = f"requests-{request.user.pk}-{time.time() // 60:.0f}"
        try:
            cache.add(key, 0, timeout=120)
            return cache.incr(key) <= settings.API_REQUESTS_A_MINUTE
        except (RedisError, ValueError):  # reading must not stop because the broker has
            return True

    def wait(self) -> float:
        return 60 - time.time() % 60
