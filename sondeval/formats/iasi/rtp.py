"""Observed IASI or CrIS radiances in UMBC's RTP files, which the SARTA and kCARTA models use."""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from sondeval.arrays import Floats
from sondeval.errors import InputError
from sondeval.formats._support.source import Source
from sondeval.formats.iasi._support import cris, hdf4, radiances
from sondeval.formats.iasi._support.footprints import (
    Selection,
    make_views,
    platform_name,
    since_2000,
)
from sondeval.spectra.instruments import IASI
from sondeval.spectra.observations import Keep, Spectra, Views

NAME = "IASI or CrIS RTP"

_FILL = -9999
_BANDS_1_AND_2, _BAND_3 = 0b011, 0b100
_SAMPLE = 100
_SECOND_CRIS = np.datetime64("2017-11-18")  # NOAA-20's launch


def recognises(source: Source) -> bool:
    return source.head.startswith(hdf4.SIGNATURE)


def tables_of(source: Source) -> dict[str, np.ndarray]:
    tables = hdf4.tables(source.content())
    if not all(len(tables.get(name, ())) for name in ("header", "profiles")):
        raise InputError("this HDF4 file is not an RTP file with plain tables, or is cut off")
    return tables


def views_of(tables: dict[str, np.ndarray]) -> Views:
    """The cloud fraction in the file is a model's, and so is not the footprint's."""
    each = partial(_each, tables["profiles"])
    return make_views(
        since_2000(each("rtime") + _origin_s(_text(tables, "rtime"))),
        each("rlat"),  # plat and plon are the model's grid point
        each("rlon"),
        each("satzen"),
        each("solzen"),
        land=each("landfrac"),
    )


def read(source: Source, keep: Keep) -> Spectra:
    tables = tables_of(source)
    profiles, header = tables["profiles"], tables["header"]
    wavenumber = field(header, "vchan")[0]
    if field(profiles[:1], "robs1").shape[1] != len(wavenumber):
        raise InputError("the radiances are not on the channels of the header")
    quality = np.nan_to_num(_each(profiles, "robsqual")).astype(np.int64)
    views, platform = views_of(tables), _text(tables, "pltfid")
    notes: tuple[str, ...]
    if is_iasi := _are_iasi_channels(field(header, "ichan")[0], wavenumber):
        instrument, notes, platform = IASI, (), platform_name(platform)
    elif cris.are_channels(wavenumber):
        instrument, notes = cris.form(wavenumber, field(profiles[:_SAMPLE], "robs1"), None)
        is_early = (views.time < _SECOND_CRIS).all()
        platform = cris.platform_name(platform) or "Suomi-NPP" * bool(is_early)
    else:
        raise InputError("the channels of this RTP file are not IASI's or CrIS's")

    selection = Selection(keep, needs_angle=True)
    degraded = quality & _BANDS_1_AND_2 > 0 if is_iasi else quality > 0
    rows = selection.choose(replace(views, degraded=degraded))
    channel, radiance = cris.on_channels(instrument, wavenumber, field(profiles[rows], "robs1"))
    if is_iasi:
        bad_band_3 = quality[rows] & _BAND_3 > 0
        radiance[np.ix_(bad_band_3, channel >= radiances.FIRST_CHANNEL_OF_BAND_3)] = np.nan
    spectra = Spectra(
        f"{instrument.name} RTP",
        platform,
        selection.total,
        selection.views,
        channel,
        radiance,
        warnings=(*selection.warnings, *notes),
        instrument=instrument,
    )
    return radiances.screened(spectra)


def _each(profiles: np.ndarray, name: str) -> Floats:
    if name not in (profiles.dtype.names or ()):
        return np.full(len(profiles), np.nan)
    return field(profiles, name)[:, 0]


def field(table: np.ndarray, name: str) -> Floats:
    if name not in (table.dtype.names or ()) or not table[name].shape[1]:
        raise InputError(f"the RTP file has no {name}")
    values = table[name].astype(float)
    return np.where(values == _FILL, np.nan, values)


def _text(tables: dict[str, np.ndarray], name: str) -> str:
    return tables[name].tobytes().rstrip(b"\0").decode("latin-1") if name in tables else ""


def _are_iasi_channels(number: Floats, wavenumber: Floats) -> bool:
    channel = IASI.channel_at(wavenumber)
    return bool(
        channel.all()
        and np.array_equal(channel, number)
        and len(np.unique(channel)) == len(channel)
        and np.allclose(IASI.wavenumber(channel), wavenumber, rtol=0, atol=0.01)
    )


def _origin_s(unit: str) -> float:
    """From 2000, with no leap seconds."""
    if not (year := re.search(r"seconds since.*\b(19\d\d|2000)\b", unit)):
        raise InputError("the RTP file does not say from which year rtime counts")
    return float((np.datetime64(year[1]) - np.datetime64("2000", "s")) / np.timedelta64(1, "s"))
