"""HDF5's global heaps have no checksum, and its library loops for ever on a damaged one.

The layout is that of the HDF5 File Format Specification, level 1E.
"""

import struct
from pathlib import Path

_START = b"GCOL\1\0\0\0"
_OBJECT = struct.Struct("<H6xQ")  # its index and size
_SEARCHED_BYTES = 2**24  # heaps are written with the attributes, ahead of most data


def are_sound(path: Path) -> bool:
    with path.open("rb") as stream:
        content = stream.read(_SEARCHED_BYTES)
    size_of_lengths = content[14:15] if content[8:9] < b"\2" else content[10:11]  # by version
    if size_of_lengths != b"\x08":
        return True
    end = 0
    while (start := content.find(_START, end)) >= 0:
        at = start + _OBJECT.size
        end = max(at, start + int.from_bytes(content[start + 8 : at], "little"))
        while at + _OBJECT.size <= min(end, len(content)):
            index, size = _OBJECT.unpack_from(content, at)
            # Object 0 is the free space, and counts its own header.
            step = _OBJECT.size + (size + 7) // 8 * 8 if index else size
            if not _OBJECT.size <= step <= end - at:
                return False
            at += step
        end = min(end, len(content))
    return True
