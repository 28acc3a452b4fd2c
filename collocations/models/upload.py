from django.conf import settings
from django.db import models
from django.urls import reverse


class Upload(models.Model):
    """A file, kept byte for byte. The same bytes sent again are the same upload."""

    class Status(models.TextChoices):
        PENDING = "pending"
        DONE = "done"
        FAILED = "failed"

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

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("upload", args=[self.pk])
