"""What the user knows of a launch, for files that leave it out."""

import datetime as dt
from dataclasses import dataclass, replace

from sondeval.errors import InputError
from sondeval.geometry import distance_km, wrap_longitude
from sondeval.profiles.sounding import Sounding
from sondeval.text import iso_time

_CLOCK_SLACK = dt.timedelta(minutes=5)
#: How far a launch can be from the synoptic hour that it is filed under.
NOMINAL_SLACK = dt.timedelta(hours=3)
#: A descent starts where the balloon burst.
_SAME_PLACE_KM = {"ascent": 50.0, "descent": 400.0}


class ContradictionError(InputError):
    """The file says otherwise than the user. It stops the whole file, not one sounding."""


@dataclass(frozen=True)
class Known:
    """What you know of a launch, where its file leaves it out.

    It never overrides the file. Times are UTC, and ``date`` is the launch's.
    """

    launch_time: dt.datetime | None = None
    date: dt.date | None = None
    latitude: float | None = None
    longitude: float | None = None

    def __post_init__(self) -> None:
        if (self.latitude is None) != (self.longitude is None):
            raise InputError("give both the latitude and the longitude, or neither")
        if self.latitude is not None and self.longitude is not None:
            if not (abs(self.latitude) <= 90 and -180 <= self.longitude <= 360):
                raise InputError(f"{self.latitude:g}, {self.longitude:g} is not a place on Earth")
            object.__setattr__(self, "longitude", float(wrap_longitude(self.longitude)))
        if time := self.launch_time:
            time = time.astimezone(dt.UTC) if time.tzinfo else time.replace(tzinfo=dt.UTC)
            object.__setattr__(self, "launch_time", time)
            if self.date and not is_filed_under(time, self.date):
                raise InputError(f"the launch time {iso_time(time)} is not on {self.date}")

    @property
    def day(self) -> dt.date | None:
        return self.launch_time.date() if self.launch_time else self.date

    def at_time_of_day(self, seconds: float) -> dt.datetime | None:
        """The launch, for a file that has a clock but no calendar."""
        if self.launch_time:
            return nearest_time_of_day(self.launch_time, seconds)
        return midnight(self.date) + dt.timedelta(seconds=seconds) if self.date else None

    def applied_to(self, sounding: Sounding) -> Sounding:
        return self._placed(self._timed(sounding))

    def _timed(self, sounding: Sounding) -> Sounding:
        stated, given = sounding.launch_time, self.launch_time
        if stated and given:
            if abs(stated - given) > (NOMINAL_SLACK if sounding.nominal_time else _CLOCK_SLACK):
                raise ContradictionError(
                    f"the file's launch time is {iso_time(stated)}, not {iso_time(given)} as given"
                )
        elif stated and self.date and not sounding.parts:  # a TEMP has settled its own date
            eve = sounding.nominal_time and (stated - NOMINAL_SLACK).date() == self.date
            if not (eve or is_filed_under(stated, self.date)):
                raise ContradictionError(
                    f"the file's launch time is {iso_time(stated)}, not on {self.date} as given"
                )
        if given and (stated is None or sounding.nominal_time):
            return replace(sounding, launch_time=given, nominal_time=False)
        return sounding

    def _placed(self, sounding: Sounding) -> Sounding:
        north, east = sounding.latitude, sounding.longitude
        if self.latitude is None or self.longitude is None:
            return sounding
        if north is None or east is None:
            return replace(sounding, latitude=self.latitude, longitude=self.longitude)
        reach = _SAME_PLACE_KM[sounding.direction]
        if (distance := distance_km(north, east, self.latitude, self.longitude)) <= reach:
            return sounding
        if distance_km(east, north, self.latitude, self.longitude) <= reach:
            return replace(
                sounding,
                latitude=east,
                longitude=north,
                track_latitude=sounding.track_longitude,
                track_longitude=sounding.track_latitude,
            ).warned("The file's latitude and longitude were swapped to fit the position given.")
        raise ContradictionError(
            f"the file's position, {north:.3f}, {east:.3f}, is {distance:.0f} km from the one given"
        )


NOTHING_KNOWN = Known()


def midnight(day: dt.date) -> dt.datetime:
    return dt.datetime.combine(day, dt.time(), dt.UTC)


def is_filed_under(launch: dt.datetime, day: dt.date) -> bool:
    """A launch late in the evening belongs to the next day's 00 UTC too."""
    return day in (launch.date(), (launch + NOMINAL_SLACK).date())


def nearest_time_of_day(near: dt.datetime, seconds: float) -> dt.datetime:
    """A release at 23:30 for 00 UTC was on the day before."""
    time = midnight(near.date()) + dt.timedelta(seconds=seconds)
    return time + dt.timedelta(days=round((near - time) / dt.timedelta(days=1)))
