"""IASI level 2 soundings in EUMETSAT's native format, versions 3, 4, 10 and 11."""

from collections.abc import Mapping, Sequence

import numpy as np

from sondeval.arrays import Floats
from sondeval.formats._support.source import Source
from sondeval.formats.iasi._support import eps, level2
from sondeval.formats.iasi._support.footprints import (
    FOOTPRINTS_A_LINE,
    SECONDS_INTO_LINE,
    Selection,
    check_room,
    make_views,
    since_2000,
)
from sondeval.formats.iasi._support.l2_layout import Field, layout
from sondeval.formats.iasi._support.profiles import cloud_fraction, land_fraction
from sondeval.formats.iasi.retrievals import Retrievals
from sondeval.spectra.observations import Keep, Views

NAME = "IASI L2 native"

_GRIDS, _DEGRADED_LINE = 1, 20
# Format 10's flags, after the CODA definitions of EPS products (S[&]T).
_STATISTICAL_TEMPERATURE = 0b100001  # FLG_FINCHC: by regression or by neural network
_SPOILT_SPECTRUM = 1 << 13 | 0b11  # FLG_IASIBAD: major degradation, missing, or flagged by level 1
_CONVERGED_AND_ACCEPTED = 2
_UNSUCCESSFUL, _BEYOND_THRESHOLD = 0, (5, 6)  # FLG_QUAL


def recognises(source: Source) -> bool:
    return eps.product_type(source) == "IASI_SND_02"


def read(source: Source, keep: Keep) -> Retrievals:
    selection = Selection(keep, needs_angle=False)
    with eps.open_native(source) as file:
        version = max(file.format_version(3, 4, 10, 11), 10)  # 3 and 4 have the layout of 10
        grids = _grids(file, version)
        fields, end = layout(version, *map(len, grids))
        lines = file.scan_lines(lambda size: size >= end)
        rows = selection.choose(_views(file, lines, fields))
        levels = level2.Levels(grids[0][:, 0] / 1e4, grids[1][:, 0] / 1e4)
        check_room(len(rows), 8 * len(levels.pressure))

        def kept(name: str) -> Floats:
            one = fields[name]
            values = one.factor * file.of_footprints(lines, rows, one.offset, one.dtype, one.count)
            return values if name.removeprefix("FG_").startswith("ATMOSPHERIC") else values[:, 0]

        found = (_of_format_10 if version == 10 else level2.estimates)(kept, levels)
        surface = kept("SURFACE_PRESSURE")
    return Retrievals(
        NAME,
        file.platform,
        selection.total,
        selection.views,
        level2.profiles(found, levels.pressure, surface, file.version, file.simulated),
        file.simulated,
        (*file.warnings, *selection.warnings),
        file.processed,
        file.version,
    )


def _grids(file: eps.NativeFile, version: int) -> list[Floats]:
    """Of temperature, humidity, ozone and emissivity, each after its count."""
    record, offset, grids = [file.auxiliary(_GRIDS, "pressure levels")], 20, []
    for words in (1, 1, 2 if version == 10 else 1, 1):  # ozone was in layers, with two bounds
        count = int(file.raw(record, offset, "u1")[0])
        grids.append(file.values(record, offset + 1, ">u4", count, words)[0])
        offset += 1 + 4 * count * words
    return grids


def _views(file: eps.NativeFile, lines: Sequence[eps.Record], fields: Mapping[str, Field]) -> Views:
    def every(name: str) -> Floats:
        one = fields[name]
        return one.factor * file.values(lines, one.offset, one.dtype, FOOTPRINTS_A_LINE, one.count)

    if "FLG_CLDNES" in fields:
        cloudiness = every("FLG_CLDNES")[..., 0]
    else:
        sky = every("FLG_IASICLR")[..., 0]
        cloudiness = np.select([sky == 0, sky == 1, sky == 2], [1, 3, 4], np.nan)
    location, angles = every("EARTH_LOCATION"), every("ANGULAR_RELATION")
    return make_views(
        since_2000(np.array([[line.start_s] for line in lines]) + SECONDS_INTO_LINE),
        latitude=location[..., 0],
        longitude=location[..., 1],
        zenith=angles[..., 1],
        solar_zenith=angles[..., 0],
        land=land_fraction(every("FLG_LANSEA")[..., 0]),
        cloud=cloud_fraction(level2.total_cover(every("FRACTIONAL_CLOUD_COVER")), cloudiness),
        degraded=file.raw(lines, _DEGRADED_LINE, "u1", 2).any(axis=1, keepdims=True),
    )


def _of_format_10(field: level2.Fields, levels: level2.Levels) -> list[level2.Estimate]:
    """It has one profile a footprint, and a flag says which method made it."""

    def has(name: str, bits: int) -> np.ndarray:
        return np.nan_to_num(field(name)).astype(np.int64) & bits != 0

    temperature, water = levels.spread(
        field("ATMOSPHERIC_TEMPERATURE"), field("ATMOSPHERIC_WATER_VAPOUR")
    )
    statistical, skin = has("FLG_FINCHC", _STATISTICAL_TEMPERATURE), field("SURFACE_TEMPERATURE")
    quality = field("FLG_QUAL")
    shared = {
        level2.BAD_SPECTRUM: has("FLG_IASIBAD", _SPOILT_SPECTRUM),
        "the retrieval is flagged as unsuccessful": quality == _UNSUCCESSFUL,
        "the errors are larger than EUMETSAT's threshold": np.isin(quality, _BEYOND_THRESHOLD),
    }
    iterated = shared | {
        level2.NOT_ACCEPTED: field("FLG_ITCONV") != _CONVERGED_AND_ACCEPTED,
        level2.OUT_OF_BOUNDS: field("FLG_ITRBOU") > 0,
        "the residuals did not pass their check": field("FLG_RESID") == 0,
    }
    return [
        level2.Estimate(
            product,
            np.where(made, temperature, np.nan),
            np.where(made, water, np.nan),
            skin,
            faults,
        )
        for product, made, faults in (
            (level2.FIRST_GUESS, statistical[:, None], shared),
            (level2.OPTIMAL_ESTIMATION, ~statistical[:, None], iterated),
        )
    ]
