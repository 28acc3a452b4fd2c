"""The University of Wyoming's text list, plain or as a web page, old service or new."""

import html
import re
from collections.abc import Iterator
from itertools import pairwise

from sondeval.errors import InputError
from sondeval.formats._support import headings
from sondeval.formats._support.levels import assembled
from sondeval.formats._support.preamble import Preamble
from sondeval.formats._support.source import Source
from sondeval.profiles.sounding import Sounding
from sondeval.tables.columns import Columns, find_heading_line, separator_of
from sondeval.tables.times import parse_time

NAME = "Wyoming text"

_HEADINGS = ({"hght"}, {"pres"}, {"temp"})
_TITLE = re.compile(
    r"(?P<name>.*?)observations (?:for station (?P<number>\w+) )?at (?P<hour>\d\d) ?(?:z|utc) "
    r"(?P<date>\d\d? [a-z]+ \d{4})",
    re.IGNORECASE,
)
_STATION = re.compile(r"(\d{5})?\s*((?:[A-Z0-9]{3,4}\s+)?)(.*)")
_AFTER_ROWS = re.compile(r"station information|sounding indices|description of", re.IGNORECASE)


def _lines(text: str) -> list[str]:
    """Without markup, but each on the line where it was."""
    if re.search(r"<(pre|html|h[12])\b", text, re.IGNORECASE):
        text = html.unescape(re.sub(r"<[^<>]*>", lambda tag: "\n" * tag[0].count("\n"), text))
    return text.split("\n")


def recognises(source: Source) -> bool:
    text = source.head_text
    return "hght" in text.lower() and find_heading_line(_lines(text), *_HEADINGS) is not None


def read(source: Source) -> Iterator[Sounding | InputError]:
    lines = _lines(source.text())
    titles = [at for at, line in enumerate(lines) if _title(line)]
    for start, end in pairwise([*(titles or [0]), len(lines)]):
        if (header := find_heading_line(lines[start:end], *_HEADINGS)) is None:
            if end == len(lines):  # else it was the page's own title
                yield InputError("the file is cut off before this sounding's rows", line=start + 1)
            continue
        try:
            yield _sounding(lines, start, start + header, end)
        except InputError as error:
            yield error


def _title(line: str) -> re.Match[str] | None:
    return _TITLE.match(" ".join(line[:300].split())) if "bservations" in line.lower() else None


def _sounding(lines: list[str], start: int, header: int, end: int) -> Sounding:
    stop = next((at for at in range(header, end) if _AFTER_ROWS.search(lines[at])), end)
    columns = Columns.under(lines, header, stop, ragged=True)
    if "sknt" in columns.names:
        columns.units[columns.names.index("sknt")] = "knot"
    around = [*lines[start:header], *[""] * (stop - header), *lines[stop:end]]
    around = [
        re.sub(r"(?i) (?=longitude:)", "   ", line) if "atitude:" in line else line
        for line in around
    ]
    facts = Preamble(around, separator_of(lines[header]), start + 1)
    launch, number, name = None, "", ""
    if title := _title(lines[start]):
        try:
            launch = parse_time(f"{title['date']} {title['hour']}:00")
        except ValueError as error:
            raise InputError(str(error), line=start + 1) from error
        station = _STATION.match(title["name"].strip('" '))
        assert station
        number, name = title["number"] or station[1] or "", station[3]
    return assembled(
        headings.quantities(columns),
        columns.warnings,
        launch_time=launch,
        nominal_time=launch is not None,
        latitude=facts.degrees("station latitude", "latitude"),
        longitude=facts.degrees("station longitude", "longitude"),
        station=name,
        identifier=number or facts.text("station number").zfill(5).removeprefix("00000"),
    )
