import re
from datetime import time

from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.db import models
from django.urls import reverse
from django.utils import timezone

from collocations.models import Network, Site
from collocations.models.granule import SOUNDERS
from collocations.models.tracked import Tracked
from core.jobs import schedules
from validation.models import EnsembleRun
from validation.models.ensemble import products


class ReportSchedule(models.Model):
    """Each report covers the time from one scheduled moment to the next."""

    name = models.CharField(max_length=200, unique=True)
    site = models.ForeignKey(Site, models.PROTECT, null=True, blank=True)
    network = models.ForeignKey(
        Network, models.PROTECT, null=True, blank=True, help_text="With neither, all sites."
    )
    instrument = models.CharField(
        "sounder",
        max_length=10,
        blank=True,
        choices=SOUNDERS,
        default="IASI",
        help_text="Empty: IASI and CrIS pooled.",
    )
    product = models.CharField(max_length=50, default="sondeval", choices=products)
    simulated = models.BooleanField(default=False, help_text="Simulated data, and no real data.")
    schedule = models.CharField(
        max_length=100, default="monthly", validators=[schedules.validate], help_text=schedules.HELP
    )
    starts_at = models.DateTimeField(
        default=timezone.now,
        help_text="The first period is the one that holds this time. Past periods are made up.",
    )
    delay_hours = models.PositiveSmallIntegerField(
        default=0, help_text="How long to wait, after a period, for its late data."
    )
    recipients = models.TextField(blank=True, help_text="Email addresses, one a line.")
    active = models.BooleanField(default=True)

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    @property
    def addresses(self) -> list[str]:
        return list(dict.fromkeys(re.findall(r"[^\s,;]+", self.recipients)))

    def site_ids(self) -> list[int] | None:
        if self.network_id:
            return list(Site.objects.filter(network=self.network_id).values_list("pk", flat=True))
        return [self.site_id] if self.site_id else None

    def clean(self) -> None:
        if self.site_id and self.network_id:
            raise ValidationError("Choose a site or a network, not both.")
        for address in self.addresses:
            try:
                validate_email(address)
            except ValidationError as error:
                raise ValidationError({"recipients": f"{address} is no email address."}) from error


class Report(Tracked):
    """One period's report. ``files`` holds hashes by file name, and is empty until it is made."""

    schedule = models.ForeignKey(ReportSchedule, models.PROTECT, related_name="reports")
    title = models.CharField(max_length=220)
    start = models.DateTimeField()
    end = models.DateTimeField()
    simulated = models.BooleanField()
    run = models.OneToOneField(EnsembleRun, models.PROTECT)
    finished_at = models.DateTimeField(null=True)
    error = models.TextField(blank=True)
    findings = models.JSONField(default=list)
    files = models.JSONField(default=dict)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["schedule", "start"], name="report_once")]

    def __str__(self) -> str:
        return f"{self.title}, {self.period}"

    def get_absolute_url(self) -> str:
        return reverse("report", args=[self.pk])

    @property
    def previous(self) -> "Report | None":
        return self.schedule.reports.filter(end=self.start).first()

    @property
    def period(self) -> str:
        if self.start.time() == self.end.time() == time():
            first, last = self.start.date(), (self.end - self.end.resolution).date()
            return f"{first}" if first == last else f"{first} to {last}"
        return f"{self.start:%Y-%m-%d %H:%M} to {self.end:%Y-%m-%d %H:%M} UTC"

    def download_name(self, name: str) -> str:
        """It holds no one's text."""
        return f"sondeval-{self.pk}-{self.start:%Y-%m-%d}{'-simulated' * self.simulated}-{name}"
