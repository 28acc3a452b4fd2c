from django.db import models

from collocations import arrays
from collocations.models.upload import Upload
from sondeval import Spectrum


class Granule(models.Model):
    """One IASI file. Only its footprints near a site become rows; all their positions are kept."""

    upload = models.OneToOneField(Upload, models.PROTECT)
    platform = models.CharField(max_length=200, blank=True)
    start_time = models.DateTimeField(db_index=True)
    end_time = models.DateTimeField(db_index=True)
    footprints_in_file = models.PositiveIntegerField()
    channels = models.PositiveIntegerField()
    simulated = models.BooleanField(default=False)
    views_sha256 = models.CharField(max_length=64)

    def __str__(self) -> str:
        name = f"{self.platform or 'IASI'} {self.start_time:%Y-%m-%d %H:%M}"
        return name + " (simulated)" * (self.simulated and "simulated" not in name)


class Footprint(models.Model):
    granule = models.ForeignKey(Granule, models.PROTECT, related_name="footprints")
    index = models.PositiveIntegerField(help_text="Its place in the file, counted from 0.")
    time = models.DateTimeField(db_index=True)
    latitude = models.FloatField()
    longitude = models.FloatField()
    satellite_zenith_angle = models.FloatField()
    solar_zenith_angle = models.FloatField(null=True)
    land_fraction = models.FloatField(null=True)
    cloud_fraction = models.FloatField(null=True)
    degraded = models.BooleanField(default=False)
    spectrum_sha256 = models.CharField(max_length=64)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["granule", "index"], name="footprint_once")]

    def __str__(self) -> str:
        return f"{self.granule}, footprint {self.index}"

    def spectrum(self) -> Spectrum:
        return arrays.load_spectrum(self.spectrum_sha256)
