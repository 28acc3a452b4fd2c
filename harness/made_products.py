"""Simulated IASI products, in each format of which no real file is at hand.

Native fields are placed by the offsets in EUMETSAT's layout tables, and not by the readers' own.
"""

import struct
from dataclasses import dataclass, replace
from datetime import UTC, datetime

import netCDF4
import numpy as np

START = datetime(2020, 7, 1, 12, tzinfo=UTC)
EPOCH = datetime(2000, 1, 1, tzinfo=UTC)
#: First channel, last channel and exponent.
SCALE_BANDS = [(1, 3340, 7), (3341, 6428, 8), (6429, 6960, 9), (6961, 8140, 8), (8141, 8461, 9)]
#: First channel and number of channels.
SPECTRAL_BANDS = [(1, 1997), (1998, 3119), (5117, 3345)]
WAVENUMBER = 645 + 0.25 * np.arange(8461)

#: Offset, type, and the power of ten by which a value is multiplied to be stored.
L1C_11 = {
    "DEGRADED_INST_MDR": (20, "u1", 0), "DEGRADED_PROC_MDR": (21, "u1", 0),
    "GEPSDatIasi": (9122, ">u2,>u4", 0), "GQisFlagQual": (255260, "u1", 0),
    "GGeoSondLoc": (255893, ">i4", 6), "GGeoSondAnglesMETOP": (256853, ">i4", 6),
    "GGeoSondAnglesSUN": (263813, ">i4", 6), "IDefSpectDWn1b": (276777, "i1,>i4", 0),
    "IDefNsfirst1b": (276782, ">i4", 0), "IDefNslast1b": (276786, ">i4", 0),
    "GS1cSpect": (276790, ">i2", 0), "GEUMAvhrr1BCldFrac": (2728548, "u1", 0),
    "GEUMAvhrr1BLandFrac": (2728668, "u1", 0),
}  # fmt: skip
#: Format 10 lacks 480 bytes of quality flags, and the fractions.
L1C_10 = {
    name: (offset - 480 * (offset > 255260), *rest)
    for name, (offset, *rest) in L1C_11.items()
    if offset < 2_700_000
}
SCORES = {
    name: (offset, *L1C_11[name][1:])
    for name, offset in {
        "DEGRADED_INST_MDR": 20, "DEGRADED_PROC_MDR": 21, "GEPSDatIasi": 422, "GQisFlagQual": 722,
        "GGeoSondLoc": 1346, "GGeoSondAnglesMETOP": 2306, "GGeoSondAnglesSUN": 3266,
        "GEUMAvhrr1BCldFrac": 66054, "GEUMAvhrr1BLandFrac": 66174,
    }.items()
}  # fmt: skip
L2_11 = {
    "DEGRADED_PROC_MDR": (21, "u1", 0),
    "FG_ATMOSPHERIC_TEMPERATURE": (22, ">u2", 2), "FG_ATMOSPHERIC_WATER_VAPOUR": (24262, ">u4", 7),
    "FG_SURFACE_TEMPERATURE": (96982, ">u2", 2), "ATMOSPHERIC_TEMPERATURE": (97702, ">u2", 2),
    "ATMOSPHERIC_WATER_VAPOUR": (121942, ">u4", 7), "SURFACE_TEMPERATURE": (194662, ">u2", 2),
    "FRACTIONAL_CLOUD_COVER": (199342, ">u2", 2), "SURFACE_PRESSURE": (202582, ">u4", 0),
    "ANGULAR_RELATION": (203067, ">i2", 2), "EARTH_LOCATION": (204027, ">i4", 4),
    "FLG_CLDNES": (205347, "u1", 0), "FLG_FGCHECK": (205947, ">u2", 0),
    "FLG_IASIBAD": (206187, "u1", 0), "FLG_ITCONV": (206427, "u1", 0),
    "FLG_LANSEA": (206547, "u1", 0), "FLG_RETCHECK": (207147, ">u2", 0),
    "FG_QI_ATMOSPHERIC_TEMPERATURE": (97222, "u1", 1),
    "FG_QI_ATMOSPHERIC_WATER_VAPOUR": (97342, "u1", 1),
}  # fmt: skip
L2_10 = {
    "DEGRADED_PROC_MDR": (21, "u1", 0),
    "ATMOSPHERIC_TEMPERATURE": (22, ">u2", 2), "ATMOSPHERIC_WATER_VAPOUR": (21622, ">u4", 6),
    "SURFACE_TEMPERATURE": (67582, ">u2", 2), "FRACTIONAL_CLOUD_COVER": (73942, ">u2", 2),
    "SURFACE_PRESSURE": (77182, ">u4", 0), "ANGULAR_RELATION": (77681, ">i2", 2),
    "EARTH_LOCATION": (78641, ">i4", 4), "FLG_FINCHC": (81761, ">u4", 0),
    "FLG_IASIBAD": (82361, ">u2", 0), "FLG_IASICLR": (82721, "u1", 0),
    "FLG_ITCONV": (82961, "u1", 0), "FLG_ITRBOU": (83081, "u1", 0), "FLG_LANSEA": (83201, "u1", 0),
    "FLG_QUAL": (83561, "u1", 0), "FLG_RESID": (83681, "u1", 0),
}  # fmt: skip


def blackbody(kelvin):
    """mW m⁻² sr⁻¹ cm in every channel."""
    exponent = 1.438776877 * WAVENUMBER / np.asarray(kelvin, float)[..., None]
    return 1.191042972e-5 * WAVENUMBER**3 / np.expm1(exponent)


@dataclass(frozen=True)
class Scan:
    """Arrays of (line, 120). ``seconds`` count from 2000, and ``zenith`` is signed."""

    seconds: np.ndarray
    latitude: np.ndarray
    longitude: np.ndarray
    zenith: np.ndarray

    def __len__(self):
        return len(self.seconds)

    def __getitem__(self, lines):
        return Scan(*(one[lines] for one in vars(self).values()))

    @property
    def times(self):
        milliseconds = np.rint(1000 * self.seconds).astype("timedelta64[ms]")
        return (np.datetime64("2000-01-01") + milliseconds).ravel()


def scan(lines=1, latitude=45.0, longitude=7.0, time=START):
    """A southbound polar orbit over a still Earth, whose middle line crosses that place then."""
    line, place = np.arange(lines)[:, None] - lines // 2, np.arange(120)
    across = np.radians(0.55) * (place // 4 - 15 + (place % 4 // 2) * 0.35)
    along = np.radians(latitude - 360 / 760 * line - 0.17 * (place % 2))
    x, y, z = np.cos(across) * np.cos(along), np.sin(across), np.cos(across) * np.sin(along)
    return Scan(
        (time - EPOCH).total_seconds() + 8 * line + (place // 4 - 15) * 8 / 37,
        np.degrees(np.arcsin(z)),
        (longitude + np.degrees(np.arctan2(y, x)) + 180) % 360 - 180,
        np.degrees(across) * 6.5 + 0 * line,
    )


def _clock(seconds):
    clock = np.zeros(np.shape(seconds), ">u2,>u4")
    clock["f0"], clock["f1"] = np.divmod(np.rint(1000 * np.asarray(seconds)), 86_400_000)
    return clock


def record(kind, group, subclass, body, seconds=0.0):
    return (
        struct.pack(">BBBBI", kind, group, subclass, 2, 20 + len(body))
        + 2 * _clock(seconds).tobytes()
        + body
    )


DUMMY = record(8, 13, 1, b"\0")


def _line(layout, size, fields, group, seconds):
    """NaN becomes the fill value."""
    line = bytearray(record(8, group, 2, bytes(size - 20), seconds))
    for name in fields.keys() & layout.keys():
        (offset, dtype, power), values = layout[name], np.atleast_1d(fields[name])
        if not values.dtype.names:
            ends = np.iinfo(dtype)
            values = np.nan_to_num(np.rint(values * 10.0**power), nan=ends.min or ends.max)
        content = values.astype(dtype).tobytes()
        line[offset : offset + len(content)] = content
    return line


def write_native(path, product, auxiliary, lines, **keys):
    """``lines`` is any iterable of whole records."""
    with path.open("wb") as stream:
        stream.seek(3307)
        stream.writelines([record(3, 0, 0, bytes(7)), *auxiliary])
        count = sum(stream.write(line) > 0 for line in lines)
        keys = {
            "INSTRUMENT_ID": "IASI", "PRODUCT_TYPE": product[5:8], "PROCESSING_LEVEL": product[9:],
            "SPACECRAFT_ID": "M01", "PROCESSING_CENTRE": "SIMU", "FORMAT_MAJOR_VERSION": 11,
            "PROCESSOR_MAJOR_VERSION": 8, "PROCESSOR_MINOR_VERSION": 2,
            "PROCESSING_TIME_START": "20200701140000Z", "ACTUAL_PRODUCT_SIZE": stream.tell(),
            "TOTAL_MDR": count, **keys,
        }  # fmt: skip
        text = "".join(f"{key:30}= {value:>5}\n" for key, value in keys.items())
        stream.seek(0)
        stream.write(record(1, 0, 0, text.ljust(3287).encode()))
    return path


def _geolocation(line):
    other = np.full(120, 123.0)
    return {
        "GEPSDatIasi": _clock(line.seconds[::4]),
        "GGeoSondLoc": np.c_[line.longitude, line.latitude],
        "GGeoSondAnglesMETOP": np.c_[line.zenith, other],
        "GGeoSondAnglesSUN": np.c_[np.full(120, 49.5), other],
        "GEUMAvhrr1BCldFrac": np.zeros(120),
        "GEUMAvhrr1BLandFrac": np.full(120, 100),
    }


def _scaled(radiance):
    stored = np.zeros((120, 8700))
    for first, last, exponent in SCALE_BANDS:
        stored[:, first - 1 : last] = radiance[..., first - 1 : last] * 10.0 ** (exponent - 5)
    return stored


def storable(radiance):
    """Rounded to the steps in which level 1C is stored."""
    bands = [radiance[..., a - 1 : b].round(exponent - 5) for a, b, exponent in SCALE_BANDS]
    return np.concatenate(bands, axis=-1)


def scale_record(bands=SCALE_BANDS):
    words = np.zeros((3, 10))
    words[:, : len(bands)] = (np.reshape(bands, (-1, 3)) + np.array([2580, 2580, 0])).T
    return record(5, 8, 1, np.r_[len(bands), words.ravel(), 7].astype(">i2").tobytes())


def l1c_lines(where, radiance, version=11, **fields):
    """Every line has the same ``radiance``: one spectrum, or one a footprint."""
    layout, size = (L1C_11, 2_728_908) if version == 11 else (L1C_10, 2_727_768)
    grid = {
        "IDefSpectDWn1b": np.array((2, 2500), "i1,>i4"),
        "IDefNsfirst1b": 2581,
        "IDefNslast1b": 11041,
    }
    spectra = _line(layout, size, grid | {"GS1cSpect": _scaled(radiance)} | fields, 8, 0)
    span = slice(layout["IDefSpectDWn1b"][0], layout["GS1cSpect"][0] + 2_088_000)
    for one in where:
        line = _line(layout, size, _geolocation(one) | fields, 8, one.seconds[0])
        line[span] = spectra[span]
        yield line


def l1c_file(path, lines, version=11, scales=None, **keys):
    auxiliary = [record(5, 8, 0, bytes(100)), scale_record() if scales is None else scales]
    return write_native(path, "IASI_xxx_1C", auxiliary, lines, FORMAT_MAJOR_VERSION=version, **keys)


def eigenvector_folder(folder, spectra, operator=False):
    """Six vectors a band, which span these ``spectra`` if they are at most six."""
    folder.mkdir()
    for first, count in SPECTRAL_BANDS:
        noise, band = np.full(count, 1e-7), 1e-5 * spectra[:, first - 1 : first - 1 + count]
        mean = 0 * noise if operator else 0.5 * band[0] / noise
        vectors = np.linalg.svd(np.resize(band, (6, count)), full_matrices=False)[2]
        with netCDF4.Dataset(folder / f"simulated-{first}", "w") as file:
            file.FirstChannel = first
            if operator:
                _put(file, {"ReconstructionOperator": vectors * noise}, "f8")
            _put(file, {"Eigenvectors": vectors, "Nedr": noise, "Mean": mean}, "f8")
    return folder


def compress(radiance, folder, step=0.5):
    """Each band's whole-numbered scores."""
    bands = {}
    for path in folder.iterdir():
        with netCDF4.Dataset(path) as file:
            file.set_auto_mask(False)
            first, noise = int(file.FirstChannel), file["Nedr"][:]
            band = 1e-5 * radiance[:, first - 1 : first - 1 + len(noise)] / noise
            bands[first] = np.rint((band - file["Mean"][:]) @ file["Eigenvectors"][:].T / step)
    return [bands[first] for first in sorted(bands)]


def scores_file(path, where, scores, step=0.5, **keys):
    """Each score is stored in the fewest bytes that it and those after it need."""
    counts, body = [], b""
    for band in scores:
        largest = np.maximum.accumulate(np.nanmax(abs(band), axis=0)[::-1])[::-1]
        ends = [(largest > 32767).sum(), (largest > 127).sum()]
        for part, dtype in zip(np.split(band, ends, axis=1), (">i4", ">i2", "i1"), strict=True):
            counts.append(part.shape[1])
            body += np.nan_to_num(part, nan=np.iinfo(dtype).min).astype(dtype).tobytes()
    words = np.r_[counts, np.transpose(SPECTRAL_BANDS).ravel(), [100 * step] * 3, [50] * 3]
    size, lines = 66414 + len(body) + 720, []
    for one in where:
        lines.append(_line(SCORES, size, _geolocation(one), 8, one.seconds[0]))
        lines[-1][66414:-720] = body
    description = record(5, 8, 4, words.astype(">u2").tobytes())
    return write_native(path, "IASI_PCS_1C", [description], lines, **keys)


@dataclass(frozen=True)
class Air:
    """One scan line's profiles, in hPa, K and kg/kg, top first."""

    pressure: np.ndarray
    temperature: np.ndarray
    mixing_ratio: np.ndarray

    def warmer(self, kelvin):
        return replace(self, temperature=self.temperature + kelvin)


def air(levels=101):
    """Each footprint is 0.1 K warmer, and a little moister, than the one before."""
    pressure, place = np.geomspace(0.05, 1100, levels).round(3), np.arange(120)[:, None]
    temperature = np.maximum(288 * (pressure / 1000) ** 0.19, 217) + 0.1 * place
    return Air(pressure, temperature, (0.01 + 1e-5 * place) * (pressure / 1000) ** 3 + 4e-6)


def l2_fields(line, state, version=11):
    """The first guess is 1 K colder and a tenth drier, and the ground is at 985 hPa."""
    each = np.ones(120)
    return {
        "FG_ATMOSPHERIC_TEMPERATURE": state.temperature - 1,
        "FG_ATMOSPHERIC_WATER_VAPOUR": 0.9 * state.mixing_ratio,
        "FG_SURFACE_TEMPERATURE": 289 * each,
        "ATMOSPHERIC_TEMPERATURE": state.temperature,
        "ATMOSPHERIC_WATER_VAPOUR": state.mixing_ratio,
        "SURFACE_TEMPERATURE": 290 * each if version == 11 else np.c_[290 * each, np.nan * each],
        "FRACTIONAL_CLOUD_COVER": np.full((120, 3), np.nan),
        "SURFACE_PRESSURE": 98500 * each,
        "ANGULAR_RELATION": np.c_[49.5 * each, line.zenith, 123 * each, 123 * each],
        "EARTH_LOCATION": np.c_[line.latitude, line.longitude],
        "FLG_CLDNES": each,
        "FLG_ITCONV": each * (5 if version == 11 else 2),
        "FG_QI_ATMOSPHERIC_TEMPERATURE": 1.2 * each,
        "FG_QI_ATMOSPHERIC_WATER_VAPOUR": 2.7 * each,
        **dict.fromkeys(("FLG_LANSEA", "FLG_QUAL", "FLG_RESID"), each),
        **dict.fromkeys(("FLG_FGCHECK", "FLG_RETCHECK", "FLG_IASIBAD"), 0 * each),
    }


def l2_file(path, where, state=None, version=11, keys=(), **fields):
    """Its lines differ in length, as real ones do."""
    state = state or air(101 if version == 11 else 90)
    layout, size = (L2_11, 207_868) if version == 11 else (L2_10, 89_442)
    levels = bytes([len(state.pressure)]) + np.rint(1e4 * state.pressure).astype(">u4").tobytes()
    others = (
        levels + b"\x0c" + bytes(48)
        if version == 11
        else (b"\x0a" + bytes(80) + b"\x14" + bytes(80))
    )
    lines = (
        _line(layout, size + 7 * at, l2_fields(one, state, version) | fields, 15, one.seconds[0])
        for at, one in enumerate(where)
    )
    grids = [record(5, 15, 1, 2 * levels + others)]
    return write_native(
        path, "IASI_SND_02", grids, lines, FORMAT_MAJOR_VERSION=version, **dict(keys)
    )


def _put(group, variables, dtype="f4", names=(), fill=None):
    """A variable is its values, or a pair of those and a unit."""
    for name, content in variables.items():
        values, unit = content if isinstance(content, tuple) else (content, None)
        axes = [*names, *(f"of_{size}" for size in np.shape(values)[len(names) :])]
        axes = axes[: np.ndim(values)]
        for axis, size in zip(axes, np.shape(values), strict=True):
            if axis not in group.dimensions:
                group.createDimension(axis, size)
        variable = group.createVariable(name, dtype, axes, fill_value=fill)
        variable[...] = values if fill is None else np.nan_to_num(values, nan=fill)
        if unit:
            variable.units = unit


def _netcdf(path, **attributes):
    file = netCDF4.Dataset(path, "w")
    file.setncatts({"simulated": "true", **attributes})
    return file


def l2_netcdf_file(path, where, **fields):
    state, swath = air(), ("along_track", "across_track")
    lines = [l2_fields(one, state) | fields for one in where]
    variables = {
        name.lower().replace("flg_", "flag_").replace("vapour", "vapor"): np.array(
            [line[name] for line in lines]
        )
        for name in lines[0].keys() - {"ANGULAR_RELATION", "EARTH_LOCATION"}
    }
    variables["flag_landsea"] = variables.pop("flag_lansea")
    variables["fg_qi_atmospheric_water_vapour"] = variables.pop("fg_qi_atmospheric_water_vapor")
    variables |= {"lat": where.latitude, "lon": where.longitude, "satellite_zenith": where.zenith}
    grid = (100 * state.pressure, "Pa")
    with _netcdf(
        path, platform="M01", processor_major_version=8, processor_minor_version=2
    ) as file:
        _put(file, dict(sorted(variables.items())), names=swath, fill=-9e9)
        _put(file, {"pressure_levels_temp": grid, "pressure_levels_humidity": grid})
        start = (where.seconds[:, 0], "seconds since 2000-01-01 00:00:00")
        _put(file, {"record_start_time": start}, "f8", swath)
    return path


def _statistical(where):
    """The first footprint's spectrum is bad, and the second has no retrieval."""
    state, shape = air(138), (len(where), 120, 138)
    pressure = np.broadcast_to(state.pressure * 985 / 1100, shape)
    temperature, water = (np.resize(one, shape) for one in (state.temperature, state.mixing_ratio))
    temperature[0, 1] = water[0, 1] = np.nan
    clock = _clock(where.seconds[:, 0])
    return (
        (pressure, "hPa"),
        {"T": (temperature, "K"), "W": (water, "kg/kg")}
        | {name: np.full(shape[:2], one) for name, one in (("Ts", 290), ("QT", 1.2), ("QW", 2.7))},
        {"SensingTime_day": clock["f0"], "SensingTime_msec": clock["f1"]},
        {"FLG_IASIBAD": np.eye(1, 120 * len(where)).reshape(shape[:2])},
    )


def l2_hdf5_file(path, where):
    pressure, state, clock, flags = _statistical(where)
    state |= {name: (np.nan_to_num(state[name][0], nan=3.4e38), state[name][1]) for name in "TW"}
    place = {
        "Latitude": where.latitude,
        "Longitude": where.longitude,
        "SatZenith": abs(where.zenith),
    }
    with _netcdf(path) as file:
        _put(file.createGroup("PWLR"), state | {"P": pressure})
        _put(file.createGroup("L1C"), place)
        _put(file["L1C"], clock, "u4")
        _put(file.createGroup("INFO"), flags, "u1")
    return path


def l2_climate_file(path, where):
    pressure, state, clock, flags = _statistical(where)
    place = {"latitude": where.latitude, "longitude": where.longitude, "pressure_levels": pressure}
    axes = ("scan_lines", "pixels", "vertical_levels")
    with _netcdf(path, platform="Metop-B") as file:
        _put(file, state | place | {"SatZenith": abs(where.zenith)}, names=axes, fill=-999)
        _put(file, clock, "u4", axes)
        _put(file, flags | {"CloudFraction": np.zeros(where.zenith.shape)}, "u1", axes, 255)
    return path


def musica_file(path, pressure, ppmv, kernel, quality=(3,), version="3.3.0"):
    """Version 3. ``kernel`` is (retrieved species, level, true species, level), and is stored
    with spare ranks and levels that hold NaN."""
    levels, count = len(pressure), len(quality)
    left, value, right = np.linalg.svd(kernel.reshape(2 * levels, 2 * levels))
    rank = int((value > 1e-6).sum())

    def padded(values, *shape):
        result = np.full(shape, np.nan)
        result[tuple(map(slice, np.shape(values)))] = values
        return np.broadcast_to(result, (count, *shape))

    def vectors(rows):
        return padded(rows[:rank].reshape(rank, 2, levels).swapaxes(0, 1), 2, 60, 29)

    each = np.ones(count)
    variables = {
        "time": ((START - EPOCH).total_seconds() * each, "seconds since 2000-01-01"),
        "lat": 45 + np.arange(count), "lon": 7 * each, "instrument": 2 * each,
        "platform_zenith_angle": -20 * each, "eumetsat_surface_type_flag": 0 * each,
        "musica_nol": levels * each, "musica_fit_quality_flag": [*quality], "musica_st": 290 * each,
        "musica_pressure_levels": (padded(100 * pressure, 29), "Pa"),
        "musica_at": padded(np.full(levels, 250), 29),
        "musica_wv": (padded([ppmv, 0.8 * ppmv], 2, 29), "ppmv"),
        "musica_wv_apriori": (padded([2 * ppmv, ppmv], 2, 29), "ppmv"),
        "musica_wv_avk_rank": rank * each, "musica_wv_avk_val": padded(value[:rank], 60),
        "musica_wv_avk_lvec": vectors(left.T), "musica_wv_avk_rvec": vectors(right),
    }  # fmt: skip
    with _netcdf(path, data_version=version) as file:
        _put(file, variables, "f8", ("observation_id",))
    return path


def rtp_file(path, channel, radiance, first_wavenumber=645, **changes):
    """HDF4 tables of float64, one row a spectrum."""
    header = {"ichan": [channel], "vchan": [first_wavenumber + 0.25 * (np.array(channel) - 1)]}
    usual = {"rlat": 45, "rlon": 353, "satzen": 20, "rtime": 1972296000, "robsqual": 0}
    profiles = {
        name: np.resize(value, (len(radiance), 1)) for name, value in (usual | changes).items()
    }
    tables = {
        "header": header,
        "profiles": profiles | {"robs1": radiance[:, np.array(channel) - 1]},
        "rtime": {"VALUES": np.frombuffer(b"seconds since 0z, 1 Jan 1958", "u1")[None]},
    }
    objects = []
    for reference, (title, fields) in enumerate(tables.items(), 2):
        kind, dtype = (4, "u1") if title == "rtime" else (6, ">f8")
        rows = np.hstack(list(fields.values())).astype(dtype)
        lengths = np.array([np.shape(one)[1] for one in fields.values()])
        sizes = rows.itemsize * lengths
        words = np.r_[0, 0, len(rows), sizes.sum(), len(fields), [kind] * len(fields)]
        words = np.r_[words, sizes, sizes.cumsum() - sizes, lengths].astype(">u2").tobytes()
        names = b"".join(len(name).to_bytes(2) + name.encode() for name in [*fields, title])
        objects += [(1962, reference, words + names), (1963, reference, rows.tobytes())]
    index, body = struct.pack(">4sHI", b"\x0e\x03\x13\x01", len(objects), 0), b""
    for tag, reference, content in objects:
        index += struct.pack(
            ">HHII", tag, reference, 10 + 12 * len(objects) + len(body), len(content)
        )
        body += content
    path.write_bytes(index + body)
    return path


def bufr_message(descriptors, values, count=2, replications=()):
    """Compressed, and encoded by ecCodes. ``values`` are by its keys."""
    import eccodes

    handle = eccodes.codes_bufr_new_from_samples("BUFR4")
    settings = {"dataCategory": 21, "masterTablesVersionNumber": 35, "compressedData": 1}
    for key, value in (settings | {"numberOfSubsets": count}).items():
        eccodes.codes_set(handle, key, value)
    if replications:
        eccodes.codes_set_array(
            handle, "inputExtendedDelayedDescriptorReplicationFactor", replications
        )
    eccodes.codes_set_array(handle, "unexpandedDescriptors", descriptors)
    usual = {
        "satelliteIdentifier": 5, "satelliteInstruments": 221, "year": 2020, "month": 7, "day": 1,
        "hour": 12, "minute": 0, "second": 0, "latitude": 45 + np.arange(count), "longitude": 7,
        "satelliteZenithAngle": -20.5,
    }  # fmt: skip
    for key, value in ({f"#1#{key}": one for key, one in usual.items()} | values).items():
        numbers = np.nan_to_num(np.array(value, float, ndmin=1), nan=eccodes.CODES_MISSING_DOUBLE)
        eccodes.codes_set_array(handle, key, numbers)
    eccodes.codes_set(handle, "pack", 1)
    message = eccodes.codes_get_message(handle)
    eccodes.codes_release(handle)
    return message


def l1c_message(channel, radiance, scores=None, bands=SCALE_BANDS, **changes):
    """Sequence 340007 for all channels, else 340008. ``radiance`` is (footprint, every channel)."""
    stored = np.rint(_scaled(np.resize(radiance, (120, 8461))))[: len(radiance)]
    values = {"#1#cloudAmountInSegment": 25, "#1#amountOfSegmentCoveredByScene": 75}
    limits = [(first, first + count - 1) for first, count in SPECTRAL_BANDS]
    ranked = [*enumerate(limits, 1), *enumerate(bands, 4), *enumerate(limits if scores else (), 14)]
    for rank, (first, last, *_) in ranked:
        values |= {f"#{rank}#startChannel": first, f"#{rank}#endChannel": last}
    values |= {f"#{rank}#channelScaleFactor": band[2] for rank, band in enumerate(bands, 1)}
    values |= {f"#{rank}#gqisFlagQual": 0 for rank in (1, 2, 3)}
    for rank, number in enumerate(channel, 1):
        values[f"#{rank}#channelNumber"] = number
        values[f"#{rank}#scaledRadiance"] = stored[:, number - 1]
    if len(channel) == 8461:
        return bufr_message([340007], values | changes, len(radiance))
    if scores:
        values |= {f"#{rank}#scoreQuantizationFactor": 0.5 for rank in (1, 2, 3)}
        for rank, column in enumerate(np.hstack(scores).T, 1):
            values[f"#{rank}#nonNormalizedPrincipalComponentScore"] = column
    counts = [band.shape[1] for band in scores] if scores else [0, 0, 0]
    return bufr_message([340008], values | changes, len(radiance), [len(channel), *counts])


def l2_message(**changes):
    """Three levels, of which the last is under the ground."""
    head = [1007, 2019, 301011, 301013, 301021, 7024, 8012, 40046, 40047, 40051, 10004, 12061]
    values = {
        "#1#nonCoordinatePressure": 98500,
        "#1#skinTemperature": 290,
        "#1#landOrSeaQualifier": 1,
    }
    for rank, level in enumerate([(30000, 230, 2e-4), (85000, 280, 6e-3), (100000, 288, 0.01)], 1):
        names = ("pressure", "airTemperature", "mixingRatio")
        values |= {f"#{rank}#{name}": value for name, value in zip(names, level, strict=True)}
    return bufr_message([*head, 40066, 40067, 103003, 7004, 12101, 13002], values | changes)
