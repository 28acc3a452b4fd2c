"""IASI level 1C in BUFR: all 8,461 channels, any subset of them, or principal-component scores."""

from collections.abc import Iterable
from functools import cache

import numpy as np

from sondeval.arrays import Booleans, Floats, Integers
from sondeval.errors import InputError
from sondeval.formats._support.bufr import Subsets
from sondeval.formats.iasi import eigenvectors
from sondeval.formats.iasi._support import bufr_footprints, radiances
from sondeval.formats.iasi._support.footprints import Selection, check_room, one_platform
from sondeval.spectra.channels import CHANNEL_COUNT, channel_wavenumber
from sondeval.spectra.observations import Keep, Spectra
from sondeval.spectra.planck import brightness_temperature

NAME = "IASI L1C BUFR"

_TELLING_RUN = 20  # no real spectrum rises steadily through this many channels of a subset
_MISFIT_K = 2.0  # several times the noise of a typical channel in bands 1 and 2
_UNUSED_SCORES = f"The file's scores were not used, as {eigenvectors.VARIABLE} is not set."

# WMO table B.
_CHANNEL, _SCALED_RADIANCE = 5042, 14046
_FIRST_CHANNEL, _SCALE_FACTOR, _QUALITY = 25140, 25142, 33060
_CLOUD_PERCENT, _LAND_PERCENT = 20081, 20083
_SCORE, _SCORE_STEP = 40017, 40026


def holds(subsets: Subsets) -> bool:
    return _SCALED_RADIANCE in subsets.descriptors or _SCORE in subsets.descriptors


def read(messages: Iterable[Subsets], keep: Keep) -> Spectra:
    selection, bases = Selection(keep, needs_angle=True), cache(eigenvectors.Eigenvectors)
    blocks: list[tuple[Integers, Floats]] = []
    platforms, notes = set[str](), dict[str, None]()
    listed = np.zeros(CHANNEL_COUNT + 1, bool)
    kept = garbled = unscaled = 0
    rebuilt = has_values = False
    for subsets in messages:
        degraded, bad_band_3 = _quality(subsets)
        land, cloud = subsets.first(_LAND_PERCENT) / 100, subsets.first(_CLOUD_PERCENT) / 100
        rows = selection.choose(
            bufr_footprints.views(subsets, selection.total, land, cloud, degraded)
        )
        platforms |= bufr_footprints.platforms(subsets)
        channel, slots, given_up = _slots(subsets)
        scale = _scales(subsets, channel)
        garbled, unscaled = max(garbled, given_up), max(unscaled, np.isnan(scale).sum(axis=1).max())
        radiance: Floats = subsets.values[rows][:, slots] * scale[rows]
        if _SCORE in subsets.descriptors and (eigenvectors.named_folder() or not len(channel)):
            radiance = _rebuilt(subsets, rows, bases(), channel, radiance)
            channel, rebuilt, notes[bases().warning] = np.arange(1, CHANNEL_COUNT + 1), True, None
        elif _SCORE in subsets.descriptors:
            notes[_UNUSED_SCORES] = None
        has_values |= rebuilt or bool(np.isfinite(scale).any())
        radiance[np.ix_(bad_band_3[rows], channel >= radiances.FIRST_CHANNEL_OF_BAND_3)] = np.nan
        listed[channel], kept = True, kept + len(rows)
        check_room(kept, int(listed.sum()))
        if len(rows):
            blocks.append((channel, radiance))
    if not has_values:
        raise InputError("the file lists no IASI channel, or their scale factors are missing")
    if garbled:
        note = f"The last {garbled} channels were left out: numbers and radiances are out of step."
        notes[note] = None
    spectra = Spectra(
        NAME,
        one_platform(platforms),
        selection.total,
        selection.views,
        np.flatnonzero(listed),
        _joined(blocks, np.flatnonzero(listed)),
        warnings=(*selection.warnings, *notes, *radiances.unscaled_warnings(int(unscaled))),
        unreadable_channels=0 if rebuilt else garbled,
        rebuilt=rebuilt,
    )
    return radiances.screened(spectra)


def _joined(blocks: list[tuple[Integers, Floats]], every_channel: Integers) -> Floats:
    joined, start = np.full((sum(len(one) for _, one in blocks), len(every_channel)), np.nan), 0
    for channel, radiance in blocks:
        joined[start : start + len(radiance), np.searchsorted(every_channel, channel)] = radiance
        start += len(radiance)
    return joined


def _quality(subsets: Subsets) -> tuple[Booleans, Booleans]:
    """Where band 1 or 2 is flagged, and where band 3 is. Older sequences have one flag for all."""
    flags = subsets.positions(_QUALITY)
    of_band_3 = (subsets.descriptors[flags - 2] == _FIRST_CHANNEL) & (
        subsets.values[:, flags - 2] >= radiances.FIRST_CHANNEL_OF_BAND_3
    )
    flagged = subsets.values[:, flags] == 1
    return (flagged & ~of_band_3).any(axis=1), (flagged & of_band_3).any(axis=1)


def _slots_in_step(numbers: Floats, scaled: Floats) -> int:
    """How many pairs of channel number and radiance come before the two get out of step.

    Some subset files lack a value part-way, after which radiances stand where numbers should.
    Then the "numbers" differ between footprints, or lose their order while the "radiances" ascend.
    """
    known = np.nan_to_num(numbers, nan=-1)
    broken = (known != known[0]).any(axis=0)
    for slot in np.flatnonzero(np.diff(known[0]) < 0) + 1:
        following = np.diff(scaled[slot : slot + _TELLING_RUN])
        broken[slot] |= len(following) == _TELLING_RUN - 1 and bool((following > 0).all())
    return int(np.argmax(broken)) if broken.any() else len(broken)


def _slots(subsets: Subsets) -> tuple[Integers, Integers, int]:
    """Channels, the places of their radiances, and the count of slots that had to be given up."""
    slots = subsets.positions(_SCALED_RADIANCE)
    if (subsets.descriptors[slots - 1] != _CHANNEL).any():
        raise InputError("the radiances in this BUFR product have no channel numbers")
    sound = _slots_in_step(subsets.values[:, slots - 1], subsets.values[0, slots])
    slots, given_up = slots[:sound], len(slots) - sound
    numbers = subsets.values[0, slots - 1]
    real = (numbers >= 1) & (numbers <= CHANNEL_COUNT)  # spare slots are numbered on
    channel = numbers[real].astype(np.int64)
    if len(channel) and np.bincount(channel).max() > 1:
        raise InputError("a BUFR message lists one channel twice")
    return channel, slots[real], given_up


def _scales(subsets: Subsets, channel: Integers) -> Floats:
    """(footprint, channel). A channel's number chooses its scale, not its place in the list."""
    at = subsets.positions(_SCALE_FACTOR)
    at = at[subsets.descriptors[at - 2] == _FIRST_CHANNEL]  # the other factors are AVHRR's
    bands = np.nan_to_num(subsets.values[:, at[:, None] + np.arange(-2, 1)])
    if (bands == bands[0]).all():
        return np.broadcast_to(radiances.scales(channel, bands[0]), (len(bands), len(channel)))
    return np.array([radiances.scales(channel, one) for one in bands])


def _rebuilt(
    subsets: Subsets,
    rows: Integers,
    bases: eigenvectors.Eigenvectors,
    channel: Integers,
    measured: Floats,
) -> Floats:
    """Every channel from the scores. The measured ones show up eigenvectors of another release."""
    scores, steps, bands = subsets.positions(_SCORE), subsets.positions(_SCORE_STEP), []
    for step, end in zip(steps, [*steps[1:], len(subsets.descriptors)], strict=False):
        first, last = np.nan_to_num(subsets.values[0, [step - 2, step - 1]]).astype(int).tolist()
        values = subsets.values[rows][:, scores[(scores > step) & (scores < end)]]
        if values.shape[1]:
            scaled = values * subsets.values[rows, step, None]
            bands.append(eigenvectors.Scores(first, last - first + 1, scaled))
    if not bands:
        raise InputError("the scale factors of the scores are missing")
    check_room(len(rows), CHANNEL_COUNT)
    radiance = np.full((len(rows), CHANNEL_COUNT), np.nan)
    bases.rebuild(bands, radiance)

    wavenumber, ours = channel_wavenumber(channel), radiance[:, channel - 1]
    kelvin = [np.nan_to_num(brightness_temperature(wavenumber, one)) for one in (measured, ours)]
    telling = (channel < radiances.FIRST_CHANNEL_OF_BAND_3) & (measured > 0) & np.isfinite(ours)
    telling &= ~_quality(subsets)[0][rows, None]
    if telling.any() and (misfit := np.median(abs(kelvin[0] - kelvin[1])[telling])) > _MISFIT_K:
        raise InputError(
            f"the rebuilt radiances miss the measured ones by {misfit:.1f} K, so the scores were "
            "made with other eigenvectors"
        )
    return radiance
