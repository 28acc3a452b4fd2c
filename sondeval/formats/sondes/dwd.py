"""The soundings of DWD's open data, by the second or by the level. A station's year is streamed."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime
from functools import lru_cache
from itertools import groupby, islice

import numpy as np

from sondeval.errors import InputError
from sondeval.formats._support import headings, limits
from sondeval.formats._support.levels import assembled
from sondeval.formats._support.source import Source
from sondeval.profiles.sounding import Sounding
from sondeval.tables.cells import split_cells, tidy_cells
from sondeval.tables.columns import Columns, find_heading_line, key, separator_of
from sondeval.tables.numbers import tidy

NAME = "DWD open data"

_HOURS = ("bezugsdatumsynop", "messdatum")
_HEADINGS = ({"stationsid"}, set(_HOURS), {"aep"})
#: The files state no units, and have the usual ones. Their columns' order varies.
_MEANINGS = {
    "messzeitpunkt": "elapsedtime", "aegbpos": "latitude", "aeglpos": "longitude",
    "aegpm": "height", "aeh": "height", "aep": "pressure", "aett": "temperature",
    "aet": "temperature", "aetd": "dewpoint", "aerf": "rh", "aeff": "windspeed", "aedd": "winddir",
}  # fmt: skip


def _header(source: Source) -> int | None:
    return find_heading_line(source.head_text.split("\n", 20)[:20], *_HEADINGS)


def recognises(source: Source) -> bool:
    return _header(source) is not None


def read(source: Source) -> Iterator[Sounding | InputError]:
    numbered = enumerate(source.streamed_lines(), start=1)
    titled = (line for _, line in numbered if find_heading_line([line], *_HEADINGS) is not None)
    if (header := next(titled, "").strip("\ufeff\n")) == "":
        raise InputError("the line of headings is damaged")
    separator = separator_of(header)
    names = [key(cell) for cell in tidy_cells(header, separator)]
    places = names.index("stationsid"), next(at for at, name in enumerate(names) if name in _HOURS)
    current: tuple[str, ...] = ()

    def flight_of(entry: tuple[int, str]) -> tuple[str, ...]:
        """A line that names no flight stays with the one before."""
        nonlocal current
        cells = split_cells(entry[1], separator)
        if len(cells) > max(places):
            station, hour = (_digits(cells[at]) for at in places)
            current = (station, hour) if station and len(hour) == 10 else current
        return current

    for flight, entries in groupby(numbered, flight_of):
        rows = list(islice(entries, limits.LEVELS + 1))
        if not flight:
            continue
        try:
            yield _sounding(header, rows, *flight)
        except InputError as error:
            yield InputError(error.cause, line=error.line or rows[0][0])
    if not current:
        raise InputError("no row has a station's number and an hour like 2024030512")


@lru_cache(maxsize=4)
def _digits(cell: str) -> str:
    """Without the decimals, marks between thousands or exponent that a spreadsheet adds."""
    return re.sub(r"(?i)[.,]00?$|e\+?0?\d$|\D", "", tidy(cell).strip('"'))


def _sounding(header: str, rows: list[tuple[int, str]], station: str, hour: str) -> Sounding:
    lines = [header, *"".join(line for _, line in rows).split("\n")]
    columns = Columns.under(lines, 0, first_line=rows[0][0] - 1)
    columns.names = [_MEANINGS.get(name, name) for name in columns.names]
    found = headings.quantities(columns)
    for name in found.keys() & {"track_latitude", "track_longitude"}:
        found[name] = np.where(found[name] == 0, np.nan, found[name])  # a second fill value
    try:
        launch = datetime.strptime(hour, "%Y%m%d%H").replace(tzinfo=UTC)
    except ValueError as error:
        raise InputError(f"{hour} is not an hour like 2024030512") from error
    # DWD's own numbers have five digits too, but are not WMO's.
    identifier = f"DWD{station.zfill(5)}"
    return assembled(
        found, columns.warnings, launch_time=launch, nominal_time=True, identifier=identifier
    )
