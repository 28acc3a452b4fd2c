from django.db import models

from collocations.models.upload import Upload
from sondeval.spectra.instruments import IASI, INSTRUMENT_NAMES

SOUNDERS = [(name, name) for name in INSTRUMENT_NAMES]


class Granule(models.Model):
    """A sounder's file. Only its footprints near a site become rows; all positions are kept."""

    class Kind(models.TextChoices):
        SPECTRA = "spectra"
        RETRIEVALS = "retrievals"

    upload = models.OneToOneField(Upload, models.PROTECT)
    kind = models.CharField(max_length=12, choices=Kind)
    instrument = models.CharField(max_length=10, choices=SOUNDERS, default=IASI.name)
    platform = models.CharField(max_length=200, blank=True)
    version = models.CharField(max_length=100, blank=True)
    processed = models.DateTimeField(null=True)
    start_time = models.DateTimeField(db_index=True)
    end_time = models.DateTimeField(db_index=True)
    footprints_in_file = models.PositiveIntegerField()
    channels = models.PositiveIntegerField()
    rebuilt = models.BooleanField(default=False, help_text="From principal-component scores.")
    simulated = models.BooleanField(default=False)
    views_sha256 = models.CharField(max_length=64)
    created_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        name = f"{self.platform or self.instrument} {self.start_time:%Y-%m-%d %H:%M}"
        return name + " (simulated)" * (self.simulated and "simulated" not in name)


class ModelGrid(models.Model):
    """A weather model's file. Profiles are taken from it wherever a sounder passes over a site."""

    upload = models.OneToOneField(Upload, models.PROTECT)
    start_time = models.DateTimeField(db_index=True)
    end_time = models.DateTimeField(db_index=True)
    south = models.FloatField()
    north = models.FloatField()

    def __str__(self) -> str:
        return str(self.upload)
