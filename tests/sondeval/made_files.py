"""Small files in each binary format, filled with made-up values."""

import netCDF4
import numpy as np

from sondeval.profiles.atmosphere import STANDARD_LEVELS
from sondeval.radiance.training.diverse_profiles import FILE_NAME


def _netcdf(path, kind, attributes, variables):
    with netCDF4.Dataset(path, "w", format=kind) as file:
        file.setncatts(attributes)
        for name, (values, notes) in variables.items():
            dimensions = (f"of_{len(values)}",) if np.ndim(values) else ()
            if dimensions and dimensions[0] not in file.dimensions:
                file.createDimension(dimensions[0], len(values))
            variable = file.createVariable(name, "f8", dimensions)
            variable[...] = values
            variable.setncatts(notes)
    return path


def gruan_file(path):
    """An RS41 product whose GPS has no fix at first."""
    attributes = {
        "g.Product.Key": "RS41-GDP",
        "g.Site.Name": "Simulated",
        "g.MeasurementSystem.Latitude": "45.04 °S",
        "g.MeasurementSystem.Longitude": "169.68 °E",
    }
    variables = {
        "time": ([0, 900, 3000], {"units": "seconds since 2020-07-01T10:45:10Z"}),
        "press": ([970, 500, 100], {"units": "hPa"}),
        "temp": ([280, 250, 215], {"units": "K"}),
        "temp_uc": ([0.2, 0.4, 0.6], {"units": "K", "g_coverage_factor": 2}),
        "rh": ([0.8, 0.4, 0.02], {"units": "1"}),
        "lat": ([np.nan, -45.1, -45.2], {}),
        "lon": ([np.nan, 169.8, 170.1], {}),
    }
    return _netcdf(path, "NETCDF4", attributes, variables)


def arm_file(path):
    """Its coldest temperature is below ``valid_min``, as at a real tropical tropopause."""
    variables = {
        "base_time": (1593561600, {"units": "seconds since 1970-1-1 0:00:00 0:00"}),
        "time_offset": ([60, 500, 900, 3000], {}),
        "pres": ([1000, 700, 500, 90], {"units": "hPa"}),
        "tdry": ([28, -9999, -4, -91], {"units": "C", "missing_value": -9999, "valid_min": -90}),
        "rh": ([80, 70, 60, 30], {"units": "%"}),
        "lat": ([-9999, -12.4, -12.5, -12.6], {}),
        "lon": ([-9999, 130.9, 131.0, 131.1], {}),
    }
    return _netcdf(path, "NETCDF3_CLASSIC", {"facility_id": "C3: Simulated"}, variables)


def bufr_message(latitudes, quality=0):
    """Channel 1021 holds 9000 × 10⁻⁷ W m⁻² sr⁻¹ m, plus 1 a footprint; 4000 holds 1200 × 10⁻⁸."""
    import eccodes

    band, pair = [25140, 25141, 25142], [201136, 5042, 201000, 14046]
    clock = [4001, 4002, 4003, 4004, 4005, 4006]
    handle = eccodes.codes_bufr_new_from_samples("BUFR4")
    eccodes.codes_set(handle, "numberOfSubsets", len(latitudes))
    eccodes.codes_set(handle, "compressedData", 1)
    descriptors = [1007, *clock, 5001, 6001, 7024, 33060, *band, *band, *pair, *pair]
    eccodes.codes_set_array(handle, "unexpandedDescriptors", descriptors)
    values = {
        "satelliteIdentifier": 3,
        "year": 2020, "month": 7, "day": 1, "hour": 12, "minute": 10, "second": 30,
        "latitude": latitudes, "longitude": 7.0, "satelliteZenithAngle": 20.5,
        "gqisFlagQual": quality,
        "#1#startChannel": 1, "#1#endChannel": 3340, "#1#channelScaleFactor": 7,
        "#2#startChannel": 3341, "#2#endChannel": 8461, "#2#channelScaleFactor": 8,
        "#1#channelNumber": 1021, "#1#scaledIasiRadiance": 9000 + np.arange(len(latitudes)),
        "#2#channelNumber": 4000, "#2#scaledIasiRadiance": 1200,
    }  # fmt: skip
    for key, value in values.items():
        eccodes.codes_set_array(handle, key, np.atleast_1d(value).astype(float))
    eccodes.codes_set(handle, "pack", 1)
    message = eccodes.codes_get_message(handle)
    eccodes.codes_release(handle)
    return message


def water_line(centre, strength=1e-21):
    """A HITRAN record: widths 0.08 and 0.4 cm⁻¹/atm, E″ 200 cm⁻¹, n 0.7, shift −0.002 cm⁻¹/atm."""
    return f" 11{centre:12.6f}{strength:10.3E} 1.000E+00.08000.400  200.00000.70-.002000".ljust(160)


def spectroscopy_folder(folder):
    """Four water lines, level continua and 80 random profiles."""
    lines = [water_line(centre) for centre in (1499.8, 1500.6, 1600.3, 1601.1)]
    (folder / "water.par").write_text("\n".join(lines) + "\n")
    wavenumber = np.arange(500.0, 2300, 10)
    level = np.ones(len(wavenumber))
    water = {
        "wavenumbers": wavenumber,
        "self_absco_ref": 2e-25 * level,
        "for_absco_ref": 1e-27 * level,
        "self_texp": 5 * level,
    }
    variables = {name: (values, {}) for name, values in water.items()}
    _netcdf(folder / "absco-ref_wv-mt-ckd.nc", "NETCDF4", {}, variables)
    np.savez(folder / "a_co2_continuum.npz", wavenumber_cm=[1, 2], coefficient=[0, 0])
    np.savez(
        folder / "a_o2_continuum.npz",
        fundamental_wavenumber_cm=[1, 2],
        fundamental_coefficient=[0, 0],
        fundamental_temperature_coefficient=[0, 0],
    )

    random, blocks, pressure = np.random.default_rng(0), [], STANDARD_LEVELS
    for number in range(1, 81):
        temperature = np.maximum(random.uniform(265, 305) * (pressure / 1013) ** 0.19, 210)
        ppmv = np.maximum(random.uniform(1e3, 2e4) * (pressure / 1013) ** 3.5, 4)
        rows = [f"{p} {t} {q} 380 1 0.3 0.1 1.7" for p, t, q in np.c_[pressure, temperature, ppmv]]
        blocks += [
            f"Profile {number}",
            f"2007 {number % 12 + 1} 1 {2 * number - 80} 0 1010 0",
            *rows,
        ]
    (folder / FILE_NAME).write_text("\n".join(blocks))
    return folder
