"""Corrections to a sonde's humidity."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np
from scipy.ndimage import gaussian_filter1d

from sondeval.arrays import Floats
from sondeval.profiles.regrid import layer_means
from sondeval.profiles.sonde_types import RS92, sonde_type
from sondeval.profiles.sounding import Sounding
from sondeval.sun import solar_zenith_angle

_DIGICORA_CORRECTS_FROM = datetime(2010, 12, 1, tzinfo=UTC)  # version 3.64
_HIGH_SUN = 30.0

# Layers of about 150 m, smoothed over about 500 m, which hides the RS92's lag in thin layers.
_RATIO_STEP, _RATIO_SMOOTHING = 0.02, 3.0
_RATIO_NEEDED_UP_TO, _RATIO_NEEDED_DOWN_TO = 300.0, 600.0  # hPa


def rs92_daytime_response(pressure: Floats, temperature: Floats) -> Floats:
    """Reported over true relative humidity for an RS92 under a high sun (Vömel et al. 2007).

    It is the product of a radiation term, quadratic in ln p, and a calibration term in
    temperature. The fit ends at 100 hPa, and is held level above.
    """
    log_pressure = np.log(pressure.clip(100, None))
    radiation = -0.12158 * log_pressure**2 + 1.664 * log_pressure - 4.7855
    calibration = np.interp(temperature - 273.15, [-70, -60, -50, -30], [1.13, 1.04, 0.94, 0.98])
    return np.asarray(radiation * calibration)


def sun_at_flight(flight: Sounding) -> float:
    """The solar zenith angle half an hour up, in the air where the bias matters most."""
    if flight.launch_time is None or flight.latitude is None or flight.longitude is None:
        raise ValueError("a correction needs the time and position of the launch")
    aloft = flight.launch_time + timedelta(minutes=30)
    return solar_zenith_angle(aloft, flight.latitude, flight.longitude)


def is_raw_rs92(flight: Sounding) -> bool:
    """Where the file does not say, a flight since Vaisala's own correction is taken to have it."""
    if sonde_type(flight) is not RS92 or flight.launch_time is None:
        return False
    if flight.humidity_corrected is None:
        return flight.launch_time < _DIGICORA_CORRECTS_FROM
    return not flight.humidity_corrected


def vomel_corrected(flight: Sounding) -> Sounding | None:
    """None at night, for another sonde, and for data that are corrected already."""
    if not is_raw_rs92(flight) or (sun := sun_at_flight(flight)) >= 90:
        return None
    if sun > _HIGH_SUN:
        flight = flight.warned(
            f"Vömel's correction was derived for a sun within {_HIGH_SUN:.0f}° of the zenith; "
            f"here it stood at {sun:.0f}°."
        )
    return _scaled(flight, 1 / rs92_daytime_response(flight.pressure, flight.temperature))


def in_situ_corrected(flight: Sounding, hygrometer: Sounding, twin: Sounding) -> Sounding | None:
    """Scale an RS92 by the smoothed ratio of a frost-point hygrometer to an RS92 on one balloon.

    None unless both RS92s are raw and flew in the same light, and the pair shows a ratio.
    """
    if not (is_raw_rs92(flight) and is_raw_rs92(twin)):
        return None
    if (sun_at_flight(flight) < 90) != (sun_at_flight(twin) < 90):
        return None
    levels = np.exp(np.arange(np.log(100), np.log(1100), _RATIO_STEP))
    good, dry = (layer_means(one.pressure, one.water_vapour, levels) for one in (hygrometer, twin))
    both = (good > 0) & (dry > 0)
    middle = np.sqrt(levels[1:] * levels[:-1])[both]
    if not len(middle) or middle[0] > _RATIO_NEEDED_UP_TO or middle[-1] < _RATIO_NEEDED_DOWN_TO:
        return None
    log_ratio = gaussian_filter1d(np.log(good[both] / dry[both]), _RATIO_SMOOTHING, mode="nearest")
    factor = np.exp(np.interp(np.log(flight.pressure), np.log(middle), log_ratio))
    simulated = flight.simulated or hygrometer.simulated or twin.simulated
    return replace(_scaled(flight, factor), simulated=simulated)


def _scaled(flight: Sounding, factor: Floats) -> Sounding:
    names = [name for name in flight.columns if name.startswith(("water_", "relative_humidity_"))]
    scaled: dict[str, Any] = {name: factor * flight.columns[name] for name in names}
    return replace(flight, **scaled, humidity_corrected=True)
