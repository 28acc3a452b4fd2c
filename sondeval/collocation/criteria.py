"""What a footprint must meet to be matched to a launch."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from datetime import datetime, timedelta
from typing import Any, Literal

from sondeval.collocation.waypoints import Waypoints, along_flight, at_site, launch_of
from sondeval.errors import InputError
from sondeval.geometry import distance_km
from sondeval.profiles.drift import passage_times
from sondeval.profiles.sounding import Sounding

_CHOICES = {
    "surface": ("any", "land", "sea"),
    "daylight": ("any", "day", "night"),
    "origin": ("site", "balloon"),
}
_RANGES = {
    "radius_km": (0, 20016),  # half way round the Earth
    "window_minutes": (0, 14400),
    "largest_zenith_angle": (0, 90),
    "largest_cloud_fraction": (0, 1),
    "level_hpa": (1, 1100),
}
_ROUNDING_KM = 1e-6


@dataclass(frozen=True)
class Criteria:
    """The settings of collocation. ``CRITERIA_PRESETS`` holds the papers' by name.

    docs/concepts/collocation.md explains each setting. None is no restriction.
    """

    radius_km: float = 50.0
    window_minutes: float = 120.0
    within_flight: bool = False
    origin: Literal["site", "balloon"] = "site"
    level_hpa: float | None = None
    largest_zenith_angle: float | None = None
    largest_cloud_fraction: float | None = None
    surface: Literal["any", "land", "sea"] = "any"
    daylight: Literal["any", "day", "night"] = "any"
    skip_degraded: bool = True
    nearest: int | None = None

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if value is None and field.default is None:
                continue
            if field.name in _CHOICES:
                valid, wanted = value in _CHOICES[field.name], " or ".join(_CHOICES[field.name])
            elif field.name in _RANGES:
                low, high = _RANGES[field.name]
                is_number = isinstance(value, int | float) and not isinstance(value, bool)
                valid, wanted = is_number and low <= value <= high, f"from {low} to {high}"
            elif field.name == "nearest":
                valid, wanted = type(value) is int and value > 0, "a whole number above 0"
            else:
                valid, wanted = isinstance(value, bool), "true or false"
            if not valid:
                raise InputError(f"the criterion {field.name} must be {wanted}, not {value!r}")
        if self.level_hpa is not None and self.origin != "balloon":
            raise InputError("the criterion level_hpa needs the origin to be balloon")

    @classmethod
    def from_settings(cls, settings: Mapping[str, Any]) -> "Criteria":
        """Settings that are left out keep their defaults; a misspelt one is an error."""
        if not isinstance(settings, Mapping):
            raise InputError("criteria are a set of named settings")
        if unknown := sorted(map(str, set(settings) - set(cls().settings()))):
            raise InputError(f"there is no criterion named {', '.join(unknown)}")
        return cls(**settings)

    def settings(self) -> dict[str, Any]:
        return asdict(self)

    def waypoints(self, sounding: Sounding) -> Waypoints:
        if self.origin == "site":
            return at_site(sounding)
        return along_flight(sounding, self.level_hpa)

    def period(self, sounding: Sounding, waypoints: Waypoints) -> tuple[float, float]:
        """The first and last time that an overpass may have, in seconds from the launch."""
        if self.within_flight:
            elapsed = passage_times(sounding)
            return min(0.0, float(elapsed.min())), float(elapsed.max())
        window = 60 * self.window_minutes
        return float(waypoints.elapsed.min() - window), float(waypoints.elapsed.max() + window)

    def reach(self, sounding: Sounding) -> tuple[float, datetime, datetime]:
        """A radius in km about the launch point, and two times, that bound every match."""
        launch, *site = launch_of(sounding)
        waypoints = self.waypoints(sounding)
        radius = self.radius_km
        if self.origin == "balloon":
            drifted = distance_km(site[0], site[1], waypoints.latitude, waypoints.longitude)
            radius += float(drifted.max()) + _ROUNDING_KM
        first, last = self.period(sounding, waypoints)
        return radius, launch + timedelta(seconds=first), launch + timedelta(seconds=last)


PRESETS: dict[str, Criteria] = {
    "default": Criteria(),
    "borger-30-minutes": Criteria(radius_km=25, window_minutes=30),
    "borger-within-flight": Criteria(radius_km=25, within_flight=True),
    "pougatchev": Criteria(radius_km=100, largest_cloud_fraction=0),
    "finazzi": Criteria(radius_km=300, window_minutes=180),
}
