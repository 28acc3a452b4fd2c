"""Turns at something that no unique constraint can guard."""

import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection, transaction


@contextmanager
def exclusive(*names: str) -> Iterator[None]:
    """A transaction that waits for any other that shares a name with it. SQLite's all do."""
    with transaction.atomic():
        if connection.vendor == "postgresql":
            # All take theirs in one order, so no two can wait for each other.
            keys = sorted({zlib.crc32(name.encode()) for name in names})
            with connection.cursor() as cursor:
                cursor.execute(
                    "SELECT pg_advisory_xact_lock(key) FROM unnest(%s::bigint[]) AS key", [keys]
                )
        yield
