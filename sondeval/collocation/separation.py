"""How far apart a launch and an overpass are."""

from dataclasses import dataclass
from datetime import datetime

from sondeval.geometry import distance_km


@dataclass(frozen=True)
class Separation:
    """How far apart a sonde and a footprint are.

    ``time_offset_s`` is the overpass minus the launch, or minus the balloon's passage.
    """

    distance_km: float
    time_offset_s: float

    @classmethod
    def between(
        cls, launch: tuple[datetime, float, float], overpass: tuple[datetime, float, float]
    ) -> "Separation":
        """Each is a time, a latitude and a longitude."""
        distance = distance_km(*launch[1:], *overpass[1:])
        return cls(float(distance), (overpass[0] - launch[0]).total_seconds())

    def within(self, radius_km: float, window_minutes: float) -> bool:
        return self.distance_km <= radius_km and abs(self.time_offset_s) <= 60 * window_minutes
