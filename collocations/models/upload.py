from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse

from collocations.models.site import LATITUDE, LONGITUDE, Site
from collocations.models.tracked import Tracked


class Upload(Tracked):
    """A file, kept byte for byte. The same bytes sent again are the same upload."""

    class Status(models.TextChoices):
        PENDING = "pending"
        DONE = "done"
        NEEDS_DETAILS = "needs_details", "Needs details"
        FAILED = "failed"
        REFUSED = "refused"

    name = models.CharField(max_length=255)
    sha256 = models.CharField("SHA-256", max_length=64, unique=True)
    size = models.BigIntegerField("size (bytes)")
    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True)
    created_at = models.DateTimeField(auto_now_add=True)
    status = models.CharField(max_length=20, choices=Status, default=Status.PENDING)
    format = models.CharField(max_length=100, blank=True)
    summary = models.TextField(blank=True)
    warnings = models.JSONField(default=list)
    error = models.TextField(blank=True)
    deleted_at = models.DateTimeField(null=True, help_text="When retention removed the bytes.")

    # What the sender supplied, for a sounding that does not say.
    site = models.ForeignKey(Site, models.PROTECT, null=True, blank=True)
    launch_time = models.DateTimeField("launch time (UTC)", null=True, blank=True)
    date = models.DateField("date (UTC)", null=True, blank=True)
    latitude = models.FloatField(null=True, blank=True, validators=LATITUDE)
    longitude = models.FloatField(null=True, blank=True, validators=LONGITUDE)

    DETAILS = ("site", "launch_time", "date", "latitude", "longitude")

    class Meta:
        permissions = [("upload_anywhere", "Can upload for every site")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("upload", args=[self.pk])

    @property
    def takes_details(self) -> bool:
        """A failure may have come of the details, of their lack, or of an older reader."""
        return self.status in (self.Status.NEEDS_DETAILS, self.Status.FAILED)

    def clean(self) -> None:
        if (self.latitude is None) != (self.longitude is None):
            raise ValidationError("Give both latitude and longitude, or neither.")
