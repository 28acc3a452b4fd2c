"""Times as people and spreadsheets write them."""

import math
import re
import warnings
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from typing import Any

from dateutil import parser

_YEARS = range(1900, 2200)
_YEAR_FIRST = re.compile(r"\d{4}")
_ISO = re.compile(r"(19|20)\d\d-\d\d-\d\d[T ]\d\d:\d\d:\d\d(\.\d+)?Z?")
_CLOCK = re.compile(r"(?:(\d{1,3}):)?(\d{1,3}):(\d\d(?:[.,]\d*)?)")
_SERIAL = re.compile(r"\d{5}[.,]\d+")
_DOTTED = re.compile(r"\d{1,2}\.\d{1,2}\.\d{4}")
#: Ground stations write long dates in their computer's language: German, French, Spanish.
_MONTHS = {
    "Jan": "januar|jänner|janvier|enero",
    "Feb": "februar|février|febrero",
    "Mar": "märz|mars|marzo",
    "Apr": "avril|abril",
    "May": "mai|mayo",
    "Jun": "juni|juin|junio",
    "Jul": "juli|juillet|julio",
    "Aug": "août|agosto",
    "Sep": "septembre|septiembre",
    "Oct": "oktober|octobre|octubre",
    "Nov": "novembre|noviembre",
    "Dec": "dezember|décembre|diciembre",
}


def _in_english(text: str) -> str:
    for month, names in _MONTHS.items():
        long_date = rf"(?:[^\W\d]+,? )?(\d\d?)\.? (?:de )?(?:{names}) (?:de )?"
        if match := re.match(long_date, text, re.IGNORECASE):
            return f"{match[1]} {month} {text[match.end() :]}"
    return text


def parse_time(text: str, near: date | None = None) -> datetime:
    """UTC, unless the text names an offset. Raises ValueError, with the cause, if it is unclear.

    A date such as 01/02/20 is settled by ``near``, if one of its readings is within a day of it.
    """
    if _ISO.fullmatch(text):  # a column has thousands, and dateutil is slow
        with suppress(ValueError):
            exact = datetime.fromisoformat(text)
            return exact.replace(tzinfo=UTC)
    if _SERIAL.fullmatch(text):
        return _from_serial(text, near)
    orders: list[dict[str, Any]] = [{"dayfirst": True}, {"dayfirst": False}, {"yearfirst": True}]
    if _YEAR_FIRST.match(text):
        orders = orders[1:2]
    elif _DOTTED.match(text):
        orders = orders[:1]
    # dateutil reads "UTC+2" as POSIX does, two hours behind; people mean two hours ahead.
    plain = re.sub(r"(UTC|GMT)\s*(?=[+-]\d)", "", text, flags=re.IGNORECASE)
    plain = plain if _YEAR_FIRST.match(text) else _in_english(plain)
    plain = re.sub(r"(?<=[\d ])(utc?|gmt|z)$", "Z", plain, flags=re.IGNORECASE)
    # Whatever the text leaves out comes from the default, so two defaults expose it.
    defaults = (datetime(2001, 1, 1, 0, tzinfo=UTC), datetime(2002, 3, 2, 1, tzinfo=UTC))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", parser.UnknownTimezoneWarning)
            readings = [
                {parser.parse(plain, default=default, **order) for default in defaults}
                for order in orders
            ]
    except (ValueError, ArithmeticError, parser.UnknownTimezoneWarning) as error:
        raise ValueError(_advice(text, "is not a time that can be read")) from error
    if any(len(reading) > 1 for reading in readings):
        raise ValueError(_advice(text, "lacks part of the date or the hour"))
    times = set.union(*readings)
    if near and len(times) > 1:
        times = {time for time in times if abs((time.date() - near).days) <= 1} or times
    if len(times) > 1:
        unclear = "does not show which is the day and which the month"
        raise ValueError(_advice(text, unclear) + ", or give the date")
    time = times.pop()
    if time.year not in _YEARS:
        raise ValueError(_advice(text, "is in an impossible year"))
    return time.astimezone(UTC)


def _from_serial(text: str, near: date | None) -> datetime:
    """A spreadsheet counts its days from 1900 or from 1904, and the number does not say which."""
    since = timedelta(seconds=round(86400 * float(text.replace(",", "."))))
    for origin in (datetime(1899, 12, 30, tzinfo=UTC), datetime(1904, 1, 1, tzinfo=UTC)):
        if near and abs(((origin + since).date() - near).days) <= 1:
            return origin + since
    fault = "is a spreadsheet's count of days, which may start in 1900 or in 1904"
    raise ValueError(_advice(text, fault) + ", or give the date")


def full_year(year: int) -> int:
    """Archives of soundings that write two digits go back to the 1950s."""
    return year if year > 99 else year + (1900 if year >= 50 else 2000)


def clock_seconds(text: str) -> float:
    """From ``hh:mm:ss`` or ``mm:ss``; NaN for anything else."""
    if not (match := _CLOCK.fullmatch(text)):
        return math.nan
    return 3600 * int(match[1] or 0) + 60 * int(match[2]) + float(match[3].replace(",", "."))


def _advice(text: str, fault: str) -> str:
    return f"{text!r} {fault}; write it like 2020-03-21T04:56:53Z"
