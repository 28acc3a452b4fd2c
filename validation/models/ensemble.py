from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils import timezone

from collocations.models import Network, Recipe, Site
from collocations.models.granule import SOUNDERS
from collocations.models.tracked import Tracked
from core.jobs import schedules
from sondeval.collocation.platforms import PLATFORMS
from sondeval.profiles.retrieved import PRODUCTS
from sondeval.statistics.analysis import FILLS, SPLITS
from validation.models.assessment import DECISIONS_IN_FORCE


def products() -> list[tuple[str, str]]:
    return [(name, name) for name in PRODUCTS]


def fills() -> list[tuple[str, str]]:
    return list(FILLS.items())


def validate_splits(splits: Any) -> None:
    if not isinstance(splits, list) or not all(one in list(SPLITS) for one in splits):
        raise ValidationError(f"Splits are a list of any of {', '.join(SPLITS)}.")


class Ensemble(models.Model):
    """A saved selection of matchups. A field that is left empty selects all."""

    class Season(models.TextChoices):
        DJF = "DJF", "December to February"
        MAM = "MAM", "March to May"
        JJA = "JJA", "June to August"
        SON = "SON", "September to November"

    name = models.CharField(max_length=200, unique=True)
    sites = models.ManyToManyField(Site, blank=True)
    network = models.ForeignKey(Network, models.PROTECT, null=True, blank=True)
    first_day = models.DateField(null=True, blank=True)
    last_day = models.DateField(null=True, blank=True)
    rolling_days = models.PositiveSmallIntegerField(
        null=True, blank=True, help_text="So many days back from each run, in place of fixed days."
    )
    instrument = models.CharField(
        "sounder",
        max_length=10,
        blank=True,
        choices=SOUNDERS,
        default="IASI",
        help_text="Empty: IASI and CrIS pooled.",
    )
    platform = models.CharField(
        "satellite", max_length=200, blank=True, help_text="Such as Metop-B."
    )
    product = models.CharField(max_length=50, default="sondeval", choices=products)
    version = models.CharField(max_length=100, blank=True, help_text="Empty: the latest processed.")
    worst_temperature_quality = models.FloatField(
        null=True, blank=True, help_text="EUMETSAT's indicator, of which smaller is better."
    )
    worst_humidity_quality = models.FloatField(
        null=True, blank=True, help_text="With either limit, a retrieval that has none is left out."
    )
    other_product = models.CharField(
        max_length=50, blank=True, choices=products, help_text="Empty: the same product."
    )
    other_version = models.CharField(
        max_length=100, blank=True, help_text="With neither of these, nothing is compared."
    )
    sonde_type = models.CharField(max_length=40, blank=True, help_text="Such as RS41.")
    recipe = models.CharField(
        max_length=20, blank=True, choices=Recipe, help_text="Empty: each footprint's best sonde."
    )
    daylight = models.CharField(
        max_length=5, blank=True, choices=[("day", "day"), ("night", "night")]
    )
    season = models.CharField(max_length=3, blank=True, choices=Season)
    decision = models.CharField(max_length=12, blank=True, choices=DECISIONS_IN_FORCE)
    simulated = models.BooleanField(
        default=False, help_text="Simulated matchups, and no real ones."
    )
    splits = models.JSONField("split by", default=list, blank=True, validators=[validate_splits])
    fill = models.CharField(
        max_length=10,
        default="best",
        choices=fills,
        help_text="What stands in where a sonde did not measure.",
    )

    schedule = models.CharField(
        max_length=100, blank=True, validators=[schedules.validate], help_text=schedules.HELP
    )
    created_at = models.DateTimeField(default=timezone.now, editable=False)

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name + " (simulated)" * (
            self.simulated and "simulated" not in self.name.lower()
        )

    def get_absolute_url(self) -> str:
        return reverse("ensemble", args=[self.pk])

    def clean(self) -> None:
        if self.rolling_days and (self.first_day or self.last_day):
            raise ValidationError("A period is either fixed or rolling.")
        if self.first_day and self.last_day and self.first_day > self.last_day:
            raise ValidationError("The last day is before the first.")
        for name, platform in PLATFORMS.items():
            if name.lower() == self.platform.lower() and self.instrument not in (
                "",
                platform.instrument,
            ):
                raise ValidationError(f"{name} carries {platform.instrument}; choose that sounder.")
        other = self.other_product or self.product, self.other_version
        if (self.other_product or self.other_version) and other == (self.product, self.version):
            raise ValidationError("The product would be compared with itself.")


class EnsembleRun(Tracked):
    """One computation. Its members are frozen when it starts, and nothing changes once it ends."""

    class Status(models.TextChoices):
        PENDING = "pending"
        RUNNING = "running"
        DONE = "done"
        CANCELLED = "cancelled"
        FAILED = "failed"

    #: A report makes runs that belong to no saved ensemble.
    ensemble = models.ForeignKey(Ensemble, models.PROTECT, null=True, related_name="runs")
    requested_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True)
    scheduled_for = models.DateTimeField(null=True)
    reproduces = models.ForeignKey("self", models.PROTECT, null=True, related_name="reproductions")
    created_at = models.DateTimeField(auto_now_add=True)
    finished_at = models.DateTimeField(null=True)

    status = models.CharField(max_length=10, choices=Status, default=Status.PENDING)
    progress = models.FloatField(default=0)
    stage = models.CharField(max_length=100, blank=True)
    error = models.TextField(blank=True)

    selection = models.JSONField()
    seed = models.PositiveIntegerField(default=0)
    members_sha256 = models.CharField(max_length=64, blank=True)
    versions = models.JSONField(default=dict)
    matchups = models.PositiveIntegerField(default=0)
    launches = models.PositiveIntegerField(default=0)
    findings = models.JSONField(default=list)
    drift_flags = models.JSONField(default=list)
    #: Hashes by name: ``temperature-kernel``, ``water_vapour-pairs``, ``radiance`` and so on.
    files = models.JSONField(default=dict)

    class Meta:
        verbose_name = "run"
        constraints = [
            models.UniqueConstraint(fields=["ensemble", "scheduled_for"], name="scheduled_run_once")
        ]

    def __str__(self) -> str:
        return f"Run {self.pk}" + (f" of {self.ensemble}" if self.ensemble else "")

    def get_absolute_url(self) -> str:
        return reverse("run", args=[self.pk])

    @property
    def simulated(self) -> bool:
        return self.selection["simulated"]

    @property
    def is_active(self) -> bool:
        return self.status in (self.Status.PENDING, self.Status.RUNNING)

    @property
    def versions_in_words(self) -> str:
        versions = self.versions | {"coefficients": [c[:8] for c in self.versions["coefficients"]]}
        names = {"policies": "Policies", "coefficients": "Coefficients", "product": "Product"}
        parts = [
            f"{name}: {', '.join(map(str, versions[key]))}."
            for key, name in names.items()
            if versions[key]
        ]
        return " ".join([f"Computed by sondeval {versions['sondeval']}.", *parts])

    @property
    def results(self) -> dict[str, Any]:
        return {name: sha256 for name, sha256 in self.files.items() if not name.endswith("-pairs")}

    @property
    def is_reproduced(self) -> bool | None:
        """Whether a reproduction gave the same bytes; None for any other run."""
        if self.reproduces is None or self.status != self.Status.DONE:
            return None
        return self.results == self.reproduces.results
