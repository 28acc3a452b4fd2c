"""Simulated inputs that need no real file, and measures that several tests share."""

from dataclasses import replace
from datetime import UTC, datetime

import numpy as np

from sondeval import Emissivity, Sounding
from sondeval.profiles.completion import complete
from sondeval.profiles.humidity import from_relative_humidity
from sondeval.radiance.scene import Scene
from sondeval.spectra.channels import channel_wavenumber
from sondeval.spectra.planck import brightness_temperature

LAUNCH = datetime(2020, 7, 1, 12, tzinfo=UTC)

SOUNDING_TABLE = """\
# station: Sodankylä
# instrument: RS41
# launch_time: 2020-03-21T04:56:53Z
# latitude: 67.37
# longitude: 26.63
pressure [hPa],temperature [K],relative_humidity [%]
1003.5,281.25,71.5
850.0,272.45,60.2
500.0,247.75,35.4
300.0,224.15,41.5
100.0,222.05,1.5
"""

SPECTRUM_TABLE = """\
# platform: Metop-A
# time: 2020-03-21T04:56:53Z
# latitude: 67.37
# longitude: 26.63
# satellite_zenith_angle: 12.5
wavenumber [cm-1],radiance [mW m-2 sr-1 cm]
700.00,40.11
900.00,91.84
1400.25,12.33
"""


def standard_sounding(top=10.0, surface=1005.0, levels=400, **fields):
    """The US Standard Atmosphere's temperatures, with a tropopause at 226.3 hPa."""
    pressure = np.geomspace(top, surface, levels)
    temperature = np.maximum(288.15 * (pressure / 1013.25) ** 0.190263, 216.65)
    temperature *= np.maximum(54.75 / pressure, 1) ** 0.029271
    percent = np.interp(pressure, [100, 200, 260, 1000], [1, 5, 35, 60])
    water = from_relative_humidity(percent, pressure, temperature)
    given = {"launch_time": LAUNCH, "latitude": 45.0, "longitude": 7.0, "simulated": True}
    return Sounding(pressure, temperature, water, **(given | fields))


def standard_scene(zenith=30.0, skin=290.0, emissivity=0.95):
    air = complete(standard_sounding(), 45.0, LAUNCH).atmosphere
    return Scene(air, zenith, skin, Emissivity.constant(emissivity))


def only(spectrum, wanted):
    return replace(spectrum, channel=spectrum.channel[wanted], radiance=spectrum.radiance[wanted])


def seen(spectrum, **view):
    return replace(spectrum, view=replace(spectrum.view, **view))


def kelvin_apart(channel, radiance, other):
    wavenumber = channel_wavenumber(channel)
    return brightness_temperature(wavenumber, radiance) - brightness_temperature(wavenumber, other)


def rms(values):
    return float(np.sqrt(np.mean(np.square(values))))


def codes(assessment):
    return [reason.code for reason in assessment.reasons]
