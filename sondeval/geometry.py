"""Positions on a spherical Earth, in degrees."""

import numpy as np
from numpy.typing import ArrayLike

from sondeval.arrays import Floats

EARTH_RADIUS_KM = 6371.0088


def wrap_longitude(longitude: ArrayLike) -> Floats:
    """From 180–360° east to the west's negative degrees. Impossible values stay impossible."""
    east = np.asarray(longitude, float)
    return np.where((east > 180) & (east <= 360), east - 360, east)


def distance_km(
    latitude: ArrayLike, longitude: ArrayLike, other_latitude: ArrayLike, other_longitude: ArrayLike
) -> Floats:
    """The great-circle distance, by the haversine formula."""
    phi, other_phi = np.radians(latitude), np.radians(other_latitude)
    east = np.radians(np.subtract(other_longitude, longitude))
    haversine = (
        np.sin((other_phi - phi) / 2) ** 2 + np.cos(phi) * np.cos(other_phi) * np.sin(east / 2) ** 2
    )
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1))))
