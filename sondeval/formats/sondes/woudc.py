"""Ozonesondes in the extended CSV of the World Ozone and Ultraviolet Radiation Data Centre."""

import re
from datetime import datetime, timedelta

from sondeval.errors import InputError
from sondeval.formats._support import headings
from sondeval.formats._support.levels import assembled
from sondeval.formats._support.preamble import Row
from sondeval.formats._support.source import Source
from sondeval.profiles.sounding import Sounding
from sondeval.tables.cells import tidy_cells
from sondeval.tables.columns import Columns, find_heading_line, key, separator_of, trailing_cells

NAME = "WOUDC extended CSV"

_TABLE = re.compile(r'[\s"]*#([A-Za-z_]+)[\s",;|]*')
_OFFSET = re.compile(r"([+-]?)(\d\d?)(?::(\d\d)(?::\d\d)?)?")


def recognises(source: Source) -> bool:
    names = _tables(source.head_text.split("\n"))
    return "content" in names and "woudc" in source.head_text.lower()


def _tables(lines: list[str]) -> dict[str, list[range]]:
    """The lines under each table's name."""
    starts = [
        (index, match[1].lower())
        for index, line in enumerate(lines)
        if "#" in line and (match := _TABLE.fullmatch(line))
    ]
    tables: dict[str, list[range]] = {}
    ends = [index for index, _ in starts[1:]] + [len(lines)]
    for (start, name), end in zip(starts, ends, strict=False):
        tables.setdefault(name, []).append(range(start + 1, end))
    return tables


def _filled(lines: list[str], span: range) -> list[int]:
    return [at for at in span if lines[at].strip(' \t,;|"')[:1] not in ("", "*")]


def read(source: Source) -> list[Sounding]:
    lines = source.lines()
    tables = _tables(lines)
    if len(tables.get("profile", ())) != 1:
        raise InputError("an ozonesonde's file has one #PROFILE table, and this one has not")
    rows = _filled(lines, span := tables["profile"][0])
    if (header := find_heading_line([lines[at] for at in rows], {"pressure"})) is None:
        raise InputError("the #PROFILE table has no Pressure column", line=span.start)
    columns = Columns.under(lines, rows[header], span.stop, place=trailing_cells)

    def first_row(name: str) -> Row:
        found = _filled(lines, tables.get(name, [range(0)])[0])[:2]
        if len(found) < 2:
            return Row({})
        labels, values = (tidy_cells(lines[at], separator_of(lines[found[0]])) for at in found)
        return Row(dict(zip(map(key, labels), values, strict=False)), found[1] + 1)

    location, platform, sonde = map(first_row, ("location", "platform", "radiosonde"))
    number = platform.text("gawid")
    return [
        assembled(
            headings.quantities(columns),
            columns.warnings,
            launch_time=_launch(first_row("timestamp"), source),
            latitude=location.degrees("latitude"),
            longitude=location.degrees("longitude"),
            station=platform.text("name"),
            identifier=number if re.fullmatch(r"\d{5}", number) else "",
            mobile=platform.text("type").upper() == "SHP",
            instrument=sonde.text("model") or first_row("auxiliary_data").text("meteosonde"),
            serial_number=sonde.text("number"),
        )
    ]


def _launch(stamp: Row, source: Source) -> datetime | None:
    """The date and time are local, and ahead of UTC by the offset."""
    local = stamp.launch(source.known, ["date"], ["time"])
    if local is None:
        return None
    if not (offset := _OFFSET.fullmatch(text := stamp.text("utcoffset"))):
        raise InputError(f"the UTCOffset {text!r} is not like +01:00:00")
    ahead = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
    return local + ahead if offset[1] == "-" else local - ahead
