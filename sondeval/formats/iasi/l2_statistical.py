"""EUMETSAT's statistical retrieval alone: the regional service's HDF5, and the climate record."""

from dataclasses import dataclass

import numpy as np

from sondeval.formats._support.netcdf import open_netcdf
from sondeval.formats._support.source import Source
from sondeval.formats.iasi._support import level2
from sondeval.formats.iasi._support.arrays import Arrays, variable_names
from sondeval.formats.iasi._support.footprints import Selection, Times, make_views, since_2000
from sondeval.formats.iasi.retrievals import Retrievals
from sondeval.profiles import humidity
from sondeval.spectra.observations import Keep

_NO_HUMIDITY = "The file has no humidity under the name W, so only temperature was read."


@dataclass
class _Format:
    """``state``, ``place`` and ``flags`` are the groups that hold these."""

    NAME: str
    product: str
    latitude: str
    longitude: str
    pressure: str
    state: str = ""
    place: str = ""
    flags: str = ""

    def recognises(self, source: Source) -> bool:
        return {f"{self.state}T", self.pressure, self.latitude} <= variable_names(source)

    def read(self, source: Source, keep: Keep) -> Retrievals:
        selection = Selection(keep, needs_angle=False)
        with open_netcdf(source) as file:
            arrays = Arrays(file, self.latitude)
            views = make_views(
                self._times(arrays),
                arrays.each(self.latitude),
                arrays.each(self.longitude),
                arrays.each(f"{self.place}SatZenith"),
                arrays.each(f"{self.place}SunZenith"),
                land=arrays.each(f"{self.place}LandFraction") / 100,
                cloud=arrays.each(f"{self.place}CloudFraction") / 100,
            )
            rows = selection.choose(views)

            def kept(name: str, kind: str, usual_unit: str) -> np.ndarray:
                return arrays.converted(name, arrays.rows(name, rows, 1), kind, usual_unit)

            temperature = kept(f"{self.state}T", "temperature", "K")
            has_water, water = f"{self.state}W" in arrays, np.full_like(temperature, np.nan)
            if has_water:
                water = humidity.from_mixing_ratio(kept(f"{self.state}W", "mass fraction", "kg/kg"))
            estimate = level2.Estimate(
                self.product,
                temperature,
                water,
                arrays.each(f"{self.state}Ts")[rows],
                {level2.BAD_SPECTRUM: arrays.each(f"{self.flags}FLG_IASIBAD")[rows] > 0},
                quality=(
                    arrays.each(f"{self.state}QT")[rows],
                    arrays.each(f"{self.state}QW")[rows],
                ),
            )
            # The levels follow the ground, so none is under it.
            pressure, surface = kept(self.pressure, "pressure", "hPa"), np.full(len(rows), np.nan)
            version = arrays.attribute("product_version")
            return Retrievals(
                self.NAME,
                arrays.platform,
                selection.total,
                selection.views,
                level2.profiles([estimate], pressure, surface, version, arrays.simulated),
                arrays.simulated,
                selection.warnings + (() if has_water else (_NO_HUMIDITY,)),
                arrays.processed,
                version,
            )

    def _times(self, arrays: Arrays) -> Times:
        day, millisecond = (f"{self.place}SensingTime_{part}" for part in ("day", "msec"))
        if day not in arrays and "time" in arrays:
            return arrays.times("time")
        seconds = 86400 * arrays.required(day) + arrays.required(millisecond) / 1000
        return since_2000(seconds + arrays.seconds_into_line(millisecond))


REGIONAL = _Format(
    "IASI L2 HDF5",
    level2.FIRST_GUESS,
    "L1C/Latitude",
    "L1C/Longitude",
    "PWLR/P",
    state="PWLR/",
    place="L1C/",
    flags="INFO/",
)
CLIMATE_RECORD = _Format(
    "IASI L2 climate record", "eumetsat-climate-record", "latitude", "longitude", "pressure_levels"
)
