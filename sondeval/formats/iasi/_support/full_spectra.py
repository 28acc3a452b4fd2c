"""Compressed BUFR messages of whole spectra, unpacked by ecCodes' tables but not by its decoder.

That makes an object of each of a spectrum's 17,690 elements, which is nine tenths of its time.
Each element is a base value, six bits for a width, and one increment of that width a subset
(WMO FM 94 BUFR).
"""

import numpy as np

from sondeval.arrays import Integers
from sondeval.formats._support import bufr
from sondeval.formats._support.bufr import Subsets

_SEQUENCES = ([340001], [340007])
#: The bits and decimals that these sequences add by operators, which ecCodes does not tell.
_CHANGES = {4006: (10, 3), 5041: (5, 0), 25070: (4, 0), 7001: (0, -2)}
_SCALED_RADIANCE, _WIDER_CHANNEL_NUMBER = 14046, 8
_WIDTH_BITS = 6
_WIDEST = 56  # what a window of eight bytes holds at any bit offset


def unpack(message: bytes) -> Subsets | None:
    """None for any other message, and for one whose length does not add up."""
    import eccodes  # slow to load

    handle = None
    try:
        handle = eccodes.codes_new_from_message(message)
        sequence = eccodes.codes_get_array(handle, "unexpandedDescriptors").tolist()
        if sequence not in _SEQUENCES or not eccodes.codes_get(handle, "compressedData"):
            return None
        bufr.check_declared_size(handle)
        count, start, size = (
            eccodes.codes_get(handle, key)
            for key in ("numberOfSubsets", "offsetSection4", "section4Length")
        )
        codes, widths, scales, references = (
            eccodes.codes_get_array(handle, f"expandedOriginal{name}")
            for name in ("Codes", "Widths", "Scales", "References")
        )
    except eccodes.CodesInternalError:
        return None
    finally:
        if handle is not None:
            eccodes.codes_release(handle)
    for code, (bits, decimals) in _CHANGES.items():
        widths[codes == code] += bits
        scales[codes == code] += decimals
    widths[:-1][codes[1:] == _SCALED_RADIANCE] += _WIDER_CHANNEL_NUMBER

    data = message[start + 4 : start + size]
    if not count or (starts := _starts(data, count, widths)) is None:
        return None
    at, steps = starts[:-1], (np.diff(starts) - widths - _WIDTH_BITS) // count
    if steps.max() > _WIDEST:
        return None
    windows = np.ndarray(len(data) + 1, ">u8", data + bytes(8), strides=1).astype(np.uint64)
    base = _bits(windows, at, widths)
    increment = _bits(windows, at + widths + _WIDTH_BITS + np.arange(count)[:, None] * steps, steps)
    values = (base + references + increment) * 10.0**-scales
    values[np.where(steps > 0, increment == (1 << steps) - 1, base == (1 << widths) - 1)] = np.nan
    return Subsets(codes, values)


def _bits(windows: Integers, at: Integers, width: Integers) -> Integers:
    shifted = windows[at >> 3] >> (64 - (at & 7) - width).astype(np.uint64)
    return shifted.view(np.int64) & ((1 << width) - 1)


def _starts(data: bytes, count: int, widths: Integers) -> Integers | None:
    """Each element's first bit, and then the end of the last."""
    starts, position, padded = [0], 0, data + b"\0"
    try:
        for width in widths.tolist():
            at = position + width
            pair = padded[at >> 3] << 8 | padded[(at >> 3) + 1]
            position = at + _WIDTH_BITS + count * (pair >> (10 - (at & 7)) & 63)
            starts.append(position)
    except IndexError:
        return None
    # A section is padded to a whole, and in edition 3 an even, number of bytes.
    return np.array(starts) if 0 <= 8 * len(data) - position < 16 else None
