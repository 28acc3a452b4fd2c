"""Tables as lines of JSON, in a form that is the same for every database."""

import base64
import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date
from itertools import islice
from typing import Any

from django.apps.registry import Apps
from django.db import connection, transaction
from django.db.models import JSONField, Model

#: Logins and heartbeats mean nothing on another machine.
_PASSING = {"sessions.session", "jobs.heartbeat"}
_BATCH = 2000


def tables(apps: Apps) -> dict[str, type[Model]]:
    every = {model._meta.label_lower: model for model in apps.get_models(include_auto_created=True)}
    return {name: every[name] for name in sorted(every.keys() - _PASSING)}


@contextmanager
def snapshot() -> Iterator[None]:
    """One moment's view of every table, which holds up no one who writes."""
    if connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield
        return
    with connection.cursor() as cursor:
        cursor.execute("BEGIN DEFERRED")  # atomic() would take SQLite's one lock for writing
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")


def dump(model: type[Model]) -> Iterator[bytes]:
    rows = model._base_manager.order_by("pk").values(*_columns(model))
    for row in rows.iterator(_BATCH):
        yield json.dumps(row, default=_plain, sort_keys=True).encode() + b"\n"


def load(model: type[Model], lines: Iterable[bytes]) -> int:
    """In SQL, because saving a model would stamp it with the present time."""
    fields, quote = model._meta.concrete_fields, connection.ops.quote_name
    columns = ", ".join(quote(str(field.column)) for field in fields)
    slots = ", ".join(["%s"] * len(fields))
    statement = f"INSERT INTO {quote(model._meta.db_table)} ({columns}) VALUES ({slots})"
    rows, count = map(json.loads, lines), 0
    with connection.cursor() as cursor:
        while batch := list(islice(rows, _BATCH)):
            values = [[_stored(field, row[field.attname]) for field in fields] for row in batch]
            cursor.executemany(statement, values)
            count += len(batch)
    return count


def _columns(model: type[Model]) -> list[str]:
    return [field.attname for field in model._meta.concrete_fields]


def _plain(value: date | bytes | memoryview) -> str:
    return value.isoformat() if isinstance(value, date) else base64.b64encode(value).decode()


def _stored(field: Any, value: Any) -> Any:
    if isinstance(field, JSONField) and value is None and not field.null:
        return field.get_db_prep_value(None, connection)  # JSON's null, and not SQL's
    return field.get_db_prep_save(field.to_python(value), connection)
