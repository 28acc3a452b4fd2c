"""A model's atmosphere on a grid, from which a profile is taken at a site and time."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Any

import numpy as np

from sondeval.arrays import Floats
from sondeval.errors import InputError
from sondeval.profiles.hydrostatic import standard_pressure
from sondeval.profiles.quality.checks import checked
from sondeval.profiles.regrid import interpolate
from sondeval.profiles.sounding import Sounding
from sondeval.text import iso_time

_LONE_CELL = 0.25  # degrees: ERA5's spacing, for an axis with one point
_HOUR = 3600.0
#: A file of chosen days or hours has holes, and weather is not linear across them.
_WIDEST_STEP = 12 * _HOUR


@dataclass(frozen=True, eq=False)
class ModelField:
    """A weather model on its grid, such as ERA5. ``profile`` gives a ``Sounding`` from it.

    ``variables`` are named and scaled as in a sounding: (time, level, latitude, longitude).
    ``seconds`` count from 1970. The horizontal axes run as in the file, either way.
    """

    format: str
    model: str
    seconds: Floats
    pressure: Floats
    latitude: Floats
    longitude: Floats
    variables: Mapping[str, Floats]

    @property
    def start_time(self) -> datetime:
        return datetime.fromtimestamp(self.seconds.min(), UTC)

    @property
    def end_time(self) -> datetime:
        return datetime.fromtimestamp(self.seconds.max(), UTC)

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """South, north, west, east. West is the greater where the grid spans the date line."""
        east = self._eastward
        sides = (-180.0, 180.0) if self._is_global else (_signed(east.min()), _signed(east.max()))
        return float(self.latitude.min()), float(self.latitude.max()), *sides

    def covers(self, latitude: float, longitude: float) -> bool:
        """A grid point stands for half a cell around it."""
        return _reaches(self.latitude, latitude) and (
            self._is_global or _reaches(self._eastward, self._on_axis(longitude))
        )

    def profile(
        self,
        latitude: float,
        longitude: float,
        time: datetime,
        surface_altitude: float | None = None,
    ) -> Sounding:
        """Linear in time, latitude and longitude. The sounding states the time that it is for."""
        if not self.covers(latitude, longitude):
            raise InputError(
                "{:g}, {:g} is outside the model field, which spans {:g} to {:g}° N and "
                "{:g} to {:g}° E".format(latitude, longitude, *self.bounds)
            )
        moment = self._held(time.timestamp())
        corners = [
            (when * north * east, (step, slice(None), row, column))
            for step, when in _weights(self.seconds, moment)
            for row, north in _weights(self.latitude, latitude)
            for column, east in self._longitude_weights(longitude)
        ]
        columns: dict[str, Any] = {
            name: sum(weight * values[index].astype(float) for weight, index in corners)
            for name, values in self.variables.items()
        }
        sounding = Sounding(
            self.pressure,
            **columns,
            launch_time=datetime.fromtimestamp(moment, UTC),
            latitude=float(latitude),
            longitude=_signed(longitude),
            instrument=self.model,
            format=self.format,
        )
        sounding = checked(sounding)
        if abs(moment - time.timestamp()) > _HOUR:
            used = iso_time(datetime.fromtimestamp(moment, UTC))
            sounding = sounding.warned(f"The model's nearest time to {iso_time(time)} is {used}.")
        return sounding if surface_altitude is None else _above(sounding, surface_altitude)

    def only_profile(
        self, latitude: float | None, longitude: float | None, time: datetime | None
    ) -> Sounding:
        """What is not given must be the only one that the field has."""
        if latitude is None or longitude is None:
            if len(self.latitude) * len(self.longitude) > 1:
                raise InputError("a model field needs the latitude and longitude to take it at")
            latitude, longitude = self.latitude[0], self.longitude[0]
        if time is None and len(self.seconds) > 1:
            raise InputError("this model field has several times; give the launch time")
        return self.profile(latitude, longitude, time or self.start_time)

    @property
    def _eastward(self) -> Floats:
        return np.unwrap(self.longitude, period=360)

    @property
    def _is_global(self) -> bool:
        return bool(np.ptp(self._eastward) + _spacing(self._eastward) > 359.999)

    def _on_axis(self, longitude: float) -> float:
        middle = (self._eastward.min() + self._eastward.max()) / 2
        return float(middle + _signed(longitude - middle))

    def _longitude_weights(self, longitude: float) -> list[tuple[int, float]]:
        axis = self._eastward
        if not self._is_global:
            return _weights(axis, self._on_axis(longitude))
        closed, west = np.append(axis, axis.min() + 360), int(axis.argmin())
        found = _weights(closed, axis.min() + (longitude - axis.min()) % 360)
        return [(west if index == len(axis) else index, weight) for index, weight in found]

    def _held(self, moment: float) -> float:
        around = self.seconds[[index for index, _ in _weights(self.seconds, moment)]]
        if len(around) == 2 and np.ptp(around) <= _WIDEST_STEP:
            return moment
        return float(around[np.argmin(np.abs(around - moment))])


def _signed(longitude: float) -> float:
    return float(longitude if abs(longitude) <= 180 else (longitude + 180) % 360 - 180)


def _spacing(axis: Floats) -> float:
    return float(np.ptp(axis) / (len(axis) - 1)) if len(axis) > 1 else _LONE_CELL


def _reaches(axis: Floats, value: float) -> bool:
    return bool(axis.min() - _spacing(axis) / 2 <= value <= axis.max() + _spacing(axis) / 2)


def _weights(axis: Floats, value: float) -> list[tuple[int, float]]:
    """The one or two neighbours of a value; the end of the axis for a value beyond it."""
    order = np.argsort(axis)
    below, share = divmod(float(np.interp(value, axis[order], np.arange(len(axis)))), 1)
    pairs = ((int(below), 1 - share), (int(below) + 1, share))
    return [(int(order[index]), weight) for index, weight in pairs if weight > 0]


def _above(sounding: Sounding, altitude: float) -> Sounding:
    """Pressure levels go on under the ground. The last level is put on it."""
    pressure, height = sounding.pressure, sounding.altitude
    if height is not None and np.isfinite(height).all():
        surface = float(np.exp(np.interp(-altitude, -height, np.log(pressure), right=np.inf)))
    else:
        surface = standard_pressure(altitude)
    if surface >= pressure[-1]:
        return sounding
    if surface <= pressure[1]:
        raise InputError(f"the model field has too few levels above the ground at {altitude:g} m")
    columns: dict[str, Any] = {
        name: np.append(values[pressure < surface], interpolate(pressure, values, np.r_[surface]))
        for name, values in sounding.columns.items()
    }
    columns["pressure"][-1] = surface
    if height is None:
        sounding = sounding.warned(
            f"The model field has no geopotential, so the ground was put at {surface:.0f} hPa, "
            "by the standard atmosphere."
        )
    return replace(sounding, **columns)
