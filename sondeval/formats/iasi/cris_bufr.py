"""CrIS radiances in BUFR (sequence 3 10 060): all channels or a subset, at either resolution."""

from collections.abc import Iterable

import numpy as np

from sondeval.arrays import Booleans, Floats
from sondeval.errors import InputError
from sondeval.formats._support.bufr import Subsets
from sondeval.formats.iasi._support import bufr_footprints, cris, radiances
from sondeval.formats.iasi._support.footprints import Selection, check_room, one_platform
from sondeval.spectra.observations import Keep, Spectra

NAME = "CrIS BUFR"

# WMO table B.
_CHANNEL, _RADIANCE, _WAVENUMBER, _FIRST_CHANNEL, _LAST_CHANNEL = 5042, 14044, 6029, 25140, 25141
_LAND_FRACTION, _CLOUD_PERCENT, _RADIANCE_TYPE, _QUALITY = 21166, 20010, 2165, 33077
#: Of flag table 0 02 165, whose 15 bits count from the left.
_APODISED, _UNAPODISED = (1 << 15 - bit for bit in (4, 5))
#: Of 0 33 077's 19 bits: an invalid record, geolocation, calibration or interferogram.
_INVALID = sum(1 << 19 - bit for bit in (2, 3, 5, 7, 10, 11, 12))
_TO_MILLIWATTS = 1e3


def holds(subsets: Subsets) -> bool:
    return _RADIANCE in subsets.descriptors and _QUALITY in subsets.descriptors


def read(messages: Iterable[Subsets], keep: Keep) -> Spectra:
    selection, platforms = Selection(keep, needs_angle=True), set[str]()
    blocks: list[Floats] = []
    layout, kept = None, 0
    for subsets in messages:
        slots = subsets.positions(_RADIANCE)
        wavenumber, resolution = _wavenumbers(subsets, subsets.values[:, slots - 1])
        radiance = subsets.values[:, slots] * _TO_MILLIWATTS
        if layout is None:
            layout = wavenumber, _stated_apodised(subsets)
            instrument, notes = cris.form(wavenumber, radiance, layout[1], resolution)
        elif not np.array_equal(wavenumber, layout[0]) or _stated_apodised(subsets) != layout[1]:
            raise InputError("the messages differ in their channels or apodisation; split the file")
        invalid = _invalid(subsets)
        radiance[np.ix_(invalid[:, 2], instrument.band_index(wavenumber) == 2)] = np.nan
        land, cloud = subsets.first(_LAND_FRACTION), subsets.first(_CLOUD_PERCENT) / 100
        degraded = invalid[:, :2].any(axis=1)
        rows = selection.choose(
            bufr_footprints.views(subsets, selection.total, land, cloud, degraded)
        )
        platforms |= bufr_footprints.platforms(subsets)
        check_room(kept := kept + len(rows), len(slots))
        blocks.append(radiance[rows])
    spectra = Spectra(
        NAME,
        one_platform(platforms),
        selection.total,
        selection.views,
        *cris.on_channels(instrument, wavenumber, np.vstack(blocks)),
        warnings=(*selection.warnings, *notes),
        instrument=instrument,
    )
    return radiances.screened(spectra)


def _wavenumbers(subsets: Subsets, numbers: Floats) -> tuple[Floats, str]:
    """With the resolution. Each band gives its first and last wavenumber, in m⁻¹, and channel."""
    if (subsets.descriptors[subsets.positions(_RADIANCE) - 1] != _CHANNEL).any():
        raise InputError("the radiances in this BUFR product have no channel numbers")
    if (numbers != numbers[0]).any():
        raise InputError("channel numbers are missing, or differ between a message's footprints")
    wavenumber, spacings = np.full(numbers.shape[1], np.nan), []
    for at in subsets.positions(_FIRST_CHANNEL):
        described = subsets.descriptors[at - 2 : at + 2].tolist()
        if described == [_WAVENUMBER, _WAVENUMBER, _FIRST_CHANNEL, _LAST_CHANNEL]:
            low, high, first, last = subsets.values[0, at - 2 : at + 2]
            inside = (numbers[0] >= first) & (numbers[0] <= last)
            spacings.append((high - low) / (last - first) / 100)
            wavenumber[inside] = low / 100 + (numbers[0, inside] - first) * spacings[-1]
    if not cris.are_channels(wavenumber):
        raise InputError("the bands and channel numbers of this BUFR product are not CrIS's")
    return wavenumber, "normal" if np.nanmax(spacings) > 1 else "full"


def _stated_apodised(subsets: Subsets) -> bool | None:
    flags = int(np.nan_to_num(subsets.first(_RADIANCE_TYPE)[0])) & (_APODISED | _UNAPODISED)
    return {_APODISED: True, _UNAPODISED: False}.get(flags)


def _invalid(subsets: Subsets) -> Booleans:
    """As (footprint, band)."""
    flags = np.nan_to_num(subsets.values[:, subsets.positions(_QUALITY)]).astype(np.int64)
    if flags.shape[1] != 3:
        raise InputError("this BUFR product does not flag CrIS's three bands")
    return np.asarray(flags & _INVALID > 0)
