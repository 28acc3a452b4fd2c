"""Whether two soundings tell of one flight, and which account of it to believe."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta

import numpy as np

from sondeval.geometry import distance_km
from sondeval.profiles.merging import merged
from sondeval.profiles.sonde_types import MODEL, UNKNOWN, sonde_type
from sondeval.profiles.sounding import Sounding

#: A sonde is launched up to this long before its synoptic hour, or less long after it.
NOMINAL_TOLERANCE = timedelta(minutes=90)
_EXACT_TOLERANCE = timedelta(minutes=3)
_SAME_PLACE_KM = 15.0


def same_flight(one: Sounding, other: Sounding) -> bool:
    """Two sondes on one balloon are two flights, told apart by type or by serial number."""
    if not (one.launch_time and other.launch_time):
        return False
    places = np.array([one.latitude, one.longitude, other.latitude, other.longitude], float)
    tolerance = NOMINAL_TOLERANCE if one.nominal_time != other.nominal_time else _EXACT_TOLERANCE
    return (
        abs(one.launch_time - other.launch_time) <= tolerance
        and bool(distance_km(*places) <= _SAME_PLACE_KM)
        and (one.direction, one.simulated) == (other.direction, other.simulated)
        and _same_sonde(one, other)
    )


def _same_sonde(one: Sounding, other: Sounding) -> bool:
    kinds = {sonde_type(one), sonde_type(other)}
    if MODEL in kinds:
        return one.instrument == other.instrument
    if one.serial_number and other.serial_number:
        return one.serial_number == other.serial_number
    if UNKNOWN not in kinds:
        return len(kinds) == 1
    # Formats spell a name in their own ways, but one format spells it in one.
    both_named = one.format == other.format and one.instrument and other.instrument
    return not both_named or one.instrument == other.instrument


def account_in_force(accounts: Sequence[Sounding]) -> tuple[Sounding, list[int]]:
    """From accounts of one flight, oldest first: the one to believe, and which went into it.

    Within a format the newest corrects the older, and the parts of a TEMP report are merged.
    Between formats GRUAN's product wins, and then the one with most levels of humidity.
    """
    by_format: dict[str, list[int]] = {}
    for index, account in enumerate(accounts):
        earlier = by_format.get(account.format, [])
        uncovered = [i for i in earlier if set(accounts[i].parts) - set(account.parts)]
        by_format[account.format] = [*uncovered, index]
    candidates = [
        (merged([accounts[i] for i in used]) if len(used) > 1 else accounts[used[0]], used)
        for used in by_format.values()
    ]
    best, used = max(candidates, key=lambda candidate: _merit(candidate[0]))
    exact = next((one for one in reversed(accounts) if not one.nominal_time), None)
    if best.nominal_time and exact:
        best = replace(best, launch_time=exact.launch_time, nominal_time=False)
    if not best.instrument:
        best = replace(best, instrument=max((one.instrument for one in accounts), key=len))
    return best, used


def _merit(account: Sounding) -> tuple[bool, int, int]:
    return (
        "GRUAN" in account.format,
        int(np.isfinite(account.water_vapour).sum()),
        int(np.isfinite(account.temperature).sum()),
    )
