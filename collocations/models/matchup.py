from django.db import models
from django.urls import reverse

from collocations.models.granule import Footprint
from collocations.models.launch import Launch
from collocations.models.site import Site


class Matchup(models.Model):
    """A launch and a footprint near enough to be tested. Site and time are copied for speed."""

    launch = models.ForeignKey(Launch, models.PROTECT, related_name="matchups")
    footprint = models.ForeignKey(Footprint, models.PROTECT, related_name="matchups")
    site = models.ForeignKey(Site, models.PROTECT, related_name="matchups")
    time = models.DateTimeField("overpass", db_index=True)
    distance_km = models.FloatField("distance (km)")
    time_offset_s = models.FloatField("overpass minus launch (s)")
    simulated = models.BooleanField(default=False)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["launch", "footprint"], name="matchup_once")]

    def __str__(self) -> str:
        return f"Matchup {self.pk}" + " (simulated)" * self.simulated

    def get_absolute_url(self) -> str:
        return reverse("matchup", args=[self.pk])

    @property
    def reference(self) -> str:
        """What is tested against the footprint, in a few words."""
        return self.launch.instrument or "Sonde"

    @property
    def time_offset_minutes(self) -> float:
        return self.time_offset_s / 60
