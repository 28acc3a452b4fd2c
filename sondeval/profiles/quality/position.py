"""The launch point and the balloon's track, checked against each other."""

from dataclasses import replace

import numpy as np

from sondeval.arrays import Floats
from sondeval.errors import InputError
from sondeval.geometry import distance_km, wrap_longitude
from sondeval.profiles.sounding import Sounding

#: The first fix can come late, and a header may give the station and not the launch point.
_NEAR_KM = 300.0
_KM_PER_DEGREE = 111.2
_SWAPPED = "The track's latitude and longitude are swapped; they were put right."
_POINT_SWAPPED = "The launch point's latitude and longitude are swapped; they were put right."
_RADIANS = "The track is in radians; it was converted to degrees."


def with_position(sounding: Sounding) -> Sounding:
    """Levels must run from the top down. A file that states no launch point has it in its track."""
    if sounding.latitude is not None and not abs(sounding.latitude) <= 90:
        sounding = _without_swapped_launch_point(sounding)
    if sounding.longitude is not None and not abs(sounding.longitude) <= 180:
        raise InputError(f"longitude {sounding.longitude:g} is not between -180 and 360")
    sounding = _with_track(sounding)
    north, east = sounding.latitude, sounding.longitude
    if north is not None and east is not None and _could_be_radians(north, east):
        return sounding.warned(
            f"The position {north:g}, {east:g} is at sea off Africa; it may be in radians or unset."
        )
    return sounding


def _without_swapped_launch_point(sounding: Sounding) -> Sounding:
    """A slip of the finger would look the same, so the two are not swapped back on a guess."""
    north, east = sounding.latitude, sounding.longitude
    if north is None or east is None or not (abs(east) <= 90 and -180 <= north <= 360):
        raise InputError(f"latitude {north:g} is not between -90 and 90")
    return replace(sounding, latitude=None, longitude=None).warned(
        f"Latitude {north:g} is impossible, and may be swapped with longitude {east:g}; "
        "neither was used."
    )


def _could_be_radians(north: float, east: float) -> bool:
    return abs(north) <= np.pi / 2 and abs(east) <= np.pi


def _with_track(sounding: Sounding) -> Sounding:
    north, east = sounding.track_latitude, sounding.track_longitude
    if north is None or east is None:
        return sounding
    # Receivers write zeros until they have a fix.
    fixed = np.isfinite(north) & np.isfinite(east) & ((north != 0) | (east != 0))
    bare = replace(sounding, track_latitude=None, track_longitude=None)
    if not fixed.any():
        return bare
    north, east = np.where(fixed, north, np.nan), np.where(fixed, east, np.nan)
    first = np.flatnonzero(fixed)[-1 if sounding.direction == "ascent" else 0]
    readings = {
        "": (north, east),
        _SWAPPED: (east, north),
        _RADIANS: (np.degrees(north), np.degrees(east)),
    }
    if sounding.latitude is not None and sounding.longitude is not None:
        start = sounding.latitude, sounding.longitude
        away = {
            remark: float(distance_km(*start, track[0][first], track[1][first]))
            for remark, track in readings.items()
            if abs(track[0][first]) <= 90
        }
        near = [remark for remark, distance in away.items() if distance < _NEAR_KM]
        if not near:
            return bare.warned("The track starts far from the launch point; it was left out.")
        remark = near[0]
        if remark == _SWAPPED and _follows_wind(sounding, north, east):
            remark = ""
            bare = replace(bare, latitude=start[1], longitude=start[0]).warned(_POINT_SWAPPED)
    elif np.nanmin(np.abs(north)) > 90 >= np.nanmax(np.abs(east)):
        remark = _SWAPPED
    else:
        in_radians = _could_be_radians(north[first], east[first]) and _lags(sounding, north, east)
        remark = _RADIANS if in_radians else ""
    north, east = readings[remark][0], wrap_longitude(readings[remark][1])
    warnings = [remark] if remark else []
    if (wild := (np.abs(north) > 90) | (np.abs(east) > 180)).any():
        warnings.append(f"{wild.sum()} impossible positions in the track were left out.")
        north, east = np.where(wild, np.nan, north), np.where(wild, np.nan, east)
    if not len(fixes := np.flatnonzero(np.isfinite(north))):
        return bare.warned(*warnings)
    if sounding.latitude is None or sounding.longitude is None:
        first = fixes[-1 if sounding.direction == "ascent" else 0]
        bare = replace(bare, latitude=float(north[first]), longitude=float(east[first]))
    if np.ptp(north[fixes]) == np.ptp(east[fixes]) == 0:  # the station's position on every row
        return bare.warned(*warnings)
    return replace(bare, track_latitude=north, track_longitude=east).warned(*warnings)


def _blown_and_tracked(sounding: Sounding, north: Floats, east: Floats) -> tuple[Floats, Floats]:
    """Kilometres east and north over the flight, by the winds and by the track; else zeros."""
    u, v, clock = sounding.eastward_wind, sounding.northward_wind, sounding.elapsed
    if u is None or v is None or clock is None:
        return np.zeros(2), np.zeros(2)
    known = np.flatnonzero(np.isfinite(u + v + clock + north))
    if len(known) < 2:
        return np.zeros(2), np.zeros(2)
    blown = np.asarray(np.trapezoid([u[known], v[known]], clock[known])) / 1000
    first, last = known[[0, -1]]
    along = wrap_longitude(east[last] - east[first]) * np.cos(np.radians(north[first]))
    return blown, _KM_PER_DEGREE * np.array([along, north[last] - north[first]])


def _lags(sounding: Sounding, north: Floats, east: Floats) -> bool:
    """Whether the winds carried the balloon some 57 times as far as its track shows."""
    blown, tracked = map(np.linalg.norm, _blown_and_tracked(sounding, north, east))
    return bool(blown > 1 and 15 * tracked < blown < 200 * tracked)


def _follows_wind(sounding: Sounding, north: Floats, east: Floats) -> bool:
    """Whether the winds bear out the track far better than its mirror image."""
    straight, mirrored = (
        np.linalg.norm(np.subtract(*_blown_and_tracked(sounding, *track)))
        for track in ((north, east), (east, north))
    )
    return bool(np.nanmax(np.abs(north)) <= 90 and 3 * straight < mirrored)
