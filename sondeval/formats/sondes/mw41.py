"""The XML tables of a Vaisala MW41 archive (``.mwx``), packed or not."""

import re
from collections import Counter
from datetime import datetime
from pathlib import Path
from xml.parsers import expat

import numpy as np

from sondeval.arrays import Floats, finite_or_none
from sondeval.errors import InputError
from sondeval.formats._support import limits
from sondeval.formats._support.archives import MW41_TABLES
from sondeval.formats._support.levels import assembled
from sondeval.formats._support.source import Source
from sondeval.profiles.quality.ordering import descent_warning
from sondeval.profiles.sounding import Sounding
from sondeval.tables.numbers import NumberStyle, fill_warnings
from sondeval.tables.times import parse_time

NAME = "Vaisala MW41"

_Rows = list[dict[str, str]]
_ROOT = re.compile(r"<SynchronizedSoundingData[\s>]", re.IGNORECASE)
#: Altitude is raw GPS, and WindEast and WindNorth point to where the wind comes from.
_ATTRIBUTES = {
    "pressure": "Pressure",
    "temperature": "Temperature",
    "relative_humidity": "Humidity",
    "elapsed": "RadioRxTimePk",
    "altitude": "Height",
    "track_latitude": "Latitude",
    "track_longitude": "Longitude",
    "wind_speed": "WindSpeed",
    "wind_direction": "WindDir",
}


def recognises(source: Source) -> bool:
    return bool(_ROOT.search(source.head_text[:2000]))


def read(source: Source) -> list[Sounding]:
    warnings, fills = list[str](), Counter[str]()
    rows = _rows(source, "The profile", warnings)
    if not rows:
        raise InputError("the table of synchronized data has no rows; it may be cut off")
    flight, sonde, pairs, ozone = (
        _companion(source.path.parent, name, rows[0].get("SoundingIdPk"), warnings)
        for name in MW41_TABLES[1:]
    )
    rising = [row for row in rows if row.get("Dropping", "0").lower() in ("0", "false")]
    if 0 < len(rising) < len(rows):
        warnings.append(descent_warning(len(rows) - len(rising)))
    found = {name: _numbers(rising or rows, key, fills) for name, key in _ATTRIBUTES.items()}
    if ozone:
        times, millipascals = (
            _numbers(ozone, key, fills) for key in ("RadioRxTimePk", "PartialPressure")
        )
        order = np.argsort(times)
        found["ozone_pressure"] = 1e-5 * np.interp(
            found["elapsed"], times[order], millipascals[order], left=np.nan, right=np.nan
        )
    found["elapsed"] = found["elapsed"] - np.fmin.reduce(found["elapsed"])
    facts = {row.get("MetadataKeyPk", ""): row.get("MetadataValue", "") for row in pairs}
    facts |= (sonde[0] if sonde else {}) | (flight[0] if flight else {})
    launch, nominal = _launch(facts)
    return [
        assembled(
            found,
            warnings + fill_warnings(fills),
            launch_time=launch,
            nominal_time=nominal,
            latitude=finite_or_none(_numbers([facts], "Latitude", fills)[0]),
            longitude=finite_or_none(_numbers([facts], "Longitude", fills)[0]),
            station=facts.get("StationName", ""),
            instrument=facts.get("SONDE_TYPE") or facts.get("SondeFamily", ""),
            serial_number=facts.get("SerialNbr") or facts.get("SONDE_SERIAL_NUMBER", ""),
            direction="ascent" if rising else "descent",
            humidity_corrected=True,
            simulated=facts.get("IsSimulated", "").lower() in ("true", "1"),
        )
    ]


def _launch(facts: dict[str, str]) -> tuple[datetime | None, bool]:
    """A row's DataSrvTime is when it was computed, a minute or more after it was measured."""
    try:
        if begin := facts.get("BeginTime"):
            return parse_time(begin), False
        if facts.get("SOUNDING_DATE") and facts.get("SOUNDING_TIME"):
            return parse_time(f"{facts['SOUNDING_DATE']} {facts['SOUNDING_TIME']}"), True
    except ValueError as error:
        raise InputError(f"the launch time: {error}") from error
    return None, False


def _numbers(rows: _Rows, key: str, fills: Counter[str]) -> Floats:
    cells = [row.get(key, "") for row in rows]
    values, faults = NumberStyle("," if "," in "".join(cells) else ".").parse_all(cells, fills)
    for row, fault in faults.items():
        raise InputError(f"{key} in row {row + 1}: {fault}")
    return values


def _companion(folder: Path, name: str, flight: str | None, warnings: list[str]) -> _Rows:
    """The rows of a table beside the profile, if they are of the same flight."""
    pattern = "".join(f"[{letter}{letter.upper()}]" for letter in name)
    path = next(folder.glob(pattern), None)
    try:
        rows = _rows(Source(path), path.name, warnings) if path else []
    except InputError as error:
        warnings.append(f"Left out: {InputError(error.cause, name, error.line)}.")
        return []
    return [row for row in rows if row.get("SoundingIdPk", row.get("IdPk")) == flight]


def _rows(source: Source, name: str, warnings: list[str]) -> _Rows:
    rows: _Rows = []

    def start(tag: str, attributes: dict[str, str]) -> None:
        if tag == "Row":
            rows.append(attributes)
            limits.check_levels(len(rows))

    def refuse(*_: object) -> None:
        raise InputError("the XML declares entities, which no MW41 writes")

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EntityDeclHandler = start, refuse
    text = source.text()
    try:
        parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        line = error.lineno + text[: -len(text.lstrip())].count("\n")
        if not rows:
            raise InputError(f"the XML is damaged or cut off ({error})", line=line) from error
        warnings.append(f"{name} is damaged or cut off at line {line}; the rest was left out.")
    return rows
