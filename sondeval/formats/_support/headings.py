"""What the makers and archives call their columns."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from sondeval.arrays import Floats
from sondeval.errors import InputError
from sondeval.tables import units
from sondeval.tables.columns import Columns


@dataclass(frozen=True)
class _Quantity:
    """Of several headings in one file, the first here is read. Angles have no ``kind``."""

    kind: str | None
    usual_unit: str
    headings: str


_QUANTITIES = {
    "pressure": _Quantity(
        "pressure",
        "hPa",
        "pressure press pres p pressureatobservation airpressure staticpressure "
        "atmosphericpressure "
        "prs druck luftdruck pression presion",
    ),
    "temperature": _Quantity(
        "temperature",
        "degC",
        "temperature temp t airtemperature airtemp tair ta tdry tmp staticairtemperature "
        "ambienttemperature drybulbtemperature temperatur lufttemperatur temperatura",
    ),
    "relative_humidity": _Quantity(
        "relative humidity",
        "%",
        "relativehumidity rh relh relhum relhumidity rhum humidity hu hum rhw rhwater feuchte "
        "humidite humedad u",
    ),
    "dewpoint": _Quantity(
        "temperature",
        "degC",
        "dewpoint dewpointtemperature dewpointtemp dewp dewpt dwpt dwp dpt td tdew dp taupunkt",
    ),
    "elapsed": _Quantity(
        "duration", "s", "elapsedtime timeafterlaunch reltime duration time flighttime utctime"
    ),
    "altitude": _Quantity(
        "height",
        "m",
        "heightmsl hgtmsl geopotentialheight gpheight geopot geopalt geopoalt height hght "
        "altitude alt "
        "gpsheightmsl gpm gph z gpsaltitude gpsalt",
    ),
    "track_latitude": _Quantity(None, "", "latitude lat gpslat gpslatitude"),
    "track_longitude": _Quantity(None, "", "longitude lon long gpslon gpslongitude"),
    "wind_speed": _Quantity(
        "speed",
        "m/s",
        "windspeed horizontalwindspeed windvelocity windspd wspd windf speed spd sped sknt ws ff",
    ),
    "wind_direction": _Quantity(
        None, "", "winddirection horizontalwinddirection winddir wdir windd drct dir wd dd"
    ),
    "ozone_pressure": _Quantity(
        "partial pressure", "mPa", "ozonepartialpressure o3partialpressure o3mpa po3 ozone o3"
    ),
}
_DEGREES = ("deg", "degree", "degrees", "degn", "dege")


def positions(columns: Columns) -> dict[str, int]:
    """Where each quantity stands. A heading such as ``U`` or ``O3`` is told by its unit."""
    found = {}
    for name, quantity in _QUANTITIES.items():
        candidates = [
            position
            for heading in quantity.headings.split()
            for position, stated in enumerate(columns.names)
            if stated == heading
        ]
        if not candidates:
            candidates = _with_unit_in_name(columns, quantity)
        fitting = [at for at in candidates if _fits(columns.units[at], quantity)]
        essential = name in ("pressure", "temperature") or (
            name == "relative_humidity" and any(columns.names[at] != "u" for at in candidates)
        )
        if fitting or (candidates and essential):  # whose unit is then refused by name
            found[name] = (fitting or candidates)[0]
    for name in ("pressure", "temperature"):
        if name not in found:
            raise InputError(f"the header has no {name} column", line=columns.header_line)
    return found


def _with_unit_in_name(columns: Columns, quantity: _Quantity) -> list[int]:
    for position, name in enumerate(columns.names):
        if found := _match(name, columns.units[position], quantity):
            columns.units[position] = found[1]
            return [position]
    return []


def identified(name: str, unit: str) -> tuple[str, int, str] | None:
    """For a heading's key: its quantity, its rank among that quantity's headings, and its unit."""
    for called, quantity in _QUANTITIES.items():
        if (found := _match(name, unit, quantity)) and _fits(found[1], quantity):
            return called, *found
    return None


def _match(name: str, unit: str, quantity: _Quantity) -> tuple[int, str] | None:
    """A heading may end in its unit, as ``temp_c`` does."""
    headings = quantity.headings.split()
    if name in headings:
        return headings.index(name), unit
    for rank, heading in enumerate(headings):
        if name.startswith(heading):
            ending = name.removeprefix(heading)
            if quantity.kind and (spelt := units.spelt(ending, quantity.kind)):
                return rank, unit or spelt
            if not quantity.kind and ending in _DEGREES:
                return rank, unit
    return None


def _fits(unit: str, quantity: _Quantity) -> bool:
    if not quantity.kind or not unit or (quantity.kind == "duration" and ":" in unit):
        return True
    try:
        units.convert(np.zeros(0), unit, quantity.kind)
    except InputError:
        return False
    return True


def quantities(
    columns: Columns,
    fills: Mapping[int, float | list[float]] | None = None,
    scales: Mapping[int, float] | None = None,
) -> dict[str, Floats]:
    """In the library's units. ``fills`` and ``scales`` are what the file declares, by position."""
    found = {}
    for name, position in positions(columns).items():
        quantity = _QUANTITIES[name]
        if name == "elapsed" and columns.is_clock(position):
            if "-" not in columns.rows[0][position]:  # a date is its format's to read
                found[name] = columns.clock(position)
            continue
        values = columns.numbers(position)
        values[np.isin(values, (fills or {}).get(position, ()))] = np.nan
        values *= (scales or {}).get(position, 1.0)
        unit = columns.units[position] or quantity.usual_unit
        try:
            found[name] = units.convert(values, unit, quantity.kind) if quantity.kind else values
        except InputError as error:
            raise InputError(error.cause, line=columns.header_line) from error
        if unit.lower().startswith("rad"):
            found[name] = np.degrees(values)
    return found


def since_first(time_of_day: Floats) -> tuple[float, Floats]:
    """The earliest second of the day, and the seconds since then, across midnight."""
    known = np.isfinite(time_of_day)
    if not known.any():
        return np.nan, time_of_day
    running = time_of_day.copy()
    running[known] = np.unwrap(time_of_day[known], period=86400)
    first = float(np.nanmin(running))
    return first % 86400, running - first
