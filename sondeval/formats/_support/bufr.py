"""BUFR messages as plain arrays, decoded by ecCodes.

Asking ecCodes key by key is slow, and yields ragged arrays where a value is the same in all
subsets. One call for all values, lined up with the descriptors, avoids both.
"""

from dataclasses import dataclass

import numpy as np

from sondeval.arrays import Floats, Integers
from sondeval.errors import InputError
from sondeval.formats._support import limits
from sondeval.formats._support.source import Source

_START = b"BUFR"
_LONGEST_ENVELOPE = 4096


@dataclass(frozen=True, eq=False)
class Subsets:
    """Subsets of one layout: ``values`` is (subset, element), NaN where missing."""

    descriptors: Integers
    values: Floats

    def positions(self, descriptor: int) -> Integers:
        return np.flatnonzero(self.descriptors == descriptor)

    def first(self, *descriptors: int) -> Floats:
        """The first element with the first of these descriptors that occurs; else all NaN."""
        for descriptor in descriptors:
            if len(found := self.positions(descriptor)):
                return self.values[:, found[0]]
        return np.full(len(self.values), np.nan)


def is_bufr(source: Source) -> bool:
    """A bulletin's envelope may come before the message."""
    start = source.head.find(_START, 0, _LONGEST_ENVELOPE)
    return start == 0 or (start > 0 and source.head[start + 7 : start + 8] in (b"\2", b"\3", b"\4"))


def decode(message: bytes) -> list[Subsets]:
    """A compressed message has one layout; in another, each subset may have its own."""
    import eccodes  # slow to load, and only BUFR needs it

    handle = None
    try:
        handle = eccodes.codes_new_from_message(message)
        check_declared_size(handle)
        eccodes.codes_set(handle, "skipExtraKeyAttributes", 1)
        eccodes.codes_set(handle, "unpack", 1)
        count = eccodes.codes_get(handle, "numberOfSubsets")
        compressed = eccodes.codes_get(handle, "compressedData")
        template = eccodes.codes_get_array(handle, "expandedDescriptors")
        values = eccodes.codes_get_array(handle, "numericValues", float)
    except eccodes.CodesInternalError as error:
        raise InputError(f"a BUFR message cannot be decoded ({error})") from error
    finally:
        if handle is not None:
            eccodes.codes_release(handle)
    values[values == eccodes.CODES_MISSING_DOUBLE] = np.nan

    groups, position = [], 0
    for _ in range(1 if compressed else count):
        descriptors = _unroll(template, values[position:])
        size = len(descriptors) * (count if compressed else 1)
        if position + size > len(values):
            break
        block = values[position : position + size].reshape(-1, len(descriptors))
        groups.append(Subsets(descriptors, block))
        position += size
    if position != len(values):
        raise InputError("a BUFR message uses operators that this reader does not know")
    return groups


def check_declared_size(handle: int) -> None:
    """A few bytes can ask for billions of values, and ecCodes would make them all."""
    import eccodes

    listed = eccodes.codes_get_array(handle, "unexpandedDescriptors").tolist()
    copies = np.ones(len(listed))
    for at, code in enumerate(listed):
        if code // 100000 == 1:
            copies[at + 1 : at + 1 + code // 1000 % 100] *= max(code % 1000, 1)
    limits.check_values(copies.sum(), "a BUFR message's template", limits.DESCRIPTORS)
    each = eccodes.codes_get_size(handle, "expandedDescriptors")
    limits.check_values(each * eccodes.codes_get(handle, "numberOfSubsets"), "a BUFR message")


def _unroll(template: Integers, values: Floats) -> Integers:
    """One descriptor for each value: delayed replications repeated as the values say."""
    parts: list[Integers] = []
    done = 0
    while len(loops := np.flatnonzero(template // 100000 == 1)):
        at = int(loops[0])
        span = int(template[at]) // 1000 % 100
        parts += [template[:at], template[at + 1 : at + 2]]
        done += at + 1
        if done > len(values) or not np.isfinite(values[done - 1]):
            raise InputError("a BUFR message has a replication with no count")
        body, repeats = template[at + 2 : at + 2 + span], int(values[done - 1])
        if (body // 100000 == 1).any():
            for _ in range(repeats):
                parts.append(_unroll(body, values[done:]))
                done += len(parts[-1])
        else:
            parts.append(np.tile(body, repeats))
            done += len(parts[-1])
        template = template[at + 2 + span :]
    return np.concatenate([*parts, template])
