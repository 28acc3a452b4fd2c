"""Pages of a list whose length is never counted, since that alone can take a second."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest

_ROWS = 50


class Page(list):
    def __init__(self, rows: QuerySet | Iterator[Any], request: HttpRequest) -> None:
        asked = request.GET.get("page", "")
        self.number = max(int(asked), 1) if asked.isdecimal() and len(asked) < 8 else 1
        start = (self.number - 1) * _ROWS
        end = start + _ROWS + 1
        found = list(islice(rows, start, end) if isinstance(rows, Iterator) else rows[start:end])
        super().__init__(found[:_ROWS])
        self.previous = self.number - 1
        self.next = self.number + 1 if len(found) > _ROWS else 0
