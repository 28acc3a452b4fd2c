"""GRUAN data products: RS92-GDP and RS41-GDP, in netCDF."""

import netCDF4

from sondeval._common import Floats
from sondeval.formats._support import netcdf
from sondeval.formats._support.source import Source
from sondeval.profiles.humidity import from_relative_humidity
from sondeval.profiles.sounding import Sounding

NAME = "GRUAN netCDF"

_PRODUCT = ("g.Product.Key", "g.Product.Code")


def recognises(source: Source) -> bool:
    if not netcdf.is_netcdf(source):
        return False
    with netcdf.open_netcdf(source) as file:
        return netcdf.attribute(file, *_PRODUCT).endswith("-GDP")


def read(source: Source) -> list[Sounding]:
    """The launch time is the time axis's origin; the one in the file's name is nominal."""
    with netcdf.open_netcdf(source) as file:
        pressure = netcdf.values(file, "press", "pressure")
        temperature = netcdf.values(file, "temp", "temperature")
        percent = netcdf.values(file, "rh", "relative humidity")
        launch_time, elapsed = netcdf.start_and_elapsed(file, "time")
        track = netcdf.values(file, "lat"), netcdf.values(file, "lon")
        # The first GPS fix is the more exact, where it is there from the start.
        has_fix = len(track[0]) > 0 and abs(track[0][0]) <= 90 and abs(track[1][0]) <= 180
        return [
            Sounding(
                pressure,
                temperature,
                from_relative_humidity(percent, pressure, temperature),
                launch_time=launch_time,
                latitude=float(track[0][0]) if has_fix else _site(file, "Latitude"),
                longitude=float(track[1][0]) if has_fix else _site(file, "Longitude"),
                station=netcdf.attribute(file, "g.Site.Name", "g.General.SiteName"),
                instrument=netcdf.attribute(file, *_PRODUCT),
                elapsed=elapsed,
                altitude=netcdf.optional_values(file, "alt_amsl", "alt", kind="height"),
                track_latitude=track[0],
                track_longitude=track[1],
                temperature_uncertainty=_uncertainty(file, "temp", "temperature"),
                relative_humidity_uncertainty=_uncertainty(file, "rh", "relative humidity"),
            )
        ]


def _site(file: netCDF4.Dataset, coordinate: str) -> float | None:
    """Written like ``46.81 °N`` or ``46.81 °``."""
    text = netcdf.attribute(
        file, f"g.MeasurementSystem.{coordinate}", f"g.MeasuringSystem.{coordinate}"
    )
    try:
        return float(text.split()[0]) * (-1 if text.endswith(("S", "W")) else 1)
    except (ValueError, IndexError):
        return None


def _uncertainty(file: netCDF4.Dataset, name: str, kind: str) -> Floats | None:
    """The RS41's are expanded (k = 2), and say so; the RS92's are standard."""
    for variable in (f"{name}_uc", f"u_{name}"):
        if variable in file.variables:
            coverage = float(netcdf.attribute(file[variable], "g_coverage_factor") or 1)
            return netcdf.values(file, variable, kind, difference=True) / coverage
    return None
