"""One sounding as a plain table."""

from datetime import datetime
from pathlib import Path

import numpy as np

from sondeval._common import Floats, iso_time
from sondeval.formats._support.source import Source
from sondeval.geometry import wrap_longitude
from sondeval.profiles import humidity
from sondeval.profiles.sounding import Sounding
from sondeval.tables.table import Table, find_header, write_table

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


def recognises(source: Source) -> bool:
    return find_header(source.head_text.split("\n"), "pressure") is not None


def read(source: Source) -> list[Sounding]:
    table = Table(source.path, "pressure")
    pressure = table.numbers("pressure", "pressure")
    temperature = table.numbers("temperature", "temperature")
    launch_time, elapsed = _clock(table)

    def optional(column: str, kind: str | None = None) -> Floats | None:
        return table.numbers(column, kind, difference=True) if column in table else None

    longitude, track_longitude = table.number("longitude", -180, 360), optional("longitude")
    return [
        Sounding(
            pressure,
            temperature,
            _water_vapour(table, pressure, temperature),
            launch_time=launch_time,
            latitude=table.number("latitude", -90, 90),
            longitude=None if longitude is None else float(wrap_longitude(longitude)),
            station=table.text("station"),
            instrument=table.text("instrument"),
            simulated=table.flag("simulated"),
            elapsed=elapsed,
            altitude=optional("altitude", "height"),
            track_latitude=optional("latitude"),
            track_longitude=None if track_longitude is None else wrap_longitude(track_longitude),
            temperature_uncertainty=optional("temperature_uncertainty", "temperature"),
            relative_humidity_uncertainty=optional(
                "relative_humidity_uncertainty", "relative humidity"
            ),
            warnings=tuple(table.warnings),
        )
    ]


def _water_vapour(table: Table, pressure: Floats, temperature: Floats) -> Floats:
    column = table.one_of(_HUMIDITY_COLUMNS)
    values = table.numbers(column, _HUMIDITY_COLUMNS[column])
    match column:
        case "relative_humidity":
            return humidity.from_relative_humidity(values, pressure, temperature)
        # Clipped, so that a wrong unit stays impossible instead of becoming a missing value.
        case "dewpoint" | "frostpoint":
            values = np.where(values < 100, 400, values).clip(max=400)
            convert = humidity.from_dewpoint if column == "dewpoint" else humidity.from_frostpoint
            return convert(values, pressure)
        case "mixing_ratio":
            return humidity.from_mixing_ratio(values)
        case "specific_humidity":
            return humidity.from_specific_humidity(values)
    return values


def _clock(table: Table) -> tuple[datetime | None, Floats | None]:
    """The time column holds a duration since the launch, or the time of each level."""
    launch = table.time("launch_time")
    if "time" not in table:
        return launch, None
    if table.unit("time").lower() not in ("", "utc", "iso", "iso 8601"):
        return launch, table.numbers("time", "duration")
    times = table.times("time")
    launch = launch or min(filter(None, times), default=None)
    seconds = [(time - launch).total_seconds() if time and launch else np.nan for time in times]
    return launch, np.array(seconds)


def write_sounding_table(sounding: Sounding, path: Path | str) -> None:
    """From the ground up."""
    keys = {
        "station": sounding.station,
        "instrument": sounding.instrument,
        "simulated": "true" if sounding.simulated else None,
        "launch_time": sounding.launch_time and iso_time(sounding.launch_time),
        "latitude": sounding.latitude,
        "longitude": sounding.longitude,
    }
    columns = {
        "pressure [hPa]": sounding.pressure,
        "temperature [K]": sounding.temperature,
        "water_vapour_vmr [ppmv]": 1e6 * sounding.water_vapour,
        "time [s]": sounding.elapsed,
        "altitude [m]": sounding.altitude,
        "latitude [degree]": sounding.track_latitude,
        "longitude [degree]": sounding.track_longitude,
        "temperature_uncertainty [K]": sounding.temperature_uncertainty,
        "relative_humidity_uncertainty [%]": sounding.relative_humidity_uncertainty,
    }
    present = {name: values[::-1] for name, values in columns.items() if values is not None}
    write_table(Path(path), keys, present)
