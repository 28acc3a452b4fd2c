"""The boxes of latitude and longitude that a search is confined to."""

import math

from sondeval.geometry import EARTH_RADIUS_KM

Box = tuple[float, float, float, float]

_MARGIN_KM = 50  # a product's outline is a coarse polygon


def boxes_around(latitude: float, longitude: float, radius_km: float) -> list[Box]:
    """West, south, east and north of boxes that cover the circle; two at the date line."""
    radius = math.degrees((radius_km + _MARGIN_KM) / EARTH_RADIUS_KM)
    south, north = max(latitude - radius, -90), min(latitude + radius, 90)
    if abs(latitude) + radius >= 90:
        return [(-180, south, 180, north)]
    sine = math.sin(math.radians(radius)) / math.cos(math.radians(latitude))
    half_width = math.degrees(math.asin(min(sine, 1)))
    west, east = ((longitude + side + 180) % 360 - 180 for side in (-half_width, half_width))
    if west <= east:
        return [(west, south, east, north)]
    return [(west, south, 180, north), (-180, south, east, north)]
