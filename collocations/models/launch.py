from django.conf import settings
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.urls import reverse

from collocations import arrays
from collocations.models.site import Site
from collocations.models.tracked import Tracked
from collocations.models.upload import Upload
from sondeval import Sounding


class Launch(Tracked):
    """One sonde's flight, or a model profile. Its facts are those of its sources in force."""

    site = models.ForeignKey(Site, models.PROTECT, related_name="launches")
    launch_time = models.DateTimeField(db_index=True)
    nominal_time = models.BooleanField(help_text="Only the synoptic hour is known.")
    latitude = models.FloatField()
    longitude = models.FloatField()
    instrument = models.CharField(max_length=200, blank=True)
    sonde_type = models.CharField(max_length=40, blank=True)
    direction = models.CharField(max_length=10)
    levels = models.PositiveIntegerField()
    top_pressure_hpa = models.FloatField("top (hPa)")
    warnings = models.JSONField(default=list)
    simulated = models.BooleanField(default=False)
    sounding_sha256 = models.CharField(max_length=64)
    corrections = models.JSONField(default=dict, help_text="What overrides its files.")
    withdrawn = models.BooleanField(default=False, help_text="It counts nowhere.")

    # No footprint outside these bounds can meet the site's criteria.
    reach_km = models.FloatField()
    earliest = models.DateTimeField()
    latest = models.DateTimeField(db_index=True)

    searched_at = models.DateTimeField("Data Store searched", null=True)

    class Meta:
        verbose_name_plural = "launches"
        indexes = [models.Index(fields=["site", "launch_time"], name="launches_of_site")]

    def __str__(self) -> str:
        name = f"{self.site} {self.launch_time:%Y-%m-%d %H:%M} {self.instrument}".strip()
        return name + " (simulated)" * (self.simulated and "simulated" not in name)

    def get_absolute_url(self) -> str:
        return reverse("launch", args=[self.pk])

    @property
    def circle(self) -> tuple[float, float, float]:
        return self.latitude, self.longitude, self.reach_km

    def sounding(self) -> Sounding:
        return arrays.load_sounding(self.sounding_sha256)


class Source(models.Model):
    """What one file says of one launch. It is kept when a better one replaces it."""

    launch = models.ForeignKey(Launch, models.PROTECT, related_name="sources")
    upload = models.ForeignKey(Upload, models.PROTECT, related_name="sources")
    key = models.CharField(max_length=60, help_text="Which of the file's soundings it is.")
    format = models.CharField(max_length=100)
    levels = models.PositiveIntegerField()
    in_force = models.BooleanField(default=False)
    sounding_sha256 = models.CharField(max_length=64)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["upload", "key"], name="source_once")]

    def __str__(self) -> str:
        return f"{self.upload} ({self.format})"


class LaunchChange(models.Model):
    """What a person changed of a launch. ``before`` and ``after`` hold only what differs."""

    class Kind(models.TextChoices):
        CORRECTED = "corrected"
        WITHDRAWN = "withdrawn"
        RESTORED = "restored"
        MERGED = "merged", "Moved by a merge of sites"

    launch = models.ForeignKey(Launch, models.PROTECT, related_name="changes")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT)
    created_at = models.DateTimeField(auto_now_add=True)
    kind = models.CharField(max_length=10, choices=Kind)
    before = models.JSONField(encoder=DjangoJSONEncoder)
    after = models.JSONField(encoder=DjangoJSONEncoder)
    reason = models.TextField(blank=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} by {self.user}"

    def differences(self) -> list[str]:
        def shown(name: str, value: object) -> object:
            if name == "site":
                return Site.objects.filter(pk=str(value)).first() or f"site {value}"
            return str(value).replace("T", " ").removesuffix("Z")

        return [
            f"{name.replace('_', ' ')} from {shown(name, old)} to {shown(name, self.after[name])}"
            for name, old in self.before.items()
            if name != "withdrawn"
        ]
