from typing import Any

from django.db import models


class Record(models.Model):
    """A row that is written once. What would change it is a new row."""

    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise TypeError(f"a saved {self._meta.verbose_name} is never edited")
        super().save(*args, **kwargs)
