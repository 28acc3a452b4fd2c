"""IASI level 1C radiances in EUMETSAT's native format, versions 10 and 11."""

from dataclasses import dataclass

import numpy as np

from sondeval.arrays import Floats
from sondeval.errors import InputError
from sondeval.formats._support.source import Source
from sondeval.formats.iasi._support import eps, radiances
from sondeval.formats.iasi._support.footprints import FOOTPRINTS_A_LINE, Selection, check_room
from sondeval.formats.iasi._support.level1 import Geolocation
from sondeval.spectra.channels import CHANNEL_COUNT
from sondeval.spectra.observations import Keep, Spectra

NAME = "IASI L1C native"


@dataclass(frozen=True)
class _Layout:
    line_bytes: int
    spectra: int
    geolocation: Geolocation


_LAYOUTS = {
    10: _Layout(2_727_768, 276310, Geolocation(9122, 255260, 1, 255413, 256373, 263333, None)),
    11: _Layout(2_728_908, 276790, Geolocation(9122, 255260, 3, 255893, 256853, 263813, 2728548)),
}
_SLOTS = 8700
_SAMPLE_OF_CHANNEL_1, _STEP_PER_METRE = 2581, 25
_GRID = np.dtype("i1,>i4,>i4,>i4")  # the step's exponent and value, the first and last sample
_SCALE_FACTORS = 1


def recognises(source: Source) -> bool:
    return eps.product_type(source) == "IASI_xxx_1C"


def read(source: Source, keep: Keep) -> Spectra:
    channel, selection = np.arange(1, CHANNEL_COUNT + 1), Selection(keep, needs_angle=True)
    with eps.open_native(source) as file:
        layout = _LAYOUTS[file.format_version(*_LAYOUTS)]
        scale = radiances.scales(channel, _bands(file))
        if np.isnan(scale).all():
            raise InputError("the scale factors of the radiances are missing")
        lines = file.scan_lines(lambda size: size == layout.line_bytes)
        views, bad_band_3 = layout.geolocation.read(file, lines)
        rows = selection.choose(views)
        check_room(len(rows), CHANNEL_COUNT)
        radiance = np.empty((len(rows), CHANNEL_COUNT))
        for at, row in enumerate(rows.tolist()):
            line, place = divmod(row, FOOTPRINTS_A_LINE)
            radiance[at] = scale * _stored(file, lines[line], layout.spectra, place)
    radiance[bad_band_3[rows], radiances.FIRST_CHANNEL_OF_BAND_3 - 1 :] = np.nan
    unscaled = radiances.unscaled_warnings(int(np.isnan(scale).sum()))
    spectra = Spectra(
        NAME,
        file.platform,
        selection.total,
        selection.views,
        channel,
        radiance,
        file.simulated,
        (*file.warnings, *selection.warnings, *unscaled),
        processed=file.processed,
        version=file.version,
    )
    return radiances.screened(spectra)


def _bands(file: eps.NativeFile) -> Floats:
    """The file counts samples from zero wavenumber, though it calls them channels."""
    (words,) = file.values([file.auxiliary(_SCALE_FACTORS, "scale factors")], 20, ">i2", 31)
    bands = words[1:].reshape(3, 10).T[np.arange(10) < words[0]]
    return bands - np.array([1, 1, 0]) * (_SAMPLE_OF_CHANNEL_1 - 1)


def _stored(file: eps.NativeFile, line: eps.Record, offset: int, place: int) -> Floats:
    """By channel. A line on another grid than IASI's gives nothing."""
    exponent, step, first, last = file.raw([line], offset - _GRID.itemsize, _GRID).item()
    stored = np.full(CHANNEL_COUNT, np.nan)
    if step == _STEP_PER_METRE * 10**exponent:
        sample = first + np.arange(_SLOTS)
        index = sample - _SAMPLE_OF_CHANNEL_1
        used = (sample <= last) & (index >= 0) & (index < CHANNEL_COUNT)
        slots = file.values([line], offset + 2 * _SLOTS * place, ">i2", _SLOTS)[0]
        stored[index[used]] = slots[used]
    return stored
