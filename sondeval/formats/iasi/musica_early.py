"""MUSICA IASI before version 3: flat with whole kernels, or in groups with compressed ones."""

from dataclasses import replace

import numpy as np

from sondeval.arrays import Floats, Integers
from sondeval.errors import InputError
from sondeval.formats._support.netcdf import open_netcdf
from sondeval.formats._support.source import Source
from sondeval.formats.iasi._support import musica, musica_matrices
from sondeval.formats.iasi._support.arrays import Arrays, variable_names
from sondeval.formats.iasi._support.footprints import (
    Selection,
    calendar_times,
    check_room,
    make_views,
)
from sondeval.formats.iasi._support.profiles import cloud_fraction, land_fraction
from sondeval.formats.iasi.retrievals import Retrievals
from sondeval.profiles.retrieved import RetrievedProfile
from sondeval.spectra.channels import CHANNEL_COUNT, channel_wavenumber, nearest_channel
from sondeval.spectra.observations import Keep, Spectra, Views

NAME = "MUSICA IASI"

_NO_PRESSURE = "The file has no pressures: they are the US Standard Atmosphere's at its altitudes."
_TO_LIBRARY_UNITS = 0.01  # from nW cm⁻² sr⁻¹ cm
_ROWS_AT_ONCE = 1000
_FILL_BELOW = -9999  # the oldest files use −9999.99

# The US Standard Atmosphere, 1976: geopotential km and K.
_STANDARD = ([-2, 11, 20, 32, 47, 51, 71], [301.15, 216.65, 216.65, 228.65, 270.65, 270.65, 214.65])
_HYDROSTATIC_K_PER_KM = 34.1632


def recognises(source: Source) -> bool:
    return bool({"state_WVatm", "state/WV/r"} & variable_names(source))


def read(source: Source, keep: Keep) -> Retrievals:
    with open_netcdf(source) as file:
        arrays = Arrays(file, "lat")
        has_spectra = "IASI_spectrum_meas" in arrays and "sat_angle" in arrays
        selection = Selection(keep, needs_angle=has_spectra)
        rows = selection.choose(_views(arrays))
        version = arrays.attribute("proffi_retrieval_version")
        check_room(len(rows), musica.VALUES_A_PROFILE)
        profiles = []
        for start in range(0, len(rows), _ROWS_AT_ONCE):
            profiles += _profiles(arrays, rows[start : start + _ROWS_AT_ONCE], version)
        retrievals = Retrievals(
            NAME,
            musica.platform(arrays),
            selection.total,
            selection.views,
            tuple(profiles),
            arrays.simulated,
            selection.warnings + (() if "atm_pressure" in arrays else (_NO_PRESSURE,)),
            arrays.processed,
            version,
        )
        return _with_spectra(retrievals, arrays, rows) if has_spectra else retrievals


def _views(arrays: Arrays) -> Views:
    """Date and time are numbers whose digits read YYYYMMDD and hhmmss."""
    date, time = arrays.each("Date"), arrays.each("Time")
    clock = [part for one in (date, time) for part in (one // 10000, one // 100 % 100, one % 100)]
    return make_views(
        calendar_times(np.array(clock)),
        arrays.each("lat"),
        arrays.each("lon"),
        arrays.each("sat_angle"),
        land=land_fraction(arrays.each("srf_flag", "flg/srf")),
        cloud=cloud_fraction(
            arrays.each("cld_cov", "cld/cov"), arrays.each("flg_cldnes", "flg/cldnes")
        ),
    )


def _standard_pressure(altitude_m: Floats) -> Floats:
    height = np.arange(-2, 80, 0.01)
    steps = 0.01 / np.interp(height + 0.005, *_STANDARD)
    fall = _HYDROSTATIC_K_PER_KM * (np.cumsum(steps) - steps)
    geopotential = altitude_m / (1000 + altitude_m / 6356.766)
    at_altitude = np.interp(geopotential, height, fall, left=np.nan, right=np.nan)
    return 1013.25 * np.exp(np.interp(0, height, fall) - at_altitude)


def _profiles(arrays: Arrays, rows: Integers, version: str) -> list[tuple[RetrievedProfile, ...]]:
    def state(flat: str, grouped: str, dimensions: int) -> Floats | None:
        values = arrays.optional_rows(flat if flat in arrays else grouped, rows, dimensions)
        return None if values is None else np.where(values > _FILL_BELOW, values, np.nan)

    def water(flat: str, grouped: str) -> Floats | None:
        logarithms = state(flat, grouped, 2)
        return None if logarithms is None else 1e-6 * np.exp(logarithms[:, 0])

    if "atm_pressure" in arrays:
        pressure: Floats = arrays.rows("atm_pressure", rows, 1) / 100
    else:
        pressure = _standard_pressure(arrays.rows("atm_altitude", rows, 1))
    count = arrays.rows("atm_nol", rows, 0)
    temperature = state("state_Tatm", "state/Tatm/r", 1)
    columns = {
        "temperature": np.full_like(pressure, np.nan) if temperature is None else temperature,
        "water_vapour": water("state_WVatm", "state/WV/r"),
        "temperature_prior": state("state_Tatm_a", "state/Tatm/a", 1),
        "water_vapour_prior": water("state_WVatm_a", "state/WV/a"),
        **musica_matrices.read(arrays, rows, count, pressure.shape[1]),
    }
    given = {key: values for key, values in columns.items() if values is not None}
    if odd := [key for key, values in given.items() if values.shape[-1] != pressure.shape[-1]]:
        raise InputError(f"the {odd[0].replace('_', ' ')} is not on the levels of the file")
    skin = arrays.each("state_Tskin", "state/Tskin/r")[rows]
    return [
        musica.checked(
            RetrievedProfile(
                musica.PRODUCT,
                version,
                musica.used_levels(pressure[at], count[at]),
                skin_temperature=skin[at],
                simulated=arrays.simulated,
                **{key: values[at] for key, values in given.items()},
            )
        )
        for at in range(len(rows))
    ]


def _with_spectra(retrievals: Retrievals, arrays: Arrays, rows: Integers) -> Retrievals:
    wavenumber = np.nan_to_num(arrays.whole("IASI_spectrum_freq"))
    channel, order = np.unique(nearest_channel(wavenumber), return_index=True)
    radiance = arrays.rows("IASI_spectrum_meas", rows, 1)
    if (
        len(channel) != radiance.shape[1]
        or not np.allclose(channel_wavenumber(channel), wavenumber[order], rtol=0, atol=0.01)
        or not 1 <= channel[0] <= channel[-1] <= CHANNEL_COUNT
    ):
        raise InputError("IASI_spectrum_freq does not list IASI's channels")
    spectra = Spectra(
        NAME,
        retrievals.platform,
        retrievals.footprints_in_file,
        retrievals.views,
        channel,
        _TO_LIBRARY_UNITS * np.where(radiance > _FILL_BELOW, radiance, np.nan)[:, order],
        retrievals.simulated,
        processed=retrievals.processed,
        version=retrievals.version,
    )
    return replace(retrievals, spectra=spectra)
