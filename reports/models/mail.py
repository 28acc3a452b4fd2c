from django.conf import settings
from django.db import models
from django.utils import timezone

from collocations.models import Site
from reports.models.report import Report


class Mail(models.Model):
    """One message to one address. It is tried until a server takes it."""

    recipient = models.EmailField()
    subject = models.TextField()
    body = models.TextField()
    report = models.ForeignKey(Report, models.PROTECT, null=True, related_name="mails")
    created_at = models.DateTimeField(auto_now_add=True)
    due_at = models.DateTimeField(default=timezone.now)
    sent_at = models.DateTimeField(null=True, db_index=True)
    attempts = models.PositiveIntegerField(default=0)
    error = models.TextField(blank=True)

    class Meta:
        verbose_name_plural = "mail"
        constraints = [models.UniqueConstraint(fields=["report", "recipient"], name="mailed_once")]

    def __str__(self) -> str:
        return f"{self.subject} to {self.recipient}"


class Subscription(models.Model):
    """Someone who wants mail when a site's results are in."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="subscriptions")
    site = models.ForeignKey(Site, models.CASCADE, related_name="subscriptions")
    told_until = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "site"], name="subscribed_once")]

    def __str__(self) -> str:
        return f"{self.user} follows {self.site}"
