"""The satellites that carry a sounder, and how wide each one sees."""

from dataclasses import dataclass
from datetime import date


@dataclass(frozen=True)
class Platform:
    """``scan_angle`` is in degrees from nadir to the swath's edge. ``number`` is NORAD's."""

    name: str
    instrument: str
    number: int
    scan_angle: float
    launched: date
    retired: date = date.max


#: Both sounders take 30 steps of 3⅓° across the track, which makes a swath of about 2,200 km.
PLATFORMS = {
    platform.name: platform
    for platform in (
        Platform("Metop-A", "IASI", 29499, 50.0, date(2006, 10, 19), date(2021, 11, 15)),
        Platform("Metop-B", "IASI", 38771, 50.0, date(2012, 9, 17)),
        Platform("Metop-C", "IASI", 43689, 50.0, date(2018, 11, 7)),
        Platform("Suomi-NPP", "CrIS", 37849, 50.0, date(2011, 10, 28)),
        Platform("NOAA-20", "CrIS", 43013, 50.0, date(2017, 11, 18)),
        Platform("NOAA-21", "CrIS", 54234, 50.0, date(2022, 11, 10)),
    )
}
