from django.db import models

from collocations import arrays
from collocations.models.granule import Granule
from sondeval import Spectrum, View
from sondeval.profiles.retrieved import RetrievedProfile


class Footprint(models.Model):
    """One look of a sounder's, however many files tell of it. ``granule`` is the one in force."""

    granule = models.ForeignKey(Granule, models.PROTECT, related_name="footprints")
    index = models.PositiveIntegerField(help_text="Its place in that file, counted from 0.")
    time = models.DateTimeField(db_index=True)
    latitude = models.FloatField()
    longitude = models.FloatField()
    satellite_zenith_angle = models.FloatField(null=True)
    solar_zenith_angle = models.FloatField(null=True)
    land_fraction = models.FloatField(null=True)
    cloud_fraction = models.FloatField(null=True)
    degraded = models.BooleanField(default=False)
    spectrum_sha256 = models.CharField(max_length=64, blank=True)

    def __str__(self) -> str:
        return f"{self.granule}, footprint {self.index}"

    def view(self) -> View:
        zenith = self.satellite_zenith_angle
        return View(
            self.time,
            self.latitude,
            self.longitude,
            float("nan") if zenith is None else zenith,
            self.solar_zenith_angle,
            self.land_fraction,
            self.cloud_fraction,
            self.degraded,
        )

    def spectrum(self) -> Spectrum:
        return arrays.load_spectrum(self.spectrum_sha256)


class Sighting(models.Model):
    """The record that a footprint was kept from a granule."""

    granule = models.ForeignKey(Granule, models.PROTECT, related_name="sightings")
    index = models.PositiveIntegerField()
    footprint = models.ForeignKey(Footprint, models.PROTECT, related_name="sightings")
    spectrum_sha256 = models.CharField(max_length=64, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["granule", "index"], name="sighting_once")]

    def __str__(self) -> str:
        return f"{self.granule}, footprint {self.index}"


class Retrieval(models.Model):
    """One product's profile for a footprint. sondeval's own has no granule."""

    footprint = models.ForeignKey(Footprint, models.PROTECT, related_name="retrievals")
    granule = models.ForeignKey(Granule, models.PROTECT, null=True, related_name="retrievals")
    product = models.CharField(max_length=50)
    version = models.CharField(max_length=100, blank=True)
    in_force = models.BooleanField(help_text="It is the latest of its product for the footprint.")
    usable = models.BooleanField()
    flags = models.JSONField(default=list)
    temperature_dofs = models.FloatField(null=True)
    humidity_dofs = models.FloatField(null=True)
    temperature_quality = models.FloatField(
        null=True, help_text="EUMETSAT's indicator. Smaller is better; it advises under 2."
    )
    humidity_quality = models.FloatField(
        null=True, help_text="EUMETSAT's indicator. Smaller is better; it advises under 4."
    )
    simulated = models.BooleanField()
    inputs = models.CharField(max_length=300, help_text="The hashes of what it came from.")
    profile_sha256 = models.CharField(max_length=64, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["footprint", "product", "version", "inputs"], name="retrieval_once"
            )
        ]

    def __str__(self) -> str:
        return f"{self.product} {self.version}".strip() + " (simulated)" * self.simulated

    def profile(self) -> RetrievedProfile:
        return arrays.load_retrieved(self.profile_sha256)
