"""The footprints that meet the criteria for one launch."""

from dataclasses import dataclass
from datetime import UTC

import numpy as np

from sondeval.arrays import Booleans, Floats
from sondeval.collocation.criteria import Criteria
from sondeval.collocation.separation import Separation
from sondeval.collocation.waypoints import launch_of
from sondeval.geometry import distance_km
from sondeval.profiles.sounding import Sounding
from sondeval.spectra.observations import Views
from sondeval.sun import solar_zenith_angle

_PAIRS_AT_ONCE = 1 << 19
_MIXED_SURFACE = 0.05  # a share of the other surface beyond which a footprint is neither


@dataclass(frozen=True, eq=False)
class Approach:
    """Each footprint's separation, and the seconds by which it is too late (+) or too early (−)."""

    distance_km: Floats
    time_offset_s: Floats
    lateness_s: Floats

    def separation(self, row: int) -> Separation:
        return Separation(float(self.distance_km[row]), float(self.time_offset_s[row]))


def from_launch(sounding: Sounding, views: Views) -> tuple[Floats, Floats]:
    """Kilometres and seconds."""
    time, latitude, longitude = launch_of(sounding)
    launch = np.datetime64(time.astimezone(UTC).replace(tzinfo=None), "us")
    seconds = (views.time - launch) / np.timedelta64(1, "s")
    return distance_km(latitude, longitude, views.latitude, views.longitude), seconds


def approach(sounding: Sounding, views: Views, criteria: Criteria) -> Approach:
    """Of the waypoints that are in time, the nearest counts; failing any, the least out of time."""
    waypoints = criteria.waypoints(sounding)
    seconds, window = from_launch(sounding, views)[1], 60 * criteria.window_minutes
    period = criteria.period(sounding, waypoints)
    result = np.empty((3, len(views)))
    step = max(1, _PAIRS_AT_ONCE // len(waypoints.elapsed))
    for start in range(0, len(views), step):
        block = np.s_[start : start + step, None]
        distance = distance_km(
            waypoints.latitude, waypoints.longitude, views.latitude[block], views.longitude[block]
        )
        offset = seconds[block] - waypoints.elapsed
        if criteria.within_flight:
            lateness = np.broadcast_to(seconds[block] - seconds[block].clip(*period), offset.shape)
        else:
            lateness = offset - offset.clip(-window, window)
        timely = np.abs(lateness) == np.abs(lateness).min(axis=1, keepdims=True)
        distance[~timely] = np.inf
        # A sonde with no track stays over the site, and then time decides.
        nearest = distance == distance.min(axis=1, keepdims=True)
        best = np.arange(len(offset)), np.where(nearest, np.abs(offset), np.inf).argmin(axis=1)
        result[:, start : start + step] = distance[best], offset[best], lateness[best]
    return Approach(*result)


def faults(views: Views, criteria: Criteria) -> dict[str, Booleans]:
    """Where each restriction on the scene fails. What a product does not tell fails nothing."""
    found = {"degraded": views.degraded & criteria.skip_degraded}
    if criteria.largest_zenith_angle is not None:
        found["too_oblique"] = views.satellite_zenith_angle > criteria.largest_zenith_angle
    if criteria.surface != "any":
        other = views.land_fraction if criteria.surface == "sea" else 1 - views.land_fraction
        found["wrong_surface"] = other.round(9) > _MIXED_SURFACE
    if criteria.daylight != "any":
        found["wrong_daylight"] = (_solar_zenith_angles(views) < 90) != (criteria.daylight == "day")
    if criteria.largest_cloud_fraction is not None:
        found["cloudy"] = views.cloud_fraction > criteria.largest_cloud_fraction
    return found


def _solar_zenith_angles(views: Views) -> Floats:
    angles = views.solar_zenith_angle.astype(float)
    for row in np.flatnonzero(np.isnan(angles)).tolist():
        view = views[row]
        angles[row] = solar_zenith_angle(view.time, view.latitude, view.longitude)
    return angles


def collocate(sounding: Sounding, views: Views, criteria: Criteria) -> list[tuple[int, Separation]]:
    """The footprints that meet the criteria for a sounding.

    Rows of ``views`` with their separations, the nearest first and degraded footprints last.
    """
    distance, seconds = from_launch(sounding, views)
    first, last = criteria.period(sounding, criteria.waypoints(sounding))
    reachable = (distance <= criteria.reach(sounding)[0]) & (seconds >= first) & (seconds <= last)
    rows = np.flatnonzero(views.located & reachable)
    candidates = views.select(rows)
    near = approach(sounding, candidates, criteria)
    passes = (near.distance_km <= criteria.radius_km) & (near.lateness_s == 0)
    passes &= ~np.any(list(faults(candidates, criteria).values()), axis=0)
    order = np.lexsort((np.abs(near.time_offset_s), near.distance_km, candidates.degraded))
    chosen = order[passes[order]][: criteria.nearest]
    return [(int(rows[one]), near.separation(one)) for one in chosen]
