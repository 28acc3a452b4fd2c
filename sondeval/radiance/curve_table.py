"""A plain table of one quantity over wavenumber."""

import numpy as np

from sondeval.arrays import Booleans, Floats
from sondeval.errors import InputError
from sondeval.tables.table import Table

_THERMAL_INFRARED = (645.0, 2760.0)


def checked_curve(table: Table, value: Floats, good: Booleans, fault: str) -> tuple[Floats, Floats]:
    """Wavenumbers and values, ascending. ``fault`` is what to say of a value that is not good."""
    wavenumber = table.numbers("wavenumber", "wavenumber")
    direction = np.sign(wavenumber[-1] - wavenumber[0]) or 1
    in_order = np.append(True, direction * np.diff(wavenumber) > 0)
    for sound, cause in (
        (wavenumber > 0, "the wavenumber is missing, or not above 0"),
        (in_order, "wavenumbers must ascend or descend, with none repeated"),
        (good, fault),
    ):
        if not sound.all():
            raise InputError(cause, line=table.row_lines[np.argmin(sound)])
    low, high = _THERMAL_INFRARED
    if wavenumber.max() < low or wavenumber.min() > high:
        raise InputError(f"the table lies outside IASI's {low:g}–{high:g} cm-1")
    order = np.argsort(wavenumber)
    return wavenumber[order], value[order]
