"""NASA's CrIS level 1B netCDF, which is unapodised. It has not been tried on a real file."""

import netCDF4
import numpy as np

from sondeval.arrays import Floats
from sondeval.errors import InputError
from sondeval.formats._support import netcdf
from sondeval.formats._support.source import Source
from sondeval.formats.iasi._support import cris, radiances
from sondeval.formats.iasi._support.footprints import Selection, make_views, since_2000
from sondeval.spectra.observations import Keep, Spectra

NAME = "CrIS L1B netCDF"

_BANDS = ("lw", "mw", "sw")
_DO_NOT_USE = 2
_SINCE_1993_S = 220_838_400  # at the start of 2000, without leap seconds
#: There were seven from 1993 to CrIS's first launch, and one before each of these days.
_LEAP_DAYS = np.array(["2012-07-01", "2015-07-01", "2017-01-01"], "datetime64[s]")
_EARLIER_LEAPS = 7


def recognises(source: Source) -> bool:
    if not netcdf.is_netcdf(source):
        return False
    with netcdf.open_netcdf(source) as file:
        names = set(file.variables)
    # Cloud-cleared radiances, which are no observation, have an error for each channel.
    return {"rad_lw", "wnum_lw", "obs_time_tai93"} <= names and "rad_lw_err" not in names


def read(source: Source, keep: Keep) -> Spectra:
    with netcdf.open_netcdf(source) as file:
        latitude, seconds = netcdf.values(file, "lat"), netcdf.values(file, "obs_time_tai93")
        if latitude.ndim != 3 or seconds.shape != latitude.shape[:2]:
            raise InputError(
                "lat must be by scan, position and field of view, and times by the two"
            )

        def each(name: str, default: float | None = None) -> Floats:
            if default is not None and name not in file.variables:
                return np.full(latitude.shape, default)
            if (values := netcdf.values(file, name)).shape != latitude.shape:
                raise InputError(f"{name} does not have the shape of lat")
            return values

        bad = {band: ~(each(f"rad_{band}_qc", 0) < _DO_NOT_USE) for band in _BANDS}
        selection = Selection(keep, needs_angle=True)
        rows = selection.choose(
            make_views(
                since_2000(np.broadcast_to(_utc(seconds)[..., None], latitude.shape)),
                latitude,
                each("lon"),
                each("sat_zen"),
                each("sol_zen", np.nan),
                land=each("land_frac", np.nan),
                degraded=bad["lw"] | bad["mw"] | (each("instrument_state", 0) != 0),
            )
        )
        grids, parts = zip(*(_band(file, one, latitude.shape, rows) for one in _BANDS), strict=True)
        platform = netcdf.attribute(file, "product_name_platform", "platform")
        version = netcdf.attribute(file, "product_name_version", "product_version")
    parts[2][bad["sw"].ravel()[rows]] = np.nan
    wavenumber, radiance = np.concatenate(grids), np.hstack(parts)
    if not cris.are_channels(wavenumber):
        raise InputError("wnum_lw, wnum_mw and wnum_sw are not CrIS's channels")
    instrument, notes = cris.form(wavenumber, radiance, apodised=False)
    spectra = Spectra(
        NAME,
        cris.platform_name(platform),
        selection.total,
        selection.views,
        *cris.on_channels(instrument, wavenumber, radiance),
        warnings=(*selection.warnings, *notes),
        version=version,
        instrument=instrument,
    )
    return radiances.screened(spectra)


def _utc(tai93: Floats) -> Floats:
    """Seconds from 2000, with no leap seconds."""
    seconds = tai93 - _SINCE_1993_S - _EARLIER_LEAPS
    leaps = (_LEAP_DAYS - np.datetime64("2000", "s")).astype(float) + np.arange(len(_LEAP_DAYS))
    return np.asarray(seconds - np.searchsorted(leaps, seconds))


def _band(
    file: netCDF4.Dataset, band: str, shape: tuple[int, ...], rows: np.ndarray
) -> tuple[Floats, Floats]:
    wavenumber, name = netcdf.values(file, f"wnum_{band}").ravel(), f"rad_{band}"
    if name not in file.variables or file[name].shape != (*shape, len(wavenumber)):
        raise InputError(f"{name} is missing, or is not by footprint and wnum_{band}")
    if not len(rows):
        return wavenumber, np.empty((0, len(wavenumber)))
    return wavenumber, netcdf.values(file, name, "radiance").reshape(-1, len(wavenumber))[rows]
