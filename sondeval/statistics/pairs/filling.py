"""What stands in for a sonde where it did not measure, and how uncertain that is.

A kernel reaches past the sonde's ends, so the fill has a part in every smoothed level near them.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from sondeval.arrays import Booleans, Floats, Integers
from sondeval.profiles import humidity
from sondeval.profiles.atmosphere import STANDARD_LAYERS
from sondeval.profiles.climatology import ZONES, climate_zone, shipped_climatology
from sondeval.statistics.pairs.curves import Curves
from sondeval.statistics.pairs.quantities import Quantity
from sondeval.statistics.pairs.reading import Pairs

#: From positions in ln p, as (row, level), to the state there and its standard uncertainty.
Profile = Callable[[Floats], tuple[Floats, Floats]]

#: In ln p: how far a departure from the background is carried on. In K or ln q: a model's error.
_MEMORY = {"temperature": 0.7, "water_vapour": 0.25}
_MODEL_ERROR = {"temperature": 1.0, "water_vapour": 0.4}
#: Just above any tropopause the air is nearly as dry as at this pressure, in hPa.
_DRY_STRATOSPHERE = 70.0
_STRATOSPHERIC_WATER_ERROR = 0.5
#: The WMO's tropopause: the air cools by under 4 K in the next 2 km, which is 0.3 in ln p.
_STABLE_DEPTH, _STABLE_COOLING, _LOWEST_TROPOPAUSE = 0.3, 4.0, 500.0
#: A flight that ends this dry, above this pressure, is at the tropopause or just under it.
_NEARLY_STRATOSPHERIC_PPMV, _UPPER_TROPOSPHERE = 100.0, 350.0
_PRIOR, _POINTS_COMPARED = len(ZONES), 20


def zones_of(pairs: Pairs) -> Integers:
    """Each pair's climate zone, or −1 where its latitude or its time is unknown."""
    latitude = pairs.fact("latitude")
    months = np.nan_to_num(pairs.time).astype("datetime64[s]").astype("datetime64[M]").astype(int)
    zones = np.vectorize(climate_zone)(np.nan_to_num(latitude), months % 12 + 1)
    return np.where(np.isfinite(latitude + pairs.time), zones, -1)


def best_estimate(
    quantity: Quantity,
    sonde: Curves,
    *,
    model: Curves | None,
    prior: Curves,
    zone: Integers,
    warmth: Curves | None,
) -> Profile:
    """The model where there is one and else the climatology, joined to the sonde without a step.

    ``warmth`` is the sonde's temperature, for water vapour. A row with no ``zone`` takes the one
    that its flight is most like, or the product's ``prior`` if it is more like that.
    """
    usual = partial(_usual, quantity, prior)
    if (zone < 0).any():
        zone = np.where(zone < 0, _likest(sonde, usual), zone)
    tropopause = _tropopause(sonde, warmth) if quantity.logarithmic else None
    background: Profile = partial(_climate, quantity, partial(usual, zone), tropopause)
    if model:
        background = partial(_joined, quantity, model, _MODEL_ERROR[quantity.name], background)

    def profile(position: Floats) -> tuple[Floats, Floats]:
        values, uncertainty = _joined(quantity, sonde, 0.0, background, position)
        if warmth:
            # The background knows nothing of how cold this flight's air was.
            cuts = warmth.cut(position)
            known = cuts.measured & (position < np.log(_LOWEST_TROPOPAUSE))
            most = humidity.from_frostpoint(np.where(known, cuts.values, 300), np.exp(position))
            values = np.where(known, np.minimum(values, np.log(1e6 * most)), values)
        return values, uncertainty

    return profile


def _usual(quantity: Quantity, prior: Curves, zone: Integers, position: Floats) -> Floats:
    """Each row's zonal mean, or its prior where the zone is the one after the last."""
    means = shipped_climatology().means["h2o" if quantity.logarithmic else "temperature"]
    values = np.full(position.shape, np.nan)
    if (zone == _PRIOR).any():
        values = np.where((prior.count > 0)[:, None], prior.cut(position).values, np.nan)
    for index, mean in enumerate(np.log(1e6 * means) if quantity.logarithmic else means):
        values[zone == index] = np.interp(position[zone == index], np.log(STANDARD_LAYERS), mean)
    return values


def _likest(sonde: Curves, usual: Callable[[Integers, Floats], Floats]) -> Integers:
    """The zone that differs least from each flight, over all the heights that it measured."""
    ends = np.where(sonde.count > 0, [sonde.top, sonde.bottom], 0)
    position = np.linspace(ends[0], ends[1], _POINTS_COMPARED, axis=1)
    flown, zones = sonde.cut(position).values, np.ones(len(position), int)
    misfit = [((usual(n * zones, position) - flown) ** 2).sum(axis=1) for n in range(_PRIOR + 1)]
    # Of five zones one may come nearer by chance, so it must be clearly nearer than the prior.
    misfit[_PRIOR] /= 2
    return np.nan_to_num(misfit, nan=np.inf).argmin(axis=0)


def _tropopause(sonde: Curves, warmth: Curves | None) -> Floats:
    """The top of the humidity in ln p, where that is at or above the tropopause; else −∞."""
    top = np.where(sonde.count > 0, sonde.top, 0)
    reached: Booleans = sonde.values[:, 0] < np.log(_NEARLY_STRATOSPHERIC_PPMV)
    reached &= top < np.log(_UPPER_TROPOSPHERE)
    if warmth:
        cuts = warmth.cut(np.transpose([top - _STABLE_DEPTH, top]))
        reached |= cuts.measured.all(axis=1) & (np.diff(cuts.values)[:, 0] < _STABLE_COOLING)
    return np.where(reached & (top < np.log(_LOWEST_TROPOPAUSE)), top, -np.inf)


def _climate(
    quantity: Quantity,
    usual: Callable[[Floats], Floats],
    tropopause: Floats | None,
    position: Floats,
) -> tuple[Floats, Floats]:
    """A zone's mean blurs the tropopause, so above a flight's own the water is stratospheric."""
    uncertainty = np.full(position.shape, quantity.unmeasured)
    if tropopause is not None:
        dry = np.log(_DRY_STRATOSPHERE)
        position = np.where(position <= tropopause[:, None], np.minimum(position, dry), position)
        uncertainty[position <= dry] = _STRATOSPHERIC_WATER_ERROR
    return usual(position), uncertainty


def _joined(
    quantity: Quantity, curves: Curves, error: float, background: Profile, position: Floats
) -> tuple[Floats, Floats]:
    """The curves, whose ``error`` is given. Beyond them their last departure dies away."""
    cuts = curves.cut(position)
    (end, last), exists = cuts.nearest, (curves.count > 0)[:, None]
    end = np.where(exists, end, position)
    usual, uncertainty = background(position)
    kept = exists * np.exp(-np.abs(position - end) / _MEMORY[quantity.name])
    values = usual + kept * np.nan_to_num(last - background(end)[0])
    uncertainty = np.sqrt((kept * error) ** 2 + (1 - kept**2) * uncertainty**2)
    return np.where(cuts.measured, cuts.values, values), np.where(cuts.measured, error, uncertainty)
