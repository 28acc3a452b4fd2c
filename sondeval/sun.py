"""Where the sun stands."""

from datetime import UTC, datetime

import numpy as np

_EPOCH = datetime(2000, 1, 1, 12, tzinfo=UTC)


def solar_zenith_angle(time: datetime, latitude: float, longitude: float) -> float:
    """In degrees, by the Astronomical Almanac's short formulae; no refraction."""
    days = (time - _EPOCH).total_seconds() / 86400
    anomaly = np.radians(357.529 + 0.98560028 * days)
    ecliptic = np.radians(
        280.459 + 0.98564736 * days + 1.915 * np.sin(anomaly) + 0.020 * np.sin(2 * anomaly)
    )
    tilt = np.radians(23.439 - 3.6e-7 * days)
    ascension = np.arctan2(np.cos(tilt) * np.sin(ecliptic), np.cos(ecliptic))
    declination = np.arcsin(np.sin(tilt) * np.sin(ecliptic))
    hour_angle = np.radians(280.46062 + 360.98564737 * days + longitude) - ascension
    north = np.radians(latitude)
    cosine = np.sin(north) * np.sin(declination)
    cosine += np.cos(north) * np.cos(declination) * np.cos(hour_angle)
    return float(np.degrees(np.arccos(np.clip(cosine, -1, 1))))
