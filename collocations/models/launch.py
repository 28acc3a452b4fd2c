from django.db import models

from collocations import arrays
from collocations.models.site import Site
from collocations.models.upload import Upload
from sondeval import Sounding


class Launch(models.Model):
    """One flight, or one model profile that stands in for a flight."""

    site = models.ForeignKey(Site, models.PROTECT, related_name="launches")
    upload = models.ForeignKey(Upload, models.PROTECT, related_name="launches")
    index = models.PositiveIntegerField(help_text="Its place in the file, counted from 0.")
    launch_time = models.DateTimeField(db_index=True)
    latitude = models.FloatField()
    longitude = models.FloatField()
    instrument = models.CharField(max_length=200, blank=True)
    levels = models.PositiveIntegerField()
    top_pressure_hpa = models.FloatField("top (hPa)")
    warnings = models.JSONField(default=list)
    simulated = models.BooleanField(default=False)
    sounding_sha256 = models.CharField(max_length=64)

    class Meta:
        verbose_name_plural = "launches"
        constraints = [models.UniqueConstraint(fields=["upload", "index"], name="launch_once")]

    def __str__(self) -> str:
        name = f"{self.site} {self.launch_time:%Y-%m-%d %H:%M} {self.instrument}".strip()
        return name + " (simulated)" * (self.simulated and "simulated" not in name)

    def sounding(self) -> Sounding:
        return arrays.load_sounding(self.sounding_sha256)
