"""IASI's channel grid: 8,461 channels, numbered from 1, every 0.25 cm⁻¹ from 645 cm⁻¹."""

import numpy as np

from sondeval.arrays import Floats, Integers

CHANNEL_COUNT = 8461
CHANNEL_SPACING = 0.25
FIRST_WAVENUMBER = 645.0


def channel_wavenumber(channel: Integers) -> Floats:
    return FIRST_WAVENUMBER + CHANNEL_SPACING * (channel - 1.0)


def nearest_channel(wavenumber: Floats) -> Integers:
    return np.rint((wavenumber - FIRST_WAVENUMBER) / CHANNEL_SPACING).astype(np.int64) + 1


def channels_between(low: float, high: float) -> Integers:
    """The channels from ``low`` up to, but without, ``high`` (cm⁻¹)."""
    first, last = nearest_channel(np.array([low, high]))
    return np.arange(first, last)
