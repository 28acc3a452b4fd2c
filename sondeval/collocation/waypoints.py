"""The places and times from which a separation is measured."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from sondeval.arrays import Floats
from sondeval.errors import InputError
from sondeval.profiles import drift
from sondeval.profiles.sounding import Sounding


@dataclass(frozen=True, eq=False)
class Waypoints:
    """``elapsed`` is in seconds from the launch."""

    latitude: Floats
    longitude: Floats
    elapsed: Floats


def launch_of(sounding: Sounding) -> tuple[datetime, float, float]:
    if sounding.launch_time is None or sounding.latitude is None or sounding.longitude is None:
        raise InputError("collocation needs the time, latitude and longitude of the launch")
    return sounding.launch_time, sounding.latitude, sounding.longitude


def at_site(sounding: Sounding) -> Waypoints:
    _, latitude, longitude = launch_of(sounding)
    return Waypoints(np.array([latitude]), np.array([longitude]), np.zeros(1))


def along_flight(sounding: Sounding, level_hpa: float | None) -> Waypoints:
    """Every level of the flight, or the one nearest in ln p to ``level_hpa``."""
    launch_of(sounding)
    columns = np.array([*drift.track(sounding), drift.passage_times(sounding)])
    if level_hpa is not None:
        columns = columns[:, [np.argmin(np.abs(np.log(sounding.pressure / level_hpa)))]]
    return Waypoints(*columns)
