from django.db import models

from validation.models.assessment import Assessment


class Doubt(models.TextChoices):
    NEAR_LIMIT = "near_limit", "Near the limit"
    UNEXPLAINED = "unexplained", "Unexplained"
    AT_ODDS = "at_odds", "At odds with its neighbours"


class QueueEntry(models.Model):
    """An assessment in force that no one has reviewed. Only :mod:`validation.queue` writes it."""

    assessment = models.OneToOneField(
        Assessment, models.CASCADE, primary_key=True, related_name="queue_entry"
    )
    doubts = models.CharField(max_length=60, blank=True, help_text="With spaces between.")
    place = models.FloatField(help_text="The smallest comes first.")

    class Meta:
        indexes = [models.Index(fields=["place", "assessment"], name="doubtful_first")]

    def __str__(self) -> str:
        return ", ".join(Doubt(one).label.lower() for one in self.doubts.split()).capitalize()
