from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

#: The widest criteria that a site may have; they bound every search.
WIDEST_RADIUS_KM = 500
WIDEST_WINDOW_MINUTES = 720


def between(low: float, high: float) -> list[MinValueValidator | MaxValueValidator]:
    return [MinValueValidator(low), MaxValueValidator(high)]


class Site(models.Model):
    """Where sondes are launched, and how near a footprint must be to be tested against them."""

    name = models.CharField(max_length=200)
    latitude = models.FloatField(validators=between(-90, 90))
    longitude = models.FloatField(validators=between(-180, 180))
    altitude_m = models.FloatField("altitude (m)", null=True, blank=True)
    radius_km = models.FloatField(
        "radius (km)", default=50, validators=between(1, WIDEST_RADIUS_KM)
    )
    window_minutes = models.FloatField(
        "window (minutes)",
        default=120,
        validators=between(1, WIDEST_WINDOW_MINUTES),
        help_text="Before or after the launch.",
    )

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name
