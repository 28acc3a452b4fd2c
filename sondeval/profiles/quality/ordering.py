"""From levels in a file's order to one leg of a flight, from the top down."""

from dataclasses import replace

import numpy as np

from sondeval.arrays import Floats, Integers
from sondeval.profiles.quality.spikes import spikes
from sondeval.profiles.regrid import interpolate
from sondeval.profiles.sounding import Sounding
from sondeval.text import counted

#: In ln p: 150 m at once, and 60 m/s, the fall just after a burst, on top.
_PRESSURE_SPIKE = (0.02, 0.01)
_STANDARD_LEVELS = (1000, 925, 850, 700)
_SAME_AIR_K = 0.5


def in_order(sounding: Sounding) -> Sounding:
    """Without a clock, either vertical order is an ascent."""
    if sounding.elapsed is not None and not _runs(sounding.elapsed):
        sounding = replace(sounding, elapsed=None)
    pressure, direction, warnings = sounding.pressure, sounding.direction, []
    clock = _clock(sounding.elapsed)
    if clock is not None:
        levels = np.argsort(clock, kind="stable")
        wild = spikes(np.log(pressure[levels]), clock[levels], *_PRESSURE_SPIKE)
        if wild.any():
            warnings.append(f"Pressure spikes at {_levels(wild.sum())} were left out.")
            levels = levels[~wild]
        first, last, top = pressure[levels[0]], pressure[levels[-1]], pressure[levels].min()
        if first < 0.5 * last or (first < 0.95 * last and first < 1.05 * top):
            direction = "descent"
    else:
        levels = np.arange(len(pressure))[:: 1 if pressure[0] >= pressure[-1] else -1]
    if direction == "descent":
        warnings.append("This is a descent: its time and position are those of its top.")
    elif fallen := _fallen(pressure[levels], timed=clock is not None):
        warnings.append(descent_warning(fallen))
        levels = levels[:-fallen]
    warnings += _unevenness(pressure[levels], timed=clock is not None, direction=direction)
    if pressure[levels[0]] > pressure[levels[-1]]:
        levels = levels[::-1]
    levels = levels[np.argsort(pressure[levels], kind="stable")]
    if buried := _buried(sounding, levels):
        warnings.append(below_ground_warning(buried))
        levels = levels[:-buried]
    return replace(
        sounding.select(levels), direction=direction, warnings=(*sounding.warnings, *warnings)
    )


def second_flight(pressure: Floats, temperature: Floats) -> int | None:
    """The row at which levels in order start again from the other end, in other air.

    A report that lists its standard and its significant levels apart has the same air twice.
    """
    rows = np.flatnonzero((pressure > 0) & np.isfinite(temperature))
    steps = np.diff(np.log(pressure[rows]))
    back = steps * -np.sign(np.median(steps)) if len(steps) else steps
    if len(rows) < 10 or np.mean(back > 0.01) > 0.2:
        return None
    runs = [one for one in np.split(rows, np.flatnonzero(back > 0.4) + 1) if len(one) >= 5]
    for later in runs[1:]:
        sparse, dense = sorted((runs[0], later), key=len)
        apart = (
            interpolate(pressure[dense], temperature[dense], pressure[sparse]) - temperature[sparse]
        )
        if np.isfinite(apart).sum() > 2 and np.nanmedian(np.abs(apart)) > _SAME_AIR_K:
            return int(later[0])
    return None


def below_ground_warning(count: int) -> str:
    return f"Left out {_levels(count)} below the ground."


def descent_warning(count: int) -> str:
    return f"Left out {_levels(count)} of descent after the burst."


def _levels(count: int) -> str:
    return counted(int(count), "level")


def _runs(clock: Floats) -> bool:
    known = clock[np.isfinite(clock)]
    return len(known) > 1 and known.min() < known.max()


def _clock(elapsed: Floats | None) -> Floats | None:
    """A few levels with no time take it from their neighbours in the file."""
    if elapsed is None or (known := np.isfinite(elapsed)).all():
        return elapsed
    if known.mean() < 0.9:
        return None
    return np.interp(np.arange(len(elapsed)), np.flatnonzero(known), elapsed[known])


def _fallen(pressure: Floats, *, timed: bool) -> int:
    """With no clock, only a steady rise and then a steady fall is taken for a burst."""
    top = len(pressure) - 1 - int(np.argmin(pressure[::-1]))
    if pressure[top:].max() <= 1.05 * pressure[top] + 0.5 or top == 0:
        return 0
    up, down = np.diff(pressure[: top + 1]), np.diff(pressure[top:])
    steady = min(len(up), len(down)) >= 3 and (up <= 0).mean() > 0.9 and (down >= 0).mean() > 0.9
    # A report can list its tropopause and strongest wind after its top, and they are no fall.
    smooth = down[0] < 0.5 * pressure[top] + 0.5 or len(down) > 5
    return len(down) if timed or (steady and smooth) else 0


def _unevenness(pressure: Floats, *, timed: bool, direction: str) -> list[str]:
    steps = np.diff(pressure if timed else np.sort(pressure))
    faults = {"repeats": steps == 0}
    if timed:
        faults["steps back"] = steps < 0 if direction == "descent" else steps > 0
    found = [f"{verb} at {_levels(at.sum())}" for verb, at in faults.items() if at.any()]
    return [f"Pressure {' and '.join(found)}."] if found else []


def _buried(sounding: Sounding, levels: Integers) -> int:
    """Reports carry standard levels under the station, with a height and nothing measured."""
    measured = (sounding.temperature, sounding.water_vapour, sounding.eastward_wind)
    for count, level in enumerate(levels[:1:-1]):
        if sounding.pressure[level] not in _STANDARD_LEVELS or any(
            values is not None and np.isfinite(values[level]) for values in measured
        ):
            return count
    return 0
