"""The one way in: a file's format is told from its content, never from its name."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Protocol

import numpy as np

from sondeval.errors import InputError, naming
from sondeval.formats._support import netcdf
from sondeval.formats._support.source import Source
from sondeval.formats.iasi.registry import IASI_FORMATS, IasiProduct
from sondeval.formats.sondes import arm, gruan, sounding_table
from sondeval.profiles.quality import checked
from sondeval.profiles.sounding import Sounding, Soundings
from sondeval.spectra.observations import Keep, Spectra, keep_all


class SondeFormat(Protocol):
    NAME: str

    def recognises(self, source: Source) -> bool: ...

    def read(self, source: Source) -> Iterable[Sounding]:
        """Levels as they stand in the file; ordering and checking come after."""


SONDE_FORMATS: tuple[SondeFormat, ...] = (gruan, arm, sounding_table)


def read_file(path: str | PathLike[str], keep: Keep = keep_all) -> Soundings | IasiProduct:
    """Read any supported file. ``keep`` chooses among the footprints of an IASI product.

    Raises :class:`InputError` for a file that is empty, cut off, unknown or impossible.
    """
    # Impossible values may overflow on the way to being refused by name.
    with naming(path), np.errstate(all="ignore"):
        source = Source(Path(path))
        if not source.head.strip():
            raise InputError("the file is empty")
        for product in IASI_FORMATS:
            if product.recognises(source):
                return product.read(source, keep)
        for sonde in SONDE_FORMATS:
            if sonde.recognises(source):
                return Soundings(sonde.NAME, tuple(map(checked, sonde.read(source))))
        known = ", ".join([one.NAME for one in SONDE_FORMATS] + [one.NAME for one in IASI_FORMATS])
        kind = "this kind of netCDF or HDF5 file" if netcdf.is_netcdf(source) else "the format"
        raise InputError(f"{kind} is unknown, or its header is cut off; known formats: {known}")


def read_soundings(path: str | PathLike[str]) -> tuple[Sounding, ...]:
    content = read_file(path, lambda views: np.zeros(len(views), bool))
    if not isinstance(content, Soundings):
        raise InputError(f"a sounding is needed, but this is IASI data ({content.format})", path)
    return content.soundings


def read_spectra(path: str | PathLike[str], keep: Keep = keep_all) -> Spectra:
    content = read_file(path, keep)
    if not isinstance(content, Spectra):
        raise InputError(f"a spectrum is needed, but this is a sounding ({content.format})", path)
    return content
