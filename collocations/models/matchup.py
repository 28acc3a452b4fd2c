from django.db import models
from django.db.models.functions import Upper
from django.urls import reverse

from collocations import arrays
from collocations.models.footprint import Footprint
from collocations.models.granule import SOUNDERS
from collocations.models.launch import Launch
from collocations.models.site import Site
from collocations.models.tracked import Tracked
from sondeval import Sounding
from sondeval.spectra.instruments import IASI


class Recipe(models.TextChoices):
    BEST_ESTIMATE = "best_estimate", "best estimate"
    IN_SITU = "in_situ", "corrected in situ"
    VOMEL = "vomel", "corrected after Vömel"
    AS_MEASURED = "as_measured", "as measured"
    MODEL = "model", "model alone"


class Matchup(Tracked):
    """A reference made from a launch, and a footprint to test it against.

    The site, and the footprint's time, place, sounder and satellite, are copied here for speed.
    """

    launch = models.ForeignKey(Launch, models.PROTECT, related_name="matchups")
    footprint = models.ForeignKey(Footprint, models.PROTECT, related_name="matchups")
    recipe = models.CharField(max_length=20, choices=Recipe)
    site = models.ForeignKey(Site, models.PROTECT, related_name="matchups")
    time = models.DateTimeField("overpass", db_index=True)
    latitude = models.FloatField()
    longitude = models.FloatField()
    instrument = models.CharField("sounder", max_length=10, choices=SOUNDERS, default=IASI.name)
    platform = models.CharField("satellite", max_length=200, blank=True)
    distance_km = models.FloatField("distance (km)", db_index=True)
    time_offset_s = models.FloatField("overpass minus sonde (s)", db_index=True)
    simulated = models.BooleanField(default=False)
    withdrawn = models.BooleanField(
        default=False, help_text="The criteria or the recipe no longer apply."
    )
    sounding_sha256 = models.CharField(max_length=64)
    spectrum_sha256 = models.CharField(max_length=64, blank=True)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["launch", "footprint", "recipe"], name="matchup_once")
        ]
        indexes = [
            models.Index(fields=["site", "time"], name="matchups_of_site"),
            models.Index(fields=["latitude", "longitude"], name="matchups_by_place"),
            models.Index(Upper("platform"), "id", name="matchups_by_satellite"),
            # The API pages by id. This tests its filters in that order without reading the rows.
            models.Index(
                *("id", "time", "changed_at", "latitude", "longitude"),
                *("distance_km", "time_offset_s", "withdrawn", "simulated", "platform"),
                name="matchups_in_order",
            ),
        ]

    def __str__(self) -> str:
        return f"Matchup {self.pk}" + " (simulated)" * self.simulated

    def get_absolute_url(self) -> str:
        return reverse("matchup", args=[self.pk])

    @property
    def reference(self) -> str:
        """What is tested against the footprint, in a few words."""
        if self.recipe == Recipe.MODEL:
            return self.launch.instrument
        return f"{self.launch.instrument or 'Sonde'}, {self.get_recipe_display()}"

    @property
    def time_offset_minutes(self) -> float:
        return self.time_offset_s / 60

    def sounding(self) -> Sounding:
        return arrays.load_sounding(self.sounding_sha256)
