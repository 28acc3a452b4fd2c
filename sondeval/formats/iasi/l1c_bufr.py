"""IASI level 1C radiances in BUFR: all 8,461 channels, or any subset of them."""

import numpy as np

from sondeval._common import Floats, Integers
from sondeval.errors import InputError
from sondeval.formats._support import bufr
from sondeval.formats._support.bufr import Subsets
from sondeval.formats._support.source import Source
from sondeval.geometry import wrap_longitude
from sondeval.spectra.channels import CHANNEL_COUNT
from sondeval.spectra.observations import Keep, Spectra, Views

NAME = "IASI L1C BUFR"

_PLATFORMS = {3: "Metop-B", 4: "Metop-A", 5: "Metop-C"}
_TO_LIBRARY_UNITS = 1e5  # from W m⁻² sr⁻¹ m
_FIRST_CHANNEL_OF_BAND_3 = 5117
_TELLING_RUN = 20  # no real spectrum rises steadily through this many channels of a subset

# WMO table B.
_SATELLITE, _YEAR = 1007, 4001
_CHANNEL, _SCALED_RADIANCE = 5042, 14046
_FIRST_CHANNEL, _SCALE_FACTOR, _QUALITY = 25140, 25142, 33060
_CLOUD_PERCENT, _LAND_PERCENT = 20081, 20083


def recognises(source: Source) -> bool:
    return bufr.is_bufr(source)


def read(source: Source, keep: Keep) -> Spectra:
    kept: list[tuple[Views, Integers, Floats]] = []
    platforms: set[str] = set()
    total = lost = garbled = 0
    for message in bufr.messages(source):
        for subsets in bufr.decode(message):
            if _SCALED_RADIANCE not in subsets.descriptors:
                raise InputError("this BUFR product holds no IASI level 1C radiances")
            views = _views(subsets, total)
            total += len(views)
            lost += int((~views.located).sum())
            platforms |= {_PLATFORMS.get(code, "Metop") for code in subsets.first(_SATELLITE)}
            wanted = views.located & np.isfinite(views.satellite_zenith_angle) & keep(views)
            channel, radiance, given_up = _radiances(subsets)
            garbled = max(garbled, given_up)
            kept.append((views.select(wanted), channel, radiance[wanted]))
    if lost == total:
        raise InputError("no footprint has a valid time, position and zenith angle")
    if len(platforms) > 1:
        raise InputError(f"the file mixes {' and '.join(sorted(platforms))}; split it by satellite")

    every_channel = np.unique(np.concatenate([channel for _, channel, _ in kept]))
    blocks = []
    for _, channel, radiance in kept:
        blocks.append(np.full((len(radiance), len(every_channel)), np.nan))
        blocks[-1][:, np.searchsorted(every_channel, channel)] = radiance
    warnings = [f"{lost} footprints have no valid time or position."] if lost else []
    if garbled:
        warnings.append(
            f"The last {garbled} channels were left out: numbers and radiances are out of step."
        )
    return Spectra(
        NAME,
        platforms.pop(),
        total,
        Views.join([views for views, _, _ in kept]),
        every_channel,
        np.concatenate(blocks),
        warnings=tuple(warnings),
        unreadable_channels=garbled,
    )


def _views(subsets: Subsets, first_index: int) -> Views:
    clock = np.array([subsets.first(_YEAR + part) for part in range(6)])
    known = np.isfinite(clock).all(axis=0)
    year, month, day, hour, minute, second = np.where(known, clock, 1)
    months = ((year - 1970) * 12 + month - 1).astype(int).astype("datetime64[M]")
    seconds = (((day - 1) * 24 + hour) * 60 + minute) * 60 + second
    time = months + np.rint(1000 * seconds).astype(int).astype("timedelta64[ms]")

    # Newer sequences flag each band apart, and band 3 is not used here.
    flags = subsets.positions(_QUALITY)
    of_band_3 = (subsets.descriptors[flags - 2] == _FIRST_CHANNEL) & (
        subsets.values[:, flags - 2] >= _FIRST_CHANNEL_OF_BAND_3
    )
    return Views(
        index=first_index + np.arange(len(time)),
        time=np.where(known, time, np.datetime64("NaT")),
        latitude=subsets.first(5001),
        longitude=wrap_longitude(subsets.first(6001)),
        satellite_zenith_angle=np.abs(subsets.first(7024)),
        solar_zenith_angle=subsets.first(7025),
        land_fraction=subsets.first(_LAND_PERCENT) / 100,
        cloud_fraction=subsets.first(_CLOUD_PERCENT) / 100,
        degraded=((subsets.values[:, flags] == 1) & ~of_band_3).any(axis=1),
    )


def _slots_in_step(numbers: Floats, scaled: Floats) -> int:
    """How many pairs of channel number and radiance come before the two get out of step.

    Some subset files lack a value part-way, after which radiances stand where numbers should.
    Then the "numbers" differ between footprints, or lose their order while the "radiances" ascend.
    """
    known = np.nan_to_num(numbers, nan=-1)
    broken = (known != known[0]).any(axis=0)
    for slot in np.flatnonzero(np.diff(known[0]) < 0) + 1:
        following = np.diff(scaled[0, slot : slot + _TELLING_RUN])
        broken[slot] |= len(following) == _TELLING_RUN - 1 and bool((following > 0).all())
    return int(np.argmax(broken)) if broken.any() else len(broken)


def _radiances(subsets: Subsets) -> tuple[Integers, Floats, int]:
    """Channels, radiances, and the count of slots that had to be given up.

    Each radiance follows its channel's number, and that number chooses its scale.
    """
    slots = subsets.positions(_SCALED_RADIANCE)
    if (subsets.descriptors[slots - 1] != _CHANNEL).any():
        raise InputError("the radiances in this BUFR product have no channel numbers")
    sound = _slots_in_step(subsets.values[:, slots - 1], subsets.values[:, slots])
    slots, given_up = slots[:sound], len(slots) - sound
    numbers = subsets.values[:, slots - 1]
    real = (numbers[0] >= 1) & (numbers[0] <= CHANNEL_COUNT)  # spare slots are numbered on
    channel = numbers[0, real].astype(np.int64)
    if not len(channel) or len(np.unique(channel)) < len(channel):
        raise InputError("a BUFR message lists no IASI channel, or one channel twice")

    exponent = np.full((len(numbers), len(channel)), np.nan)
    for at in subsets.positions(_SCALE_FACTOR):
        if subsets.descriptors[at - 2] == _FIRST_CHANNEL:  # the other factors are AVHRR's
            first, last, factor = subsets.values[:, at - 2 : at + 1].T[:, :, None]
            exponent = np.where((channel >= first) & (channel <= last), factor, exponent)
    return channel, subsets.values[:, slots[real]] * 10.0**-exponent * _TO_LIBRARY_UNITS, given_up
