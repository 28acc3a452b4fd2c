"""Ozonesondes of the SHADOZ archive, versions 05 and 06."""

import re

from sondeval.errors import InputError
from sondeval.formats._support import headings
from sondeval.formats._support.levels import assembled
from sondeval.formats._support.preamble import Preamble
from sondeval.formats._support.source import Source
from sondeval.profiles.sounding import Sounding
from sondeval.tables.columns import Columns, find_heading_line, separator_of

NAME = "SHADOZ"

_TITLE = re.compile(r"^\W*(NASA/GSFC/SHADOZ|SHADOZ Version)", re.IGNORECASE | re.MULTILINE)
_USUAL_FILL = "9000"


def recognises(source: Source) -> bool:
    return bool(_TITLE.search(source.head_text[:2000]))


def read(source: Source) -> list[Sounding]:
    """The first line counts the header's lines, but is wrong once anyone has edited them."""
    lines = source.lines()
    header = find_heading_line(lines, {"press"}, {"temp"})
    if header is None:
        raise InputError("there is no line of headings with Press and Temp; it may be cut off")
    preamble = Preamble(lines[:header], separator_of(lines[header]))
    columns = Columns.under(lines, header)
    fill = re.match(r"-?\d+", preamble.text("missing or bad values"))
    fills = dict.fromkeys(range(len(columns.names)), float(fill[0] if fill else _USUAL_FILL))
    sonde, _, serial = preamble.text("radiosonde, sn", "radiosonde").partition(",")
    return [
        assembled(
            headings.quantities(columns, fills),
            columns.warnings,
            launch_time=preamble.launch(source.known, ["launch date"], ["launch time"]),
            latitude=preamble.degrees("latitude"),
            longitude=preamble.degrees("longitude"),
            station=preamble.text("station"),
            instrument=sonde.strip(),
            serial_number=preamble.text("radiosonde serial number") or serial.strip(),
        )
    ]
