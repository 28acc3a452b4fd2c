"""When, how high and where the balloon was at each level."""

import numpy as np

from sondeval.arrays import Floats
from sondeval.geometry import EARTH_RADIUS_KM
from sondeval.profiles.sounding import Sounding
from sondeval.profiles.tropopause import heights

#: In m/s, for reports with no clock.
_SPEED = {"ascent": 5.0, "descent": 12.0}


def _filled(sounding: Sounding, values: Floats | None) -> Floats | None:
    """Linear in ln p across gaps, and level beyond the ends; None with under two values."""
    if values is None or (known := np.isfinite(values)).sum() < 2:
        return None
    log_pressure = np.log(sounding.pressure)
    return np.where(known, values, np.interp(log_pressure, log_pressure[known], values[known]))


def height_above_ground(sounding: Sounding) -> Floats:
    """In m above the lowest level, from pressure and temperature, which every format has."""
    temperature = _filled(sounding, sounding.temperature)
    if temperature is None:
        temperature = np.full(len(sounding.pressure), 250.0)
    return 1000 * heights(sounding.pressure, temperature)


def passage_times(sounding: Sounding) -> Floats:
    """Seconds from the launch: by the sonde's clock, else at a steady speed. Nil for a model."""
    if sounding.is_model:
        return np.zeros(len(sounding.pressure))
    if (clock := _filled(sounding, sounding.elapsed)) is not None:
        return clock
    height = height_above_ground(sounding)
    travelled = height if sounding.direction == "ascent" else height[0] - height
    return travelled / _SPEED[sounding.direction]


def track(sounding: Sounding) -> tuple[Floats, Floats]:
    """Latitude and longitude by level: from GPS, else from the winds, else the launch point's."""
    if sounding.latitude is None or sounding.longitude is None:
        raise ValueError("a track needs the position of the launch")
    north, east = sounding.track_latitude, sounding.track_longitude
    if north is not None and east is not None:
        # Filled as vectors, which know neither pole nor date line.
        parts = [_filled(sounding, part) for part in _unit_vector(north, east)]
        if all(part is not None for part in parts):
            return _position(np.array(parts))
    return _carried_by_wind(sounding, sounding.latitude, sounding.longitude)


def _carried_by_wind(
    sounding: Sounding, latitude: float, longitude: float
) -> tuple[Floats, Floats]:
    """The displacement is summed on the plane that touches the Earth at the launch point."""
    start = _unit_vector(np.array(latitude), np.array(longitude))
    directions = (
        _unit_vector(np.array(0.0), np.array(longitude + 90)),
        _unit_vector(np.array(latitude + 90), np.array(longitude)),
    )
    place = np.outer(start, np.ones(len(sounding.pressure)))
    seconds = np.diff(passage_times(sounding))
    winds = (sounding.eastward_wind, sounding.northward_wind)
    for direction, wind in zip(directions, winds, strict=True):
        if (speed := _filled(sounding, wind)) is not None:
            metres = np.append(0, np.cumsum(seconds * (speed[1:] + speed[:-1]) / 2))
            metres -= metres[-1 if sounding.direction == "ascent" else 0]
            place += np.outer(direction, metres / (1000 * EARTH_RADIUS_KM))
    return _position(place)


def _unit_vector(latitude: Floats, longitude: Floats) -> Floats:
    north, east = np.radians(latitude), np.radians(longitude)
    return np.array([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])


def _position(vector: Floats) -> tuple[Floats, Floats]:
    x, y, z = vector
    return np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x))
