from dataclasses import fields

from django.db import models

from sondeval import Elements


class ElementSet(models.Model):
    """One satellite's orbital elements at one epoch. Old sets stay, to explain old launches."""

    platform = models.CharField("satellite", max_length=40)
    epoch = models.DateTimeField("epoch (UTC)")
    mean_motion = models.FloatField()
    eccentricity = models.FloatField()
    inclination = models.FloatField()
    ra_of_asc_node = models.FloatField()
    arg_of_pericenter = models.FloatField()
    mean_anomaly = models.FloatField()
    bstar = models.FloatField()
    simulated = models.BooleanField(default=False, help_text="It serves simulated sites only.")

    class Meta:
        verbose_name = "set of orbital elements"
        verbose_name_plural = "orbital elements"
        constraints = [
            models.UniqueConstraint(fields=["simulated", "platform", "epoch"], name="elements_once")
        ]

    def __str__(self) -> str:
        return f"{self.platform} {self.epoch:%Y-%m-%d %H:%M}" + " (simulated)" * self.simulated

    def elements(self) -> Elements:
        return Elements(**{field.name: getattr(self, field.name) for field in fields(Elements)})
