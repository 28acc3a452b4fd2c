from typing import Any

from django.db import models
from django.utils import timezone


class _Stamping(models.QuerySet):
    def update(self, **values: Any) -> int:
        return super().update(**{"changed_at": timezone.now(), **values})


class Tracked(models.Model):
    """A row that says when it last changed, so that other teams can fetch only what is new."""

    changed_at = models.DateTimeField(auto_now=True, db_index=True)

    objects = _Stamping.as_manager()

    class Meta:
        abstract = True
