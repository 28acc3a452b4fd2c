"""The bias by channel that a policy adds to the calculated spectrum."""

from typing import Any

import numpy as np

from sondeval.arrays import Floats, Integers
from sondeval.errors import InputError
from sondeval.spectra.bands import in_band
from sondeval.spectra.channels import CHANNEL_COUNT, channel_wavenumber

#: Pairs of a channel and the kelvins to add to it.
ChannelBias = tuple[tuple[int, float], ...]

LARGEST_BIAS_K = 10.0


def checked_bias(pairs: Any) -> ChannelBias:
    """The water band is refused: a bias there would hide a sonde's dry bias."""
    wanted = f"a list of [channel, K], each channel once and each within {LARGEST_BIAS_K:g} K"
    if not isinstance(pairs, list | tuple):
        raise InputError(f"the setting channel_bias_k must be {wanted}, not {pairs!r}")
    found: dict[int, float] = {}
    for pair in pairs:
        channel, kelvin = pair if isinstance(pair, list | tuple) and len(pair) == 2 else (0, 0)
        is_channel = type(channel) is int and 1 <= channel <= CHANNEL_COUNT and channel not in found
        if not is_channel or type(kelvin) not in (int, float) or not abs(kelvin) <= LARGEST_BIAS_K:
            raise InputError(f"the setting channel_bias_k must be {wanted}; it holds {pair!r}")
        found[channel] = float(kelvin)
    if found and in_band(channel_wavenumber(np.array(max(found))), "water_vapour"):
        raise InputError(
            f"the setting channel_bias_k holds channel {max(found)}, in the water band, where "
            "a bias would hide a sonde's own"
        )
    return tuple(sorted(found.items()))


def kelvins_by_channel(bias: ChannelBias, channel: Integers) -> Floats:
    table = np.zeros(CHANNEL_COUNT + 1)
    table[[number for number, _ in bias]] = [kelvin for _, kelvin in bias]
    return table[channel]
