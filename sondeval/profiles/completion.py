"""Make a whole atmosphere of a sounding, and remember which layers it measured."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np

from sondeval.arrays import Booleans, Floats
from sondeval.errors import InputError
from sondeval.profiles import humidity
from sondeval.profiles.atmosphere import Atmosphere, levels_down_to
from sondeval.profiles.climatology import shipped_climatology
from sondeval.profiles.regrid import layer_means, sampled
from sondeval.profiles.sounding import Sounding
from sondeval.profiles.trace_gases import trace_gases
from sondeval.profiles.tropopause import tropopause_pressure

#: Layers in a wider gap (in ln p; 700 to 500 hPa is 0.34) are interpolated, not measured.
_WIDEST_GAP = 0.4
#: No capacitive sensor is believed above this pressure, wherever the tropopause is.
_CAPACITIVE_CEILING = 100.0
_DRIEST = 1e-7  # sondes report 0 % RH, which has no logarithm
_SCARCEST = 1e-10

# How far, in ln p, the departure from the top-up at the last measured layer is carried on.
_TEMPERATURE_MEMORY = 0.7
_WATER_MEMORY = 0.25


@dataclass(frozen=True, eq=False)
class CompletedProfile:
    atmosphere: Atmosphere
    temperature_measured: Booleans
    humidity_measured: Booleans
    tropopause_pressure: float
    surface_air_temperature: float
    #: In hPa, where the ``temperature`` and the ``humidity`` that count end.
    highest_measured: Mapping[str, float] = field(default_factory=dict)


def complete(sounding: Sounding, latitude: float, time: datetime) -> CompletedProfile:
    """Average onto the model's layers, and fill the rest from a background without a step.

    The background is the sounding's ``top_up`` where that reaches, and the climatology beyond.
    ``latitude`` and ``time`` choose the climate zone and the amounts of the other gases.
    """
    has_temperature = np.isfinite(sounding.temperature)
    if not has_temperature.any():
        raise InputError("the sounding has no temperature")
    levels = levels_down_to(float(sounding.pressure[-1]))
    pressure = (levels[1:] + levels[:-1]) / 2

    def climate(quantity: str) -> Floats:
        return shipped_climatology().mean(quantity, latitude, time)[: len(pressure)]

    usual_temperature, usual_water = climate("temperature"), climate("h2o")
    if model := sounding.top_up:
        modelled, _ = _on_layers(model.pressure, model.temperature, levels)
        usual_temperature = _top_up(pressure, modelled, usual_temperature, _TEMPERATURE_MEMORY)
        usual_water = _gas(model, model.water_vapour, levels, usual_water)

    temperature, temperature_measured = _on_layers(sounding.pressure, sounding.temperature, levels)
    temperature = _top_up(pressure, temperature, usual_temperature, _TEMPERATURE_MEMORY)
    tropopause = tropopause_pressure(pressure, temperature)
    gases = trace_gases(len(pressure), latitude, time, tropopause)
    for source in filter(None, (model, sounding)):
        gases["o3"] = _gas(source, source.ozone, levels, gases["o3"])

    mass_fraction = humidity.specific_humidity(np.maximum(sounding.water_vapour, _DRIEST))
    mass_fraction, humidity_measured = _on_layers(
        sounding.pressure, mass_fraction, levels, logarithmic=True
    )
    if not sounding.senses_stratospheric_water:
        unbelievable = pressure < max(tropopause, _CAPACITIVE_CEILING)
        mass_fraction[unbelievable], humidity_measured[unbelievable] = np.nan, False
    log_water = np.log(humidity.from_specific_humidity(mass_fraction))
    water = np.exp(_top_up(pressure, log_water, np.log(usual_water), _WATER_MEMORY))
    # A top-up knows nothing of how cold this tropopause is.
    ceiling = humidity.from_frostpoint(temperature, pressure)
    water = np.where(np.isnan(log_water), np.minimum(water, ceiling), water)

    return CompletedProfile(
        Atmosphere(levels, temperature, water, gases, latitude),
        temperature_measured,
        humidity_measured,
        tropopause,
        float(sounding.temperature[has_temperature][-1]),
        {
            "temperature": _highest(
                sounding.pressure[has_temperature], levels, temperature_measured
            ),
            "humidity": _highest(
                sounding.pressure[np.isfinite(sounding.water_vapour)], levels, humidity_measured
            ),
        },
    )


def _highest(known: Floats, levels: Floats, measured: Booleans) -> float:
    """The highest level that lies no further up than the layer over the measured ones."""
    return float(known[known >= levels[max(int(np.argmax(measured)) - 1, 0)]].min(initial=np.inf))


def _gas(source: Sounding, amount: Floats | None, levels: Floats, background: Floats) -> Floats:
    """A mole fraction by layer: the source's where it has one, joined to the background."""
    if amount is None:
        return background
    means, _ = _on_layers(source.pressure, np.maximum(amount, _SCARCEST), levels, logarithmic=True)
    pressure = (levels[1:] + levels[:-1]) / 2
    return np.exp(_top_up(pressure, np.log(means), np.log(background), _WATER_MEMORY))


def _on_layers(
    pressure: Floats, values: Floats, levels: Floats, *, logarithmic: bool = False
) -> tuple[Floats, Booleans]:
    """A layer has a value if the sonde passed its middle."""
    means = layer_means(pressure, values, levels, logarithmic=logarithmic)
    known, middle = pressure[np.isfinite(values)], (levels[1:] + levels[:-1]) / 2
    means[~sampled(known, middle, np.finfo(float).max)] = np.nan
    return means, sampled(known, middle, _WIDEST_GAP) & np.isfinite(means)


def _top_up(pressure: Floats, values: Floats, background: Floats, memory: float) -> Floats:
    """Beyond the values: the background, plus the last departure from it, dying away."""
    known = np.flatnonzero(np.isfinite(values))
    if not len(known):
        return background
    nearest = np.arange(len(values)).clip(known[0], known[-1])
    fading = np.exp(-np.abs(np.log(pressure / pressure[nearest])) / memory)
    return np.where(
        np.isfinite(values), values, background + (values - background)[nearest] * fading
    )
