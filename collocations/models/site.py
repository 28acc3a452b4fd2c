from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse

from collocations.models.tracked import Tracked
from sondeval import InputError
from sondeval.collocation import PRESETS, Criteria

LATITUDE = [MinValueValidator(-90), MaxValueValidator(90)]
LONGITUDE = [MinValueValidator(-180), MaxValueValidator(180)]


def _presets() -> list[tuple[str, str]]:
    return [(name, name) for name in PRESETS]


class Collocating(models.Model):
    """Says which footprints are tested against a launch: a preset, and changes to it."""

    name = models.CharField(max_length=200)
    preset = models.CharField(max_length=50, blank=True, choices=_presets)
    criteria_changes = models.JSONField(
        default=dict, blank=True, help_text='Such as {"radius_km": 25, "window_minutes": 30}.'
    )

    class Meta:
        abstract = True
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    @property
    def criteria(self) -> Criteria:
        base = PRESETS[self.preset].settings() if self.preset else self._inherited()
        return Criteria.from_settings(base | (self.criteria_changes or {}))

    def _inherited(self) -> dict[str, Any]:
        return {}

    def clean(self) -> None:
        self.criteria_changes = self.criteria_changes or {}
        try:
            if not isinstance(self.criteria_changes, dict):
                raise InputError("give settings by name, between braces")
            _ = self.criteria
        except InputError as error:
            raise ValidationError({"criteria_changes": str(error)}) from error


class Network(Collocating):
    """Sites that share their criteria."""


class Site(Collocating, Tracked):
    """Where sondes are launched. A ship or a mobile station has no position."""

    network = models.ForeignKey(Network, models.PROTECT, null=True, blank=True)
    latitude = models.FloatField(null=True, blank=True, validators=LATITUDE)
    longitude = models.FloatField(null=True, blank=True, validators=LONGITUDE)
    altitude_m = models.FloatField("altitude (m)", null=True, blank=True)
    simulated = models.BooleanField(default=False, help_text="No real launch joins such a site.")
    retired = models.BooleanField(
        default=False, help_text="It leaves the lists and takes no uploads; its launches stay."
    )
    merged_into = models.ForeignKey("self", models.PROTECT, null=True, editable=False)
    operators = models.ManyToManyField(settings.AUTH_USER_MODEL, blank=True, related_name="sites")
    skipped_recipes = models.JSONField(default=list, blank=True)
    surface = models.CharField(max_length=20, blank=True)
    emissivity_sha256 = models.CharField(max_length=64, blank=True, editable=False)
    coefficients_sha256 = models.CharField(max_length=64, blank=True, editable=False)

    def get_absolute_url(self) -> str:
        return reverse("site", args=[self.pk])

    @property
    def mobile(self) -> bool:
        return self.latitude is None

    @property
    def setup(self) -> str:
        """The site's own choices for the forward model, as an assessment records them."""
        choices = {
            "surface": self.surface,
            "emissivity": self.emissivity_sha256,
            "coefficients": self.coefficients_sha256,
        }
        return " ".join(f"{name}={value}" for name, value in choices.items() if value)

    def _inherited(self) -> dict[str, Any]:
        return self.network.criteria.settings() if self.network else {}

    def clean(self) -> None:
        super().clean()
        if self.merged_into and not self.retired:
            raise ValidationError({"retired": f"This site was merged into {self.merged_into}."})
        if (self.latitude is None) != (self.longitude is None):
            raise ValidationError("Give both latitude and longitude, or neither for a mobile site.")


class SiteIdentifier(models.Model):
    """A WMO number, GRUAN code, IGRA identifier or call sign."""

    site = models.ForeignKey(Site, models.CASCADE, related_name="identifiers")
    code = models.CharField(max_length=40, unique=True)

    def __str__(self) -> str:
        return self.code

    def clean(self) -> None:
        self.code = self.code.upper()
