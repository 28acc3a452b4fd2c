"""One flight from the parts of a TEMP report."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from typing import Any

import numpy as np

from sondeval.errors import InputError
from sondeval.profiles.quality.checks import checked
from sondeval.profiles.quality.coverage import coverage_warnings
from sondeval.profiles.sounding import Sounding

#: Dropsondes, and ships that call themselves SHIP, are told apart only by where they are.
ANONYMOUS = ("", "SHIP")
_SAME_FLIGHT = timedelta(hours=3)  # one part may have the launch time, another only the hour


def merged(parts: Sequence[Sounding]) -> Sounding:
    """Join checked soundings. Where two have a level, the earlier in ``parts`` gives its values."""
    if not all(_same_flight(parts[0], part) for part in parts):
        raise InputError("the parts are not of one flight: their stations or times differ")
    bare = []
    for part in parts:
        stale = coverage_warnings(part)  # "ends low" was true only of the part
        bare.append(replace(part, warnings=tuple(w for w in part.warnings if w not in stale)))
    whole = checked(_joined(bare))
    return replace(whole, warnings=tuple(dict.fromkeys(whole.warnings)))


def flights(parts: Sequence[Sounding]) -> list[tuple[int, Sounding]]:
    """Unchecked parts joined flight by flight, each with the index of its first part.

    A part that comes again unchanged is dropped. Changed, it starts another flight.
    """
    groups: dict[tuple[object, ...], list[list[int]]] = {}
    for index, part in enumerate(parts):
        place = (part.latitude, part.longitude) if part.identifier in ANONYMOUS else None
        candidates = groups.setdefault((part.identifier, place, part.day_and_hour), [])
        same = [group for group in candidates if _same_flight(parts[group[0]], part)]
        if any(_repeats(parts[other], part) for group in same for other in group):
            continue
        if same and all(parts[other].parts != part.parts for other in same[-1]):
            same[-1].append(index)
        else:
            candidates.append([index])
    ordered = sorted(group for candidates in groups.values() for group in candidates)
    return [(group[0], _joined([parts[index] for index in group])) for group in ordered]


def _same_flight(one: Sounding, other: Sounding) -> bool:
    times = one.launch_time, other.launch_time
    if times[0] and times[1] and abs(times[0] - times[1]) > _SAME_FLIGHT:
        return False
    return (one.identifier, one.day_and_hour) == (other.identifier, other.day_and_hour)


def _repeats(one: Sounding, other: Sounding) -> bool:
    return one.parts == other.parts and all(
        np.array_equal(values, other.columns.get(name, ()), equal_nan=True)
        for name, values in one.columns.items()
    )


def _joined(parts: Sequence[Sounding]) -> Sounding:
    pressure = np.unique(np.concatenate([part.pressure for part in parts]))
    fields: dict[str, Any] = {}
    for part in reversed(parts):
        level = np.searchsorted(pressure, part.pressure)
        for name, values in part.columns.items():
            column = fields.setdefault(name, np.full(len(pressure), np.nan))
            known = np.isfinite(values)
            column[level[known]] = values[known]
    for name in ("latitude", "longitude", "station", "instrument", "humidity_corrected"):
        stated = [value for part in parts if (value := getattr(part, name)) not in (None, "")]
        fields[name] = stated[0] if stated else getattr(parts[0], name)
    best = min(parts, key=lambda part: (part.launch_time is None, part.nominal_time))
    return replace(
        best,
        **fields,
        parts="".join(sorted({letter for part in parts for letter in part.parts})),
        warnings=tuple(dict.fromkeys(warning for part in parts for warning in part.warnings)),
    )
