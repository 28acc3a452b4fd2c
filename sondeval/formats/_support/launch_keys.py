"""What the ``# key: value`` lines of a table say of a launch."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from sondeval.formats._support.source import Source
from sondeval.geometry import wrap_longitude
from sondeval.profiles.sounding import Sounding
from sondeval.tables.columns import separator_of
from sondeval.tables.keys import Keys

TEXT_KEYS = ("station", "instrument", "identifier", "serial_number")
FLAG_KEYS = ("mobile", "nominal_time")
_OTHER_KEYS = (
    "launch_time",
    "latitude",
    "longitude",
    "direction",
    "simulated",
    "humidity_corrected",
)
_CORRECTED = re.compile(r"gruan|gdp|(?<!un)(?<!not[ -])(?<!non-)corrected", re.IGNORECASE)


def described(keys: Keys, source: Source) -> dict[str, Any]:
    """By the names of a sounding's fields."""
    longitude = keys.number("longitude", -180, 360)
    # A latitude that would do as a longitude may be swapped with it, which the checks report.
    latitude = keys.number("latitude", -np.inf, np.inf)
    if longitude is None or abs(longitude) > 90 or abs(latitude or 0) > 180:
        latitude = keys.number("latitude", -90, 90)
    return {
        **{key: keys.text(key) for key in TEXT_KEYS},
        **{key: keys.yes_or_no(key) for key in FLAG_KEYS},
        "launch_time": keys.time("launch_time", source.known.day),
        "latitude": latitude,
        "longitude": None if longitude is None else float(wrap_longitude(longitude)),
        "direction": "descent" if keys.text("direction").lower() == "descent" else "ascent",
        "simulated": keys.flag("simulated"),
        "humidity_corrected": _is_corrected(keys),
    }


def _is_corrected(keys: Keys) -> bool | None:
    stated, instrument = keys.text("humidity_corrected").lower(), keys.text("instrument")
    if not stated:
        return bool(_CORRECTED.search(instrument)) and "uncorrected" not in instrument.lower()
    return None if stated == "unknown" else keys.yes_or_no("humidity_corrected")


def with_keys(sounding: Sounding, source: Source) -> Sounding:
    """Keys that someone has put above a table of another format say more than that format does."""
    if "#" not in source.head_text[:2000]:
        return sounding
    lines = source.head_text.split("\n", 40)[:40]
    names = (*TEXT_KEYS, *FLAG_KEYS, *_OTHER_KEYS)
    keys = Keys(lines, separator_of(lines[-1]), names)
    # A format's own preamble may be behind marks too, and has been read by its own rules.
    stated = [name for name in names if keys.text(name) and not _has_own(sounding, name)]
    if not stated:
        return sounding
    facts = described(Keys(lines, separator_of(lines[-1]), stated), source)
    stated += ["nominal_time"] * ("launch_time" in stated)
    return replace(sounding, **{name: facts[name] for name in stated})


def _has_own(sounding: Sounding, name: str) -> bool:
    if name == "launch_time":
        return sounding.launch_time is not None and not sounding.nominal_time
    return name in ("latitude", "longitude") and getattr(sounding, name) is not None
