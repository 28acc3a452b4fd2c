"""One sounding as a plain table."""

import re
from datetime import date, datetime
from pathlib import Path
from typing import Any

import numpy as np

from sondeval.arrays import Floats
from sondeval.formats._support.headings import since_first
from sondeval.formats._support.levels import assembled
from sondeval.formats._support.source import Source
from sondeval.geometry import wrap_longitude
from sondeval.profiles import humidity
from sondeval.profiles.sounding import Sounding
from sondeval.tables.numbers import fill_warnings
from sondeval.tables.table import Table, find_header, write_table
from sondeval.tables.times import clock_seconds
from sondeval.text import iso_time

NAME = "sounding table"

#: Where a table has several, the first here is read.
_HUMIDITY_COLUMNS = {
    "relative_humidity": "relative humidity",
    "water_vapour_vmr": "mole fraction",
    "mixing_ratio": "mass fraction",
    "specific_humidity": "mass fraction",
    "frostpoint": "temperature",
    "dewpoint": "temperature",
}
#: For each array of a sounding: its column, the kind of quantity, and the unit that is written.
_OPTIONAL = {
    "altitude": ("altitude", "height", "m"),
    "track_latitude": ("latitude", None, "degree"),
    "track_longitude": ("longitude", None, "degree"),
    "ozone": ("ozone", "mole fraction", "mol/mol"),
    "eastward_wind": ("eastward_wind", "speed", "m/s"),
    "northward_wind": ("northward_wind", "speed", "m/s"),
    **{
        name: (name, kind, unit)
        for kind, unit in (("temperature", "K"), ("relative humidity", "%"))
        for part in ("", "_correlated")
        for name in [f"{kind.replace(' ', '_')}{part}_uncertainty"]
    },
}
_TEXT_KEYS = ("station", "instrument", "identifier", "serial_number")
_FLAG_KEYS = ("mobile", "nominal_time")
_CORRECTED = re.compile(r"gruan|gdp|(?<!un)(?<!not[ -])(?<!non-)corrected", re.IGNORECASE)


def recognises(source: Source) -> bool:
    return find_header(source.head_text.split("\n"), "pressure") is not None


def read(source: Source) -> list[Sounding]:
    source.check_text_size()
    table = Table(source.path, "pressure")
    launch_time, elapsed = _clock(table, source.known.day)
    found = {
        "pressure": table.numbers("pressure", "pressure"),
        "temperature": table.numbers("temperature", "temperature"),
        "elapsed": elapsed,
        **_humidity(table),
        **_optional(table),
    }
    longitude = table.number("longitude", -180, 360)
    # A latitude that would do as a longitude may be swapped with it, which the checks report.
    latitude = table.number("latitude", -np.inf, np.inf)
    if longitude is None or abs(longitude) > 90 or abs(latitude or 0) > 180:
        latitude = table.number("latitude", -90, 90)
    description: dict[str, Any] = {key: table.text(key) for key in _TEXT_KEYS}
    description |= {key: table.yes_or_no(key) for key in _FLAG_KEYS}
    return [
        assembled(
            found,
            table.warnings + fill_warnings(table.fills),
            launch_time=launch_time,
            latitude=latitude,
            longitude=None if longitude is None else float(wrap_longitude(longitude)),
            direction="descent" if table.text("direction").lower() == "descent" else "ascent",
            simulated=table.flag("simulated"),
            humidity_corrected=_is_corrected(table),
            **description,
        )
    ]


def _is_corrected(table: Table) -> bool | None:
    stated, instrument = table.text("humidity_corrected").lower(), table.text("instrument")
    if not stated:
        return bool(_CORRECTED.search(instrument)) and "uncorrected" not in instrument.lower()
    return None if stated == "unknown" else table.yes_or_no("humidity_corrected")


def _humidity(table: Table) -> dict[str, Floats]:
    column = table.one_of(_HUMIDITY_COLUMNS)
    values = table.numbers(column, _HUMIDITY_COLUMNS[column])
    match column:
        case "mixing_ratio":
            return {"water_vapour": humidity.from_mixing_ratio(values)}
        case "specific_humidity":
            return {"water_vapour": humidity.from_specific_humidity(values)}
    return {column.removesuffix("_vmr"): values}


def _optional(table: Table) -> dict[str, Floats]:
    columns = {name: spec[:2] for name, spec in _OPTIONAL.items()}
    columns |= {"wind_speed": ("wind_speed", "speed"), "wind_direction": ("wind_direction", None)}
    if "ozone" in table and table.unit("ozone").lower().replace(" ", "") in ("mpa", "nbar"):
        columns["ozone_pressure"] = columns.pop("ozone")[0], "partial pressure"
    found = {}
    for name, (column, kind) in columns.items():
        # A table need not say the unit of a column that it only happens to have.
        if column in table and (table.unit(column) or not re.search("wind|ozone", column)):
            found[name] = table.numbers(column, kind, difference=True)
            if table.unit(column).lower().startswith("rad"):
                found[name] = np.degrees(found[name])
    return found


def _clock(table: Table, day: date | None) -> tuple[datetime | None, Floats | None]:
    """The time column holds a duration since the launch, a clock, or each level's date and time."""
    launch = table.time("launch_time", day)
    if "time" not in table:
        return launch, None
    if (first := next(filter(None, table.cells("time")), "")).count(":") == 2 and len(first) < 13:
        return launch, since_first(np.array(list(map(clock_seconds, table.cells("time")))))[1]
    if table.unit("time").lower() not in ("", "utc", "iso", "iso 8601"):
        return launch, table.numbers("time", "duration")
    times = table.times("time", launch.date() if launch else day)
    launch = launch or min(filter(None, times), default=None)
    seconds = [(time - launch).total_seconds() if time and launch else np.nan for time in times]
    return launch, np.array(seconds)


def write_sounding_table(sounding: Sounding, path: Path | str) -> None:
    """From the ground up."""
    keys = {
        **{key: getattr(sounding, key) for key in _TEXT_KEYS},
        **{key: "true" for key in ("simulated", *_FLAG_KEYS) if getattr(sounding, key)},
        "launch_time": sounding.launch_time and iso_time(sounding.launch_time),
        "latitude": sounding.latitude,
        "longitude": sounding.longitude,
        "direction": "descent" if sounding.direction == "descent" else None,
        "humidity_corrected": {True: "yes", False: "no", None: "unknown"}[
            sounding.humidity_corrected
        ],
    }
    columns = {
        "pressure [hPa]": sounding.pressure,
        "temperature [K]": sounding.temperature,
        "water_vapour_vmr [ppmv]": 1e6 * sounding.water_vapour,
        "time [s]": sounding.elapsed,
        **{
            f"{column} [{unit}]": getattr(sounding, name)
            for name, (column, _, unit) in _OPTIONAL.items()
        },
    }
    present = {name: values[::-1] for name, values in columns.items() if values is not None}
    write_table(Path(path), keys, present)
