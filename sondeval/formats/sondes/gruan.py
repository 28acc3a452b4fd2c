"""GRUAN data products: RS92-GDP, RS41-GDP and IMS-100-GDP, in netCDF."""

import re

import netCDF4
import numpy as np

from sondeval.arrays import Floats
from sondeval.formats._support import limits, netcdf
from sondeval.formats._support.levels import assembled
from sondeval.formats._support.source import Source
from sondeval.profiles.sounding import Sounding

NAME = "GRUAN netCDF"

_PRODUCT = ("g.Product.Key", "g.Product.Code")
_ATTRIBUTE_BYTES = 2**20


def recognises(source: Source) -> bool:
    if not netcdf.is_netcdf(source):
        return False
    with source.path.open("rb") as stream:
        start = stream.read(_ATTRIBUTE_BYTES)
    if b"g.Product.Key" in start and b"RS41-GDP" in start:  # opening it takes a fifth of the time
        return True
    with netcdf.open_netcdf(source) as file:
        return netcdf.attribute(file, *_PRODUCT).endswith("-GDP")


def read(source: Source) -> list[Sounding]:
    """The launch time is the time axis's origin; the one in the file's name is nominal."""
    with netcdf.open_netcdf(source) as file:
        limits.check_levels(max(map(len, file.dimensions.values()), default=0))
        launch_time, elapsed = netcdf.start_and_elapsed(file, "time")
        track = netcdf.values(file, "lat"), netcdf.values(file, "lon")
        # The first GPS fix is the more exact, where it is there from the start.
        has_fix = len(track[0]) > 0 and abs(track[0][0]) <= 90 and abs(track[1][0]) <= 180
        found = {
            "pressure": netcdf.values(file, "press", "pressure"),
            "temperature": netcdf.values(file, "temp", "temperature"),
            "relative_humidity": netcdf.values(file, "rh", "relative humidity"),
            "elapsed": elapsed,
            "altitude": netcdf.optional_values(
                file, "alt_amsl", "alt", "alt_gph", "geopot", kind="height"
            ),
            "track_latitude": track[0],
            "track_longitude": track[1],
            "eastward_wind": netcdf.optional_values(file, "wzon", "u", kind="speed"),
            "northward_wind": netcdf.optional_values(file, "wmeri", "v", kind="speed"),
            **_uncertainties(file, "temp", "temperature"),
            **_uncertainties(file, "rh", "relative humidity"),
        }
        number = netcdf.attribute(file, "g.MeasurementSystem.WmoCode", "g.General.SiteWmoId")
        code = netcdf.attribute(file, "g.Site.Key", "g.General.SiteCode")
        return [
            assembled(
                found,
                launch_time=launch_time,
                latitude=float(track[0][0]) if has_fix else _site(file, "Latitude"),
                longitude=float(track[1][0]) if has_fix else _site(file, "Longitude"),
                station=netcdf.attribute(file, "g.Site.Name", "g.General.SiteName"),
                identifier=number.zfill(5) if re.fullmatch(r"\d{4,5}", number) else code,
                mobile=netcdf.attribute(file, "g.Site.IsMobile") == "yes",
                instrument=netcdf.attribute(file, *_PRODUCT),
                serial_number=netcdf.attribute(
                    file, "g.MainSonde.SerialNumber", "g.Instrument.SerialNumber"
                ),
                humidity_corrected=True,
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


def _uncertainties(file: netCDF4.Dataset, name: str, kind: str) -> dict[str, Floats | None]:
    """The RS41's correlated part comes in two: along the flight, and from flight to flight."""
    whole = _standard(file, kind, f"{name}_uc", f"u_{name}")
    parts = _standard(file, kind, f"{name}_uc_cor", f"u_cor_{name}")[:1]
    parts = parts or _standard(file, kind, f"{name}_uc_scor", f"{name}_uc_tcor")
    quantity = kind.replace(" ", "_")
    return {
        f"{quantity}_uncertainty": whole[0] if whole else None,
        f"{quantity}_correlated_uncertainty": np.hypot.reduce(parts) if parts else None,
    }


def _standard(file: netCDF4.Dataset, kind: str, *names: str) -> list[Floats]:
    """The RS41's are expanded (k = 2), and say so; the RS92's are standard."""
    return [
        netcdf.values(file, name, kind, difference=True)
        / netcdf.number(file[name], "g_coverage_factor", 1)
        for name in names
        if name in file.variables
    ]
