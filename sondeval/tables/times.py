"""Times as people and spreadsheets write them."""

import re
import warnings
from contextlib import suppress
from datetime import UTC, datetime

from dateutil import parser

_YEARS = range(1900, 2200)
_YEAR_FIRST = re.compile(r"\d{4}")
_ISO = re.compile(r"(19|20)\d\d-\d\d-\d\d[T ]\d\d:\d\d:\d\d(\.\d+)?Z?")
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


def parse_time(text: str) -> datetime:
    """UTC, unless the text names an offset. Raises ValueError, with the cause, if it is unclear."""
    if _ISO.fullmatch(text):  # a column has thousands, and dateutil is slow
        with suppress(ValueError):
            exact = datetime.fromisoformat(text)
            return exact.replace(tzinfo=UTC)
    if _YEAR_FIRST.match(text):
        orders = [False]
    else:
        orders = [True] if _DOTTED.match(text) else [True, False]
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
                {parser.parse(plain, default=default, dayfirst=first) for default in defaults}
                for first in orders
            ]
    except (ValueError, OverflowError, parser.UnknownTimezoneWarning) as error:
        raise ValueError(_advice(text, "is not a time that can be read")) from error
    if any(len(reading) > 1 for reading in readings):
        raise ValueError(_advice(text, "lacks part of the date or the hour"))
    if not re.search(r"\d{4}", text) or readings[0] != readings[-1]:
        raise ValueError(_advice(text, "does not show which is the day and which the month"))
    time = readings[0].pop()
    if time.year not in _YEARS:
        raise ValueError(_advice(text, "is in an impossible year"))
    return time.astimezone(UTC)


def _advice(text: str, fault: str) -> str:
    return f"{text!r} {fault}; write it like 2020-03-21T04:56:53Z"
