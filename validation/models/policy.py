from typing import Any

from django.conf import settings as django_settings
from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone

import sondeval
from validation.models.record import Record


def default_settings() -> dict[str, Any]:
    return sondeval.Policy().settings()


class Policy(Record):
    """One version of the test's settings. The one adopted last is in force."""

    version = models.PositiveIntegerField(unique=True, editable=False)
    settings = models.JSONField(default=default_settings)
    note = models.TextField(help_text="Why this version is needed.")
    author = models.ForeignKey(
        django_settings.AUTH_USER_MODEL, models.PROTECT, null=True, editable=False
    )
    adopted_at = models.DateTimeField(null=True, editable=False)
    adopted_by = models.ForeignKey(
        django_settings.AUTH_USER_MODEL, models.PROTECT, null=True, editable=False, related_name="+"
    )

    class Meta:
        verbose_name_plural = "policies"

    def __str__(self) -> str:
        return f"Policy {self.version}"

    @classmethod
    def in_force(cls) -> "Policy":
        first = {"note": "The defaults.", "adopted_at": timezone.now()}
        adopted = cls.objects.exclude(adopted_at=None).order_by("adopted_at")
        return adopted.last() or cls.objects.get_or_create(version=1, defaults=first)[0]

    def clean(self) -> None:
        """Every setting is written out, so that a later release's defaults change nothing."""
        try:
            self.settings = self.rules().settings()
        except sondeval.InputError as error:
            raise ValidationError({"settings": str(error)}) from error

    def rules(self) -> sondeval.Policy:
        return sondeval.Policy.from_settings(self.settings)
