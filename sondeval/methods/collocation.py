"""Whether a footprint is near enough to a launch to be worth testing."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from sondeval._common import Booleans
from sondeval.geometry import distance_km
from sondeval.spectra.observations import Keep, Views


@dataclass(frozen=True)
class Separation:
    """``time_offset_s`` is the overpass minus the launch."""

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


def near_any(circles: Sequence[tuple[float, float, float]]) -> Keep:
    """Keep the footprints in any circle of latitude, longitude and radius in km."""

    def keep(views: Views) -> Booleans:
        near = np.zeros(len(views), bool)
        for latitude, longitude, radius in circles:
            near |= distance_km(latitude, longitude, views.latitude, views.longitude) <= radius
        return near

    return keep
