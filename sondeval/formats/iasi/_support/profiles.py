"""One footprint's arrays as a profile in the library's order, with impossible values removed."""

from dataclasses import fields, replace
from typing import Any

import numpy as np

from sondeval.arrays import Floats
from sondeval.profiles.quality.plausibility import screened
from sondeval.profiles.retrieved import RetrievedProfile

#: The largest packed values, once scaled: 16 bits of 0.01 K, and 32 bits of kg/kg as mol/mol.
_KELVIN_FILL, _WATER_FILL = 655.35, (0.998, 1.0)


def _kelvin(values: Floats) -> Floats:
    return np.where((values > 0) & ~np.isclose(values, _KELVIN_FILL), values, np.nan)


def tidied(raw: RetrievedProfile, surface_hpa: float = np.nan) -> tuple[RetrievedProfile, ...]:
    """Top first and without levels below the ground; nothing if no value is left.

    Zero humidity is missing: it is what coarse packing makes of a dry level.
    """
    water = raw.water_vapour
    is_fill = (water <= 0) | ((water > _WATER_FILL[0]) & (water <= _WATER_FILL[1]))
    skin = float(_kelvin(np.array(raw.skin_temperature, float)))
    raw = replace(
        raw,
        temperature=_kelvin(raw.temperature),
        water_vapour=np.where(is_fill, np.nan, water),
        skin_temperature=None if np.isnan(skin) else skin,
    )
    levels = np.flatnonzero((raw.pressure > 0) & ~(raw.pressure > surface_hpa))
    levels = levels[np.unique(raw.pressure[levels], return_index=True)[1]]
    if np.isnan(raw.temperature[levels]).all() and np.isnan(raw.water_vapour[levels]).all():
        return ()
    ordered: dict[str, Any] = {}
    for field in fields(raw):
        if isinstance(values := getattr(raw, field.name), np.ndarray):
            ordered[field.name] = values[levels] if values.ndim == 1 else values[levels][:, levels]
    return (screened(replace(raw, **ordered)),)


def land_fraction(surface_type: Floats) -> Floats:
    """EUMETSAT's code: 0 water, 1 and 2 land, 3 and 4 both, 5 sea ice."""
    kinds = [np.isin(surface_type, codes) for codes in ((0, 5), (1, 2), (3, 4))]
    return np.select(kinds, [0.0, 1.0, 0.5], np.nan)


def cloud_fraction(percent: Floats, cloudiness: Floats) -> Floats:
    """Where no cover was retrieved the summary stands in: 1 and 2 clear, 3 partly, 4 overcast."""
    summary = np.select([cloudiness == code for code in (1, 2, 3, 4)], [0, 0, 0.5, 1], np.nan)
    known = (percent >= 0) & (percent <= 100)
    return np.where(known, percent / 100, summary)
