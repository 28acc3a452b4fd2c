"""One sounding as a plain table."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date, datetime
from pathlib import Path

import numpy as np

from sondeval.arrays import Floats
from sondeval.errors import InputError
from sondeval.formats._support import headings, launch_keys, unstated_units
from sondeval.formats._support.headings import since_first
from sondeval.formats._support.levels import assembled
from sondeval.formats._support.source import Source
from sondeval.profiles import humidity
from sondeval.profiles.quality.ordering import second_flight
from sondeval.profiles.sounding import Sounding
from sondeval.tables.columns import key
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
#: The columns that may go by the names that ground stations give them.
_CALLED = {"elapsed": "time", "track_latitude": "latitude", "track_longitude": "longitude"}
_CALLED |= {name: name for name in ("pressure", "temperature", "relative_humidity", "dewpoint")}
_CALLED |= {name: name for name in ("altitude", "wind_speed", "wind_direction")}
_FURTHER_NAMES = {
    "mixing_ratio": ("mixr", "mr", "mixrat", "mixingratio"),
    "specific_humidity": ("q", "qv", "spfh", "sphum", "specifichumidity"),
    "frostpoint": ("frpt", "frostpoint", "frostpointtemperature"),
    "time": ("datetime", "timestamp", "timeutc"),
}
_SHOWN = {"degC": "°C", "1": "fractions of 1"}
_EXAMPLE_UNITS = dict.fromkeys(("temperature", "dewpoint", "frostpoint"), "degC")
_EXAMPLE_UNITS |= {"pressure": "hPa", "relative_humidity": "%", "water_vapour_vmr": "ppmv"}
_COUNT = re.compile(r"[+-]?\d{1,10}([.,]\d*)?")
_BELOW_ZERO = -1e-3  # kg/kg; a fill of -1 would come out of the conversion positive


def _renamed(named: list[tuple[str, str]]) -> list[tuple[str, str]]:
    """Each column that is not there by its own name is the best of those that may mean it."""
    offers, own = [], {name for name, _ in named}
    for at, (name, unit) in enumerate(named):
        found = headings.identified(key(name), unit)
        if not found and len(name) > 1 and (bare := headings.identified(key(name), "")):
            # Last of all, so that it is the unit which is refused, and not the file.
            offers += [(999, at, bare[0], unit)] * (bare[0] in ("pressure", "temperature"))
        if found and found[0] in _CALLED and (key(name) != "u" or unit):  # a bare u is a wind
            offers.append((found[1], at, _CALLED[found[0]], found[2]))
        offers += [(99, at, one, unit) for one, more in _FURTHER_NAMES.items() if key(name) in more]
    renamed = list(named)
    for _, at, column, unit in sorted(offers):
        if column not in own:
            # With T and t, both are renamed, and the table is refused for having two.
            renamed = [
                (column, unit) if one == named[at] else now
                for one, now in zip(named, renamed, strict=True)
            ]
            own.add(column)
    return renamed if {"pressure", "temperature"} <= own else named


def recognises(source: Source) -> bool:
    return find_header(source.head_text.split("\n"), "pressure", _renamed) is not None


def read(source: Source) -> list[Sounding]:
    source.check_text_size()
    table = Table(source.path, "pressure", _renamed)
    description = launch_keys.described(table, source)
    pressure, temperature = _air(table)
    found = {
        "pressure": pressure,
        "temperature": temperature,
        **_humidity(table, pressure, temperature),
        **_optional(table, pressure),
    }
    with _dispensable(table, "time"):
        launch = description["launch_time"]
        description["launch_time"], elapsed = _clock(table, launch, source.known.day, pressure)
        found |= {} if elapsed is None else {"elapsed": elapsed}
    if (row := second_flight(pressure, temperature)) is not None:
        raise InputError("a second flight starts; give each a file", line=table.row_lines[row])
    return [assembled(found, table.warnings + fill_warnings(table.fills), **description)]


def _with_unit(table: Table, column: str, infer: Callable[[Floats], str | None]) -> bool:
    """Whether it states a unit, or can have only one."""
    if not table.unit(table.one_of([column])):
        counted_fills = table.fills.copy()
        unit, table.fills = infer(table.numbers(column)), counted_fills
        if unit is None:
            return False
        table.assume(column, unit)
        table.warnings.append(
            f"The column {table.heading(column)} has no unit; its values can only be in "
            f"{_SHOWN.get(unit, unit)}."
        )
    return True


def _unclear(table: Table, column: str) -> InputError:
    heading = table.heading(column)
    return InputError(
        f"the column {heading} has no unit, and its values do not show which it is; "
        f"write it in brackets, as in {heading} [{_EXAMPLE_UNITS.get(column, 'g/kg')}]",
        line=table.header_line,
    )


def _air(table: Table) -> tuple[Floats, Floats]:
    stated = table.unit(table.one_of(["temperature"]))
    if not _with_unit(table, "temperature", unstated_units.of_temperature):
        raise _unclear(table, "temperature")
    kelvin = table.numbers("temperature", "temperature")
    if not _with_unit(table, "pressure", lambda one: unstated_units.of_pressure(one, kelvin)):
        raise _unclear(table, "pressure")
    pressure = table.numbers("pressure", "pressure")
    guessed = not stated and table.unit("temperature") == "degC"
    if guessed and unstated_units.could_be_fahrenheit(kelvin, pressure):
        raise _unclear(table, "temperature")
    return pressure, kelvin


def _humidity(table: Table, pressure: Floats, kelvin: Floats) -> dict[str, Floats]:
    column = table.one_of(_HUMIDITY_COLUMNS)

    def infer(values: Floats) -> str | None:
        may_be_mass = key(table.heading(column)) in ("humidity", "hum", "hu")
        if may_be_mass and unstated_units.of_humidity("mixing_ratio", values, pressure, kelvin):
            return None
        return unstated_units.of_humidity(column, values, pressure, kelvin)

    if not _with_unit(table, column, infer):
        raise _unclear(table, column)
    values = table.numbers(column, _HUMIDITY_COLUMNS[column])
    match column:
        case "mixing_ratio":
            return {"water_vapour": humidity.from_mixing_ratio(values.clip(_BELOW_ZERO))}
        case "specific_humidity":
            return {"water_vapour": humidity.from_specific_humidity(values.clip(_BELOW_ZERO))}
    return {column.removesuffix("_vmr"): values}


@contextmanager
def _dispensable(table: Table, column: str) -> Iterator[None]:
    """A column that only resembles one of ours may be something else, and stops no reading."""
    try:
        yield
    except InputError as error:
        only_lacks_unit = error.line == table.header_line and not table.unit(column)
        if table.heading(column) == column and not only_lacks_unit:
            raise
        table.warnings.append(f"The column {table.heading(column)} was not read: {error}.")


def _optional(table: Table, pressure: Floats) -> dict[str, Floats]:
    columns = {name: spec[:2] for name, spec in _OPTIONAL.items()}
    columns |= {"wind_speed": ("wind_speed", "speed"), "wind_direction": ("wind_direction", None)}
    if "ozone" in table and table.unit("ozone").lower().replace(" ", "") in ("mpa", "nbar"):
        columns["ozone_pressure"] = columns.pop("ozone")[0], "partial pressure"
    found = {}
    for name, (column, kind) in columns.items():
        # A table need not say the unit of a column that it only happens to have.
        if column in table and (
            table.unit(column) or not kind or not re.search("wind|ozone", column)
        ):
            with _dispensable(table, column):
                if column == "altitude":
                    _with_unit(table, column, lambda one: unstated_units.of_height(one, pressure))
                found[name] = table.numbers(column, kind, difference=True)
                if table.unit(column).lower().startswith("rad"):
                    found[name] = np.degrees(found[name])
    return found


def _clock(
    table: Table, launch: datetime | None, day: date | None, pressure: Floats
) -> tuple[datetime | None, Floats | None]:
    """The time column holds a duration since the launch, a clock, or each level's date and time."""
    if "time" not in table:
        return launch, None
    if (first := next(filter(None, table.cells("time")), "")).count(":") == 2 and len(first) < 13:
        return launch, since_first(np.array(list(map(clock_seconds, table.cells("time")))))[1]
    if not table.unit("time") and _COUNT.fullmatch(first):
        _with_unit(table, "time", lambda values: unstated_units.of_duration(values, pressure))
        return launch, since_first(table.numbers("time", "duration"))[1]
    if table.unit("time").lower() not in ("", "utc", "iso", "iso 8601"):
        return launch, table.numbers("time", "duration")
    times = table.times("time", launch.date() if launch else day)
    launch = launch or min(filter(None, times), default=None)
    seconds = [(time - launch).total_seconds() if time and launch else np.nan for time in times]
    return launch, np.array(seconds)


def write_sounding_table(sounding: Sounding, path: Path | str) -> None:
    """From the ground up."""
    keys = {
        **{name: getattr(sounding, name) for name in launch_keys.TEXT_KEYS},
        **{
            name: "true"
            for name in ("simulated", *launch_keys.FLAG_KEYS)
            if getattr(sounding, name)
        },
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
