"""Why a launch has no matchup."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from sondeval.collocation.criteria import Criteria
from sondeval.collocation.matching import approach, faults, from_launch
from sondeval.collocation.separation import Separation
from sondeval.profiles.sounding import Sounding
from sondeval.spectra.observations import View, Views

#: A sounder returns twice a day: an overpass further off than this says nothing of the launch.
_SAME_OCCASION_S = 12 * 3600
_DISTANT_CANDIDATES = 100


@dataclass(frozen=True)
class Miss:
    """Why a launch has no matchup.

    ``separation`` and ``row`` are the nearest miss's, and None with the code ``no_data``. The other
    codes are ``too_far``, ``too_late``, ``too_early``, ``cloudy``, ``too_oblique``,
    ``wrong_surface``, ``wrong_daylight``, ``degraded``, and ``matched`` if nothing was missed. The
    service adds the ``launch_time`` that would have had a matchup.
    """

    code: str
    message: str
    separation: Separation | None = None
    row: int | None = None
    launch_time: datetime | None = None


def explain_miss(sounding: Sounding, views: Views, criteria: Criteria) -> Miss:
    """Why no footprint meets the criteria, and which came nearest."""
    distance, seconds = from_launch(sounding, views)
    first, last = criteria.period(sounding, criteria.waypoints(sounding))
    outside = np.abs(seconds - seconds.clip(first, last))
    overhead = views.located & (distance <= criteria.reach(sounding)[0])
    elsewhere = np.flatnonzero(views.located & ~overhead & (outside == 0))
    rows = np.append(
        np.flatnonzero(overhead & (outside <= _SAME_OCCASION_S)),
        elsewhere[np.argsort(distance[elsewhere])[:_DISTANT_CANDIDATES]],
    )
    if not len(rows):
        return Miss("no_data", "No satellite data covers the time of this launch yet.")

    near = approach(sounding, views.select(rows), criteria)
    too_far, untimely = near.distance_km > criteria.radius_km, near.lateness_s != 0
    if (close := np.flatnonzero(~too_far & ~untimely)).size:
        failed = faults(views.select(rows[close]), criteria)
        fewest = np.lexsort((near.distance_km[close], np.sum(list(failed.values()), axis=0)))[0]
        best = int(close[fewest])
        code = next((code for code, fails in failed.items() if fails[fewest]), "matched")
    else:
        # Each in units of its own limit. Times within one overpass differ by seconds only.
        allowed_s = (last - first) / 2 if criteria.within_flight else 60 * criteria.window_minutes
        in_space = near.distance_km / max(criteria.radius_km, 1)
        in_time = np.where(untimely, 1 + np.abs(near.lateness_s) / max(allowed_s, 60), 0)
        best = int(np.argmin(np.hypot(in_space, in_time)))
        if too_far[best] and (not untimely[best] or in_space[best] >= in_time[best]):
            code = "too_far"
        else:
            code = "too_late" if near.lateness_s[best] > 0 else "too_early"
    separation, row = near.separation(best), int(rows[best])
    return Miss(code, _message(code, separation, views[row], criteria), separation, row)


def _message(code: str, separation: Separation, view: View, criteria: Criteria) -> str:
    minutes = separation.time_offset_s / 60
    moment = "the launch" if criteria.origin == "site" else "the balloon passed"
    where = (
        f"{separation.distance_km:,.0f} km away and {abs(minutes):,.0f} min "
        f"{'before' if minutes < 0 else 'after'} {moment}"
    )
    match code:
        case "matched":
            return f"A footprint {where} meets the criteria."
        case "too_far":
            fault = f"the limit is {criteria.radius_km:g} km"
        case "too_late" | "too_early" if criteria.within_flight:
            fault = "that is outside the flight"
        case "too_late" | "too_early":
            fault = f"the limit is {criteria.window_minutes:g} min"
        case "cloudy":
            fault = f"it is {view.cloud_fraction:.0%} cloudy"
        case "too_oblique":
            fault = f"it is seen at a zenith angle of {view.satellite_zenith_angle:.0f}°"
        case "wrong_surface":
            fault = f"it is not over {criteria.surface}"
        case "wrong_daylight":
            fault = f"it is not by {criteria.daylight}"
        case _:
            fault = "the product flags it as degraded"
    return f"The nearest miss is {where}, but {fault}."
