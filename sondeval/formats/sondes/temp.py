"""TEMP text (WMO FM 35 to 38): land, ship, mobile and dropsonde reports, parts A to D."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta

from sondeval.errors import InputError
from sondeval.formats._support.levels import assembled
from sondeval.formats._support.source import Source
from sondeval.formats.known import ContradictionError, midnight, nearest_time_of_day
from sondeval.formats.sondes import instruments
from sondeval.formats.sondes.temp_groups import Part, decoded
from sondeval.profiles.sounding import Sounding

NAME = "WMO TEMP"

_START = re.compile(r"\b(TT|UU|II|XX)(AA|BB|CC|DD)\s+(?=(?:\w{3,9}\s+)?\d{4}[\d/]\s)")
_END = re.compile(r"=|\b(NNNN|ZCZC|(TT|UU|II|XX|PP|QQ|EE)(AA|BB|CC|DD))\b|\x03")
_CORRECTION = re.compile(r"\b\d{6} +(CC[A-X]|COR)\b")
_YEAR_FIRST = re.compile(r"\b((?:19|20)\d\d)(?:[-/.](\d\d)[-/.](\d\d)(?!\d)|(\d\d)(\d\d)\d{4}\b)")
_YEAR_LAST = re.compile(r"\b(\d\d?)[-/.](\d\d?)[-/.]((?:19|20)\d\d)\b")


@dataclass(frozen=True)
class _Report:
    part: Part
    line: int
    #: Dates that archives print before a report, which has no month or year of its own.
    dates: list[date]


def recognises(source: Source) -> bool:
    return bool(_START.search(source.head_text.upper()))


def read(source: Source) -> Iterator[Sounding | InputError]:
    """One sounding a part. They are joined afterwards, with those of other files."""
    text, reports = source.text().upper(), list[_Report]()
    position, line, dates = 0, 1, list[date]()
    while start := _START.search(text, position):
        envelope = text[position : start.start()]
        line += envelope.count("\n")
        dates = _dates(envelope) or dates
        end = _END.search(text, start.end())
        position = end.start() if end else len(text)
        try:
            if part := decoded(
                start[1], start[2][0], text[start.end() : position].split(), bool(end)
            ):
                if _CORRECTION.search(envelope):
                    reports = [old for old in reports if old.part.name != part.name]
                reports.append(_Report(part, line, dates))
        except InputError as error:
            yield InputError(f"{start[0].strip()}: {error.cause}", line=line)
        line += text.count("\n", start.start(), position)
    given, fits = source.known.day, False
    soundings = []
    for report in reports:
        sounding = _sounding(report, _synoptic_hour(report, given))
        soundings.append(sounding)
        if sounding.launch_time and given:
            filed = _synoptic_hour(report, given) or sounding.launch_time
            eve = filed - timedelta(hours=1) if sounding.nominal_time else sounding.launch_time
            fits |= given in (filed.date(), eve.date())
    if reports and source.known.date and not fits:
        raise ContradictionError(
            f"the report is of day {reports[0].part.day}, not of {given} as given",
            line=reports[0].line,
        )
    yield from soundings


def _dates(text: str) -> list[date]:
    """Both readings of the last date in the text; the report's own day chooses between them."""
    readings = []
    if found := _YEAR_FIRST.findall(text):
        readings = [tuple(int(part) for part in found[-1] if part)]
    elif found := _YEAR_LAST.findall(text):
        one, other, year = map(int, found[-1])
        readings = [(year, one, other), (year, other, one)]
    dates = []
    for reading in readings:
        with suppress(ValueError):
            dates.append(date(*reading))
    return dates


def _synoptic_hour(report: _Report, given: date | None) -> datetime | None:
    days = [day for day in report.dates if day.day == report.part.day]
    if not days and given:
        around = (given + timedelta(days=offset) for offset in sorted(range(-31, 32), key=abs))
        days = [day for day in around if day.day == report.part.day]
    return midnight(days[0]) + timedelta(hours=report.part.hour) if days else None


def _sounding(report: _Report, nominal: datetime | None) -> Sounding:
    part, launch, warnings = report.part, nominal, report.part.warnings
    if nominal is None:
        warnings = [
            *warnings,
            f"The report is of day {part.day}, but has no month or year; give the date.",
        ]
    elif part.release is not None:
        launch = nearest_time_of_day(nominal, part.release)
    sounding = assembled(
        part.columns(),
        warnings,
        surface_pressure=part.surface_pressure,
        launch_time=launch,
        nominal_time=launch is not None and part.release is None,
        latitude=part.latitude,
        longitude=part.longitude,
        identifier=part.identifier,
        mobile=part.kind != "TT",
        direction="descent" if part.kind == "XX" else "ascent",
        parts=part.letter,
        day_and_hour=f"{part.day:02}{part.hour:02}",
    )
    if part.sonde is None:
        return sounding
    code = instruments.code_of_temp(part.sonde, launch.date() if launch else None)
    return replace(
        sounding,
        instrument=instruments.from_bufr_code(code),
        humidity_corrected=code == instruments.RS92_WITH_MW41 or None,
    )
