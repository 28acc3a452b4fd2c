"""IASI level 2 soundings in EUMETSAT's operational netCDF."""

import numpy as np

from sondeval.arrays import Floats
from sondeval.formats._support.netcdf import open_netcdf
from sondeval.formats._support.source import Source
from sondeval.formats.iasi._support import level2
from sondeval.formats.iasi._support.arrays import Arrays, variable_names
from sondeval.formats.iasi._support.footprints import Selection, make_views
from sondeval.formats.iasi._support.profiles import cloud_fraction, land_fraction
from sondeval.formats.iasi.retrievals import Retrievals
from sondeval.spectra.observations import Keep, Views

NAME = "IASI L2 netCDF"

_GRIDS = ("pressure_levels_temp", "pressure_levels_humidity")
_FLAGS = ("flag_itconv", "flag_retcheck", "flag_fgcheck", "flag_iasibad")


def recognises(source: Source) -> bool:
    return {_GRIDS[0], "record_start_time"} <= variable_names(source)


def read(source: Source, keep: Keep) -> Retrievals:
    selection = Selection(keep, needs_angle=False)
    with open_netcdf(source) as file:
        arrays = Arrays(file, "lat")
        rows = selection.choose(_views(arrays))
        grids = [arrays.converted(name, arrays.whole(name), "pressure", "Pa") for name in _GRIDS]
        levels = level2.Levels(*grids)

        def kept(native_name: str) -> Floats:
            name = native_name.lower().replace("flg_", "flag_").replace("vapour", "vapor")
            if not name.removeprefix("fg_").startswith("atmospheric"):
                return arrays.each(name, native_name.lower())[rows]
            is_water = name.endswith("vapor")
            if name.startswith("fg_") and name not in arrays:
                return np.full((len(rows), len(grids[is_water])), np.nan)
            kind, unit = ("mass fraction", "kg/kg") if is_water else ("temperature", "K")
            return arrays.converted(name, arrays.rows(name, rows, 1), kind, unit)

        surface = arrays.each("surface_pressure")[rows]
        if "surface_pressure" in arrays:
            surface = arrays.converted("surface_pressure", surface, "pressure", "Pa")
        numbers = [arrays.attribute(f"processor_{part}_version") for part in ("major", "minor")]
        version, found = ".".join(filter(None, numbers)), level2.estimates(kept, levels)
        absent = [f"The file has no {flag}." for flag in _FLAGS if flag not in arrays]
        return Retrievals(
            NAME,
            arrays.platform,
            selection.total,
            selection.views,
            level2.profiles(found, levels.pressure, surface, version, arrays.simulated),
            arrays.simulated,
            (*selection.warnings, *absent),
            arrays.processed,
            version,
        )


def _views(arrays: Arrays) -> Views:
    latitude = arrays.each("lat")
    formations = arrays.optional_rows("fractional_cloud_cover", np.arange(len(latitude)), 1)
    cover = np.full_like(latitude, np.nan) if formations is None else level2.total_cover(formations)
    return make_views(
        arrays.times("record_start_time"),
        latitude,
        arrays.each("lon"),
        arrays.each("satellite_zenith"),
        arrays.each("solar_zenith"),
        land_fraction(arrays.each("flag_landsea")),
        cloud_fraction(cover, arrays.each("flag_cldnes")),
        (arrays.each("degraded_ins_MDR") > 0) | (arrays.each("degraded_proc_MDR") > 0),
    )
