"""Observed IASI radiances in UMBC's RTP files, which the SARTA and kCARTA models use."""

import re

import numpy as np

from sondeval.arrays import Floats, Integers
from sondeval.errors import InputError
from sondeval.formats._support.source import Source
from sondeval.formats.iasi._support import hdf4, radiances
from sondeval.formats.iasi._support.footprints import (
    Selection,
    make_views,
    platform_name,
    since_2000,
)
from sondeval.spectra.channels import CHANNEL_COUNT, channel_wavenumber
from sondeval.spectra.observations import Keep, Spectra

NAME = "IASI RTP"

_FILL = -9999
_BANDS_1_AND_2, _BAND_3 = 0b011, 0b100


def recognises(source: Source) -> bool:
    return source.head.startswith(hdf4.SIGNATURE)


def read(source: Source, keep: Keep) -> Spectra:
    tables = hdf4.tables(source.content())
    if not all(len(tables.get(name, ())) for name in ("header", "profiles")):
        raise InputError("this HDF4 file is not an RTP file with plain tables, or is cut off")
    profiles, channel = tables["profiles"], _channels(tables["header"])

    def each(name: str) -> Floats:
        if name not in (profiles.dtype.names or ()):
            return np.full(len(profiles), np.nan)
        return _field(profiles, name)[:, 0]

    quality = np.nan_to_num(each("robsqual")).astype(np.int64)
    selection = Selection(keep, needs_angle=True)
    rows = selection.choose(
        make_views(
            since_2000(each("rtime") + _origin_s(_text(tables, "rtime"))),
            each("rlat"),  # plat and plon are the model's grid point
            each("rlon"),
            each("satzen"),
            each("solzen"),
            land=each("landfrac"),
            degraded=quality & _BANDS_1_AND_2,
        )
    )
    radiance = _field(profiles[rows], "robs1")
    if radiance.shape[1] != len(channel):
        raise InputError("the radiances are not on the channels of the header")
    bad_band_3 = quality[rows] & _BAND_3 > 0
    radiance[np.ix_(bad_band_3, channel >= radiances.FIRST_CHANNEL_OF_BAND_3)] = np.nan
    order = np.argsort(channel)
    spectra = Spectra(
        NAME,
        platform_name(_text(tables, "pltfid")),
        selection.total,
        selection.views,
        channel[order],
        radiance[:, order],
        warnings=selection.warnings,
    )
    return radiances.screened(spectra)


def _field(table: np.ndarray, name: str) -> Floats:
    if name not in (table.dtype.names or ()) or not table[name].shape[1]:
        raise InputError(f"the RTP file has no {name}")
    values = table[name].astype(float)
    return np.where(values == _FILL, np.nan, values)


def _text(tables: dict[str, np.ndarray], name: str) -> str:
    return tables[name].tobytes().rstrip(b"\0").decode("latin-1") if name in tables else ""


def _channels(header: np.ndarray) -> Integers:
    number, wavenumber = _field(header, "ichan")[0], _field(header, "vchan")[0]
    channel = np.nan_to_num(number).clip(0, CHANNEL_COUNT + 1).astype(np.int64)
    if not (
        len(np.unique(channel)) == len(channel) == len(wavenumber)
        and 1 <= channel.min() <= channel.max() <= CHANNEL_COUNT
        and np.allclose(channel_wavenumber(channel), wavenumber, rtol=0, atol=0.01)
    ):
        raise InputError("the channels of this RTP file are not IASI's")
    return channel


def _origin_s(unit: str) -> float:
    """From 2000, with no leap seconds."""
    if not (year := re.search(r"seconds since.*\b(19\d\d|2000)\b", unit)):
        raise InputError("the RTP file does not say from which year rtime counts")
    return float((np.datetime64(year[1]) - np.datetime64("2000", "s")) / np.timedelta64(1, "s"))
