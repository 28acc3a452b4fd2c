"""Meteomodem's ``.cor`` table. It has the time of day but no date, and positions in radians."""

import numpy as np

from sondeval.formats._support import headings
from sondeval.formats._support.levels import assembled
from sondeval.formats._support.source import Source
from sondeval.profiles.sounding import Sounding
from sondeval.tables.columns import Columns, find_heading_line

NAME = "Meteomodem COR"

_HEADINGS = ({"windf"}, {"windd"}, {"t"}, {"press"})


def recognises(source: Source) -> bool:
    return find_heading_line(source.head_text.split("\n", 50)[:50], *_HEADINGS) is not None


def read(source: Source) -> list[Sounding]:
    lines = source.lines()
    columns = Columns.under(lines, find_heading_line(lines, *_HEADINGS) or 0)
    found = headings.quantities(columns)
    warnings, launch = columns.warnings, None
    north, east = found.get("track_latitude"), found.get("track_longitude")
    if north is not None and east is not None:
        fixed = np.isfinite(north + east)
        # Whoever has converted them to degrees has left this range, unless at sea off Africa.
        inside = (np.abs(north) <= np.pi / 2) & (np.abs(east) <= 2 * np.pi)
        if inside.sum() > fixed.sum() / 2:
            found |= {"track_latitude": np.degrees(north), "track_longitude": np.degrees(east)}
            warnings.append("The track is in radians; it was converted to degrees.")
    if "elapsed" in found:
        first, found["elapsed"] = headings.since_first(found["elapsed"])
        if first >= 0 and not (launch := source.known.at_time_of_day(first)):
            clock = f"{first // 3600:02.0f}:{first % 3600 // 60:02.0f}"
            warnings.append(f"The launch was at {clock} UTC, but the file has no date; give it.")
    return [assembled(found, warnings, launch_time=launch, instrument="Meteomodem")]
