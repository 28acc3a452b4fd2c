"""Fill values that a file does not declare, and that a sonde could nearly have measured."""

from collections.abc import Mapping

import numpy as np

from sondeval.arrays import Booleans, Floats
from sondeval.text import counted

_ZERO_CELSIUS = 273.15
_NINETY_NINES = (99.0, 99.9, 99.99)
_COLD = tuple(_ZERO_CELSIUS - code for code in _NINETY_NINES)
_WIND = (*_NINETY_NINES, *(-code for code in _NINETY_NINES))
#: A quantity's codes in the library's units, and how near some other value comes to a real one.
_LONE = {
    "temperature": (_COLD, 3.0),
    "dewpoint": (_COLD, 3.0),
    "frostpoint": (_COLD, 3.0),
    "wind_speed": (_NINETY_NINES, 10.0),
    "eastward_wind": (_WIND, 10.0),
    "northward_wind": (_WIND, 10.0),
    "elapsed": ((-999.0, -999.9, -9999.0, 9999.0, 9999.9), 900.0),
    "ozone_pressure": (tuple(1e-5 * code for code in _NINETY_NINES), 5e-4),
}
_WARM = tuple(_ZERO_CELSIUS + code for code in (0, -1, -9, -9.9, -9.99))
_HELD_HUMIDITY = (0.0, *_NINETY_NINES, 127.0)
_HEIGHTS = (0.0, -1.0, -99.0, -99.9, -999.0, -999.9, 999.0, 999.9, 9999.0, 9999.9, 32767.0)
_PRESSURES = (999.0, 999.9, 999.99)


def without_fills(found: Mapping[str, Floats]) -> tuple[dict[str, Floats], list[str]]:
    """The quantities, in the file's order and the library's units, with a warning for each."""
    cleaned, warnings = dict(found), []
    for name in sorted(found, key=lambda name: name != "pressure"):
        values = found[name]
        filled = _fills(name, values, cleaned["pressure"])
        if filled.any():
            cleaned[name] = np.where(filled, np.nan, values)
            warnings.append(
                f"The {name.replace('elapsed', 'time').replace('_', ' ')} has a fill value at "
                f"{counted(int(filled.sum()), 'level')}, which was taken as missing."
            )
    return cleaned, warnings


def negative_humidity_warning(count: int) -> str:
    return f"The humidity is below zero at {counted(count, 'level')}, and was taken as missing."


def _fills(name: str, values: Floats, pressure: Floats) -> Booleans:
    filled = np.zeros(len(values), bool)
    if name in _LONE:
        codes, reach = _LONE[name]
        for code in codes:
            if (coded := _is(values, (code,))).any():
                filled |= coded & ~(np.abs(values[~coded] - code) < reach).any()
    if name == "temperature":
        # The air is never near freezing at these pressures, if it is cold anywhere.
        coded = _is(values, _WARM) & (pressure < 350)
        filled |= coded & (coded & (pressure > 20)).any() & (values < 258).any()
    elif name == "relative_humidity":
        filled |= _held_to_the_top(values, pressure, _HELD_HUMIDITY, 10.0)
    elif name == "water_vapour":
        filled |= _held_to_the_top(values, pressure, (0.0,), 0.0)
    elif name == "altitude" and (coded := _is(values, _HEIGHTS)).any():
        usual = 7300 * np.log(1013 / np.where(pressure > 0, pressure, np.nan))
        filled |= coded & ((np.abs(values - usual) > 900 + 0.15 * usual) | (values < -500))
    elif name == "pressure":
        filled |= _out_of_sequence(values)
    return filled


def _is(values: Floats, codes: tuple[float, ...]) -> Booleans:
    """To the precision of a number stored in 32 bits."""
    return np.any([np.abs(values - code) <= 2e-7 * abs(code) for code in codes], axis=0)


def _held_to_the_top(
    values: Floats, pressure: Floats, codes: tuple[float, ...], jump: float
) -> Booleans:
    """A sensor nears such a value step by step, where a fill sets in at once and stays."""
    held = np.zeros(len(values), bool)
    known = np.flatnonzero(np.isfinite(values) & np.isfinite(pressure))
    if len(known) > 2 and _is(top := values[known[[pressure[known].argmin()]]], codes)[0]:
        others = known[values[known] != top[0]]
        if len(others) and abs(values[last := others[pressure[others].argmin()]] - top[0]) > jump:
            held = (values == top[0]) & (pressure < pressure[last])
            # A flight may well end in a cloud, but not in one above 400 hPa that is all water.
            held &= top[0] == 0 or pressure[known].min() < 400
    return held


def _out_of_sequence(pressure: Floats) -> Booleans:
    """Near 999 hPa, between levels far above it."""
    coded = _is(pressure, _PRESSURES)
    others = np.flatnonzero(~coded & np.isfinite(pressure))
    if not coded.any() or len(others) < 2:
        return coded & False
    after = np.searchsorted(others, np.arange(len(pressure)))
    sides = pressure[others[np.clip([after - 1, after], 0, len(others) - 1)]]
    aloft = sides.max(axis=0) < 0.8 * pressure[others].max()
    return np.asarray(coded & aloft)
