"""MUSICA IASI full product, version 3: one orbit, with kernels as singular vectors."""

import numpy as np

from sondeval.arrays import Floats, Integers
from sondeval.errors import InputError
from sondeval.formats._support.netcdf import open_netcdf
from sondeval.formats._support.source import Source
from sondeval.formats.iasi._support import musica
from sondeval.formats.iasi._support.arrays import Arrays, variable_names
from sondeval.formats.iasi._support.footprints import Selection, check_room, make_views
from sondeval.formats.iasi._support.profiles import cloud_fraction, land_fraction
from sondeval.formats.iasi.retrievals import Retrievals
from sondeval.profiles.retrieved import RetrievedProfile
from sondeval.spectra.observations import Keep

NAME = "MUSICA IASI version 3"

_FIT_FAULTS = {0: "the spectral fit is poor", 1: "the spectral fit is of restricted quality"}
_GOOD_FITS = (2, 3)
_ROWS_AT_ONCE = 2000


def recognises(source: Source) -> bool:
    return "musica_wv" in variable_names(source)


def read(source: Source, keep: Keep) -> Retrievals:
    with open_netcdf(source) as file:
        arrays = Arrays(file, "lat")
        version = arrays.attribute("data_version")
        if not version.startswith("3."):
            raise InputError(f"MUSICA version {version or 'unknown'} is not supported; only 3 is")
        selection = Selection(keep, needs_angle=False)
        rows = selection.choose(
            make_views(
                arrays.times("time"),
                arrays.each("lat"),
                arrays.each("lon"),
                arrays.each("platform_zenith_angle"),
                arrays.each("solar_zenith_angle"),
                land_fraction(arrays.each("eumetsat_surface_type_flag")),
                cloud_fraction(
                    arrays.each("eumetsat_cloud_area_fraction"),
                    arrays.each("eumetsat_cloud_summary_flag"),
                ),
            )
        )
        check_room(len(rows), musica.VALUES_A_PROFILE)
        profiles = []
        for start in range(0, len(rows), _ROWS_AT_ONCE):
            profiles += _profiles(arrays, rows[start : start + _ROWS_AT_ONCE], version)
        return Retrievals(
            NAME,
            musica.platform(arrays),
            selection.total,
            selection.views,
            tuple(profiles),
            arrays.simulated,
            selection.warnings,
            arrays.processed,
            version,
        )


def _kernels(arrays: Arrays, rows: Integers, stem: str, *, has_species: bool) -> Floats | None:
    """A = Σ value × left ⊗ right. For water it is H₂O's response to H₂O and HDO together."""
    if f"{stem}_val" not in arrays:
        return None
    value, rank = arrays.rows(f"{stem}_val", rows, 1), arrays.rows(f"{stem}_rank", rows, 0)
    left, right = (arrays.rows(f"{stem}_{side}vec", rows, 2 + has_species) for side in "lr")
    if has_species:
        if not left.shape[1] == right.shape[1] == 2:
            raise InputError(f"the vectors of {stem} are not those of H₂O and HDO")
        left, right = left[:, 0], right[:, 0] + right[:, 1]
    if not value.shape == left.shape[:2] == right.shape[:2]:
        raise InputError(f"the vectors of {stem} do not have one row for each singular value")
    used = (np.arange(value.shape[1]) < rank[:, None])[:, :, None]
    kernels = np.where(used, value[:, :, None] * left, 0).mT @ np.where(used, right, 0)
    return np.where(rank[:, None, None] > 0, kernels, np.nan)


def _profiles(arrays: Arrays, rows: Integers, version: str) -> list[tuple[RetrievedProfile, ...]]:
    def water(name: str) -> Floats:
        return arrays.converted(name, arrays.rows(name, rows, 2)[:, 0], "mole fraction", "ppmv")

    name = "musica_pressure_levels"
    pressure = arrays.converted(name, arrays.rows(name, rows, 1), "pressure", "Pa")
    # The first error is the noise, and the first proxy is the humidity.
    proxy_error = arrays.optional_rows("musica_wvp_error", rows, 3)
    columns = {
        "temperature": arrays.rows("musica_at", rows, 1),
        "water_vapour": water("musica_wv"),
        "temperature_prior": arrays.optional_rows("musica_at_apriori", rows, 1),
        "water_vapour_prior": water("musica_wv_apriori"),
        "temperature_kernel": _kernels(arrays, rows, "musica_at_avk", has_species=False),
        "water_vapour_kernel": _kernels(arrays, rows, "musica_wv_avk", has_species=True),
        "water_vapour_error": None if proxy_error is None else proxy_error[:, 0, 0],
    }
    given = {key: values for key, values in columns.items() if values is not None}
    if odd := [key for key, values in given.items() if values.shape[-1] != pressure.shape[-1]]:
        raise InputError(f"the {odd[0].replace('_', ' ')} is not on the pressure levels")
    count, skin = arrays.rows("musica_nol", rows, 0), arrays.each("musica_st")[rows]
    fit = arrays.rows("musica_fit_quality_flag", rows, 0).tolist()
    profiles = []
    for at, quality in enumerate(fit):
        usable = quality in _GOOD_FITS
        raw = RetrievedProfile(
            musica.PRODUCT,
            version,
            musica.used_levels(pressure[at], count[at]),
            skin_temperature=skin[at],
            usable=usable,
            flags=() if usable else (_FIT_FAULTS.get(quality, "the fit's quality is unknown"),),
            simulated=arrays.simulated,
            **{key: values[at] for key, values in given.items()},
        )
        profiles.append(musica.checked(raw))
    return profiles
