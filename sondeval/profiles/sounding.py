"""One flight of one sonde, or one model profile that stands in for a flight."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, Literal

import numpy as np

from sondeval.arrays import Booleans, Floats, Integers
from sondeval.profiles import humidity

_MODEL = re.compile(r"\b(model|ecmwf|era-?5|gfs|merra|(re)?analysis|forecast)\b", re.IGNORECASE)
_FROST_POINT = re.compile(r"\b(cfh|fph|frost[ -]?point)\b", re.IGNORECASE)
_SONDE = re.compile(r"sonde|\b(rs|dfm|m|imet)-?\d", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Sounding:
    """One flight. One that you build yourself is neither checked nor sorted.

    Levels run from the top down, and NaN is missing. Pressure is in hPa, temperature in K, water
    vapour in mol per mol of moist air, altitude in m, ``elapsed`` in seconds from the launch.
    Uncertainties are standard (k = 1), in K and % RH. ``latitude`` and ``longitude`` are the launch
    point's; the ``track_`` arrays follow the balloon.

    The ``_correlated_`` uncertainties are the part of the whole that no averaging removes. Ozone is
    in mol/mol and wind in m/s. ``identifier`` is the station's: five WMO digits where there are
    any, else its GRUAN code, IGRA identifier or call sign. ``nominal_time`` marks a launch time
    that is only the synoptic hour. ``humidity_corrected`` is None where the file does not tell
    whether the solar dry bias has been removed. ``parts`` lists the parts of a TEMP report, such as
    ``AB``, and ``day_and_hour`` is its ``YYGG``, such as ``2300``. ``format`` names the file
    format. ``top_up`` is a model's profile, for what the sonde did not measure.
    """

    pressure: Floats
    temperature: Floats
    water_vapour: Floats
    launch_time: datetime | None = None
    latitude: float | None = None
    longitude: float | None = None
    station: str = ""
    instrument: str = ""
    direction: Literal["ascent", "descent"] = "ascent"
    simulated: bool = False
    elapsed: Floats | None = None
    altitude: Floats | None = None
    track_latitude: Floats | None = None
    track_longitude: Floats | None = None
    temperature_uncertainty: Floats | None = None
    relative_humidity_uncertainty: Floats | None = None
    warnings: tuple[str, ...] = ()
    temperature_correlated_uncertainty: Floats | None = None
    relative_humidity_correlated_uncertainty: Floats | None = None
    ozone: Floats | None = None
    eastward_wind: Floats | None = None
    northward_wind: Floats | None = None
    identifier: str = ""
    serial_number: str = ""
    mobile: bool = False
    nominal_time: bool = False
    humidity_corrected: bool | None = None
    parts: str = ""
    top_up: "Sounding | None" = None
    day_and_hour: str = ""
    format: str = ""

    @property
    def relative_humidity(self) -> Floats:
        """Percent, over liquid water."""
        return humidity.relative_humidity(self.water_vapour, self.pressure, self.temperature)

    @property
    def is_model(self) -> bool:
        return bool(_MODEL.search(self.instrument)) and not _SONDE.search(self.instrument)

    @property
    def senses_stratospheric_water(self) -> bool:
        """Capacitive sensors do not, and an instrument that is not named is taken to have one."""
        return self.is_model or bool(_FROST_POINT.search(self.instrument))

    @property
    def columns(self) -> dict[str, Floats]:
        """The arrays that are present, by field name."""
        return {name: value for name, value in vars(self).items() if isinstance(value, np.ndarray)}

    def select(self, levels: Booleans | Integers | slice) -> "Sounding":
        selected: dict[str, Any] = {name: array[levels] for name, array in self.columns.items()}
        return replace(self, **selected)

    def warned(self, *warnings: str) -> "Sounding":
        return replace(self, warnings=(*self.warnings, *warnings)) if warnings else self


@dataclass(frozen=True, eq=False)
class Soundings:
    """The soundings of one file, in the file's order. ``warnings`` tell what was left out."""

    format: str
    soundings: Iterable[Sounding]
    warnings: Sequence[str] = ()
