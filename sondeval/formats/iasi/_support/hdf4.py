"""The plain tables (Vdatas) of an HDF4 file, after the HDF Specification and Developer's Guide."""

import struct
from collections.abc import Iterator

import numpy as np

from sondeval.errors import InputError

SIGNATURE = b"\x0e\x03\x13\x01"

_DESCRIPTION, _ROWS = 1962, 1963
_TYPES = {3: "u1", 4: "u1", 5: ">f4", 6: ">f8", 20: "i1", 21: "u1", 22: ">i2", 23: ">u2", 24: ">i4"}
_MOST_OBJECTS = 10_000


def tables(content: bytes) -> dict[str, np.ndarray]:
    """By name, as structured arrays whose every field has a last axis. Attributes are tables too.

    A table that is stored in linked blocks is left out.
    """
    try:
        objects = dict(_objects(memoryview(content)))
        return dict(
            _table(description, objects[_ROWS, reference])
            for (tag, reference), description in objects.items()
            if tag == _DESCRIPTION and (_ROWS, reference) in objects
        )
    except (struct.error, ValueError, KeyError) as error:
        raise InputError("the HDF4 file is damaged or cut off") from error


def _objects(content: memoryview) -> Iterator[tuple[tuple[int, int], memoryview]]:
    block, seen = len(SIGNATURE), 0
    while block:
        count, following = struct.unpack_from(">HI", content, block)
        if (seen := seen + count + 1) > _MOST_OBJECTS:
            raise ValueError("the index does not end")
        for entry in range(count):
            tag, reference, at, size = struct.unpack_from(">HHII", content, block + 6 + 12 * entry)
            if tag in (_DESCRIPTION, _ROWS):
                yield (tag, reference), content[at : at + size]
        block = following


def _table(description: memoryview, rows: memoryview) -> tuple[str, np.ndarray]:
    by_column, count, row_bytes, fields = struct.unpack_from(">HIHH", description)
    if by_column or not row_bytes:
        raise ValueError("the table is not stored row by row")
    kinds, _, offsets, lengths = (
        struct.unpack_from(f">{fields}H", description, 10 + 2 * fields * part) for part in range(4)
    )
    names, at = [], 10 + 8 * fields
    for _name in range(fields + 1):  # the table's own comes last
        (size,) = struct.unpack_from(">H", description, at)
        names.append(bytes(description[at + 2 : at + 2 + size]).decode("latin-1"))
        at += 2 + size
    formats = [(_TYPES[kind], (length,)) for kind, length in zip(kinds, lengths, strict=True)]
    row = np.dtype(
        {"names": names[:-1], "formats": formats, "offsets": offsets, "itemsize": row_bytes}
    )
    return names[-1], np.frombuffer(rows, row, count)
