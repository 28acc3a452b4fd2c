"""Corrections to a sonde's humidity."""

import numpy as np

from sondeval._common import Floats


def rs92_daytime_response(pressure: Floats, temperature: Floats) -> Floats:
    """Reported over true relative humidity for an RS92 under a high sun (Vömel et al. 2007).

    It is the product of a radiation term, quadratic in ln p, and a calibration term in
    temperature. The fit ends at 100 hPa, and is held level above.
    """
    log_pressure = np.log(pressure.clip(100, None))
    radiation = -0.12158 * log_pressure**2 + 1.664 * log_pressure - 4.7855
    calibration = np.interp(temperature - 273.15, [-70, -60, -50, -30], [1.13, 1.04, 0.94, 0.98])
    return np.asarray(radiation * calibration)
