"""BUFR subsets one by one, with their text.

ecCodes makes an object of every value, which takes a third of a second for a flight. So the
standard sounding templates are unpacked here, by ecCodes' tables; it decodes all else itself.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from sondeval.arrays import Floats, Integers
from sondeval.errors import InputError
from sondeval.formats._support import bufr, limits

START = re.compile(rb"BUFR...[\x02-\x04]", re.DOTALL)
#: Sequences with no operator in them, and those whose levels have one more decimal (207001).
_PLAIN, _FINE = {309052, 309053, 301128, 301150}, {309056, 309057}
_PRESSURE, _HEIGHT, _FREE_TEXT = 7004, 10009, 205


@dataclass(frozen=True, eq=False)
class Report:
    """One value a descriptor, NaN where missing; and the first text of each descriptor."""

    descriptors: Integers
    values: Floats
    texts: dict[int, str] = field(default_factory=dict)

    def number(self, *descriptors: int) -> float:
        at = np.flatnonzero(np.isin(self.descriptors, descriptors))
        return float(self.values[at[0]]) if len(at) else np.nan


def messages(content: bytes) -> Iterator[bytes | None]:
    """None for one that is damaged; those after it are still found."""
    position = 0
    while start := START.search(content, position):
        end = start.start() + int.from_bytes(start[0][4:7])
        whole = end > start.end() + 22 and content[end - 4 : end] == b"7777"
        yield content[start.start() : end] if whole else None
        position = end if whole else start.end()


def category(message: bytes) -> int | None:
    at = 18 if message[7] == 4 else 16
    return message[at] if len(message) > at else None


def decode(message: bytes) -> list[Report]:
    import eccodes  # slow to load

    if len(message) > limits.MESSAGE_BYTES:
        raise InputError(f"it is over the limit of {limits.MESSAGE_BYTES // 10**6} MB")
    handle = None
    try:
        handle = eccodes.codes_new_from_message(message)
        if (subsets := eccodes.codes_get(handle, "numberOfSubsets")) > limits.SUBSETS:
            raise InputError(f"it has more subsets than the limit of {limits.SUBSETS:,}")
        if eccodes.codes_get(handle, "compressedData"):  # a byte can fill all subsets
            limits.check_values(subsets * len(message), "it")
        bufr.check_declared_size(handle)
        return unpacked_directly(handle, message) or unpacked_by_eccodes(handle, message)
    except eccodes.CodesInternalError as error:
        raise InputError(f"it cannot be decoded ({error})") from error
    finally:
        if handle is not None:
            eccodes.codes_release(handle)


def unpacked_by_eccodes(handle: int, message: bytes) -> list[Report]:
    import eccodes

    rows = [(one.descriptors, row) for one in bufr.decode(message) for row in one.values]
    reports = [Report(descriptors, values) for descriptors, values in rows]
    eccodes.codes_set(handle, "skipExtraKeyAttributes", 1)
    eccodes.codes_set(handle, "unpack", 1)
    keys = {1011: "shipOrMobileLandStationIdentifier", 1006: "aircraftFlightNumber",
            1081: "radiosondeSerialNumber", 25061: "softwareVersionNumber"}  # fmt: skip
    for code, key in keys.items():
        if eccodes.codes_is_defined(handle, key):
            try:
                texts = eccodes.codes_get_string_array(handle, key)
            except UnicodeError:  # all ones: missing
                continue
            # A compressed message gives a text that all subsets share only once.
            if len(texts) in (1, len(reports)):
                for report, text in zip(reports, texts * len(reports), strict=False):
                    report.texts[code] = _clean(text)
    return reports


def _clean(text: str) -> str:
    return "".join(c for c in text if c.isascii() and c.isprintable()).strip()


@dataclass(frozen=True)
class _Element:
    code: int
    width: int
    scale: int
    reference: int
    is_text: bool


def _elements(handle: int) -> list[_Element] | None:
    import eccodes

    listed = set(eccodes.codes_get_array(handle, "unexpandedDescriptors").tolist())
    others = {code for code in listed if code >= 200000 and code // 1000 != _FREE_TEXT}
    if eccodes.codes_get(handle, "compressedData") or others - _PLAIN - _FINE:
        return None
    names = ("Codes", "Widths", "Scales", "References")
    table = [eccodes.codes_get_array(handle, f"expandedOriginal{name}").tolist() for name in names]
    kinds, elements = eccodes.codes_get_array(handle, "expandedTypes"), []
    codes = table[0]
    for at, (code, width, scale, reference) in enumerate(zip(*table, strict=True)):
        pair = [_PRESSURE, _HEIGHT]
        if others & _FINE and pair in (codes[at : at + 2], codes[at - 1 : at + 1]):
            width, scale, reference = width + 4, scale + 1, 10 * reference
        if is_free_text := code // 1000 == _FREE_TEXT:
            width = 8 * (code % 1000)
        elements.append(
            _Element(code, width, scale, reference, is_free_text or kinds[at] == "string")
        )
    return elements


def unpacked_directly(handle: int, message: bytes) -> list[Report] | None:
    """None unless the layout is a plain one, and accounts for every byte of the data."""
    import eccodes

    if (elements := _elements(handle)) is None:
        return None
    start = eccodes.codes_get(handle, "offsetSection4")
    data = message[start + 4 : start + int.from_bytes(message[start : start + 3])]
    bits = _Bits(np.unpackbits(np.frombuffer(data, np.uint8)))
    try:
        reports = [
            bits.report(elements) for _ in range(eccodes.codes_get(handle, "numberOfSubsets"))
        ]
    except ValueError:
        return None
    return reports if len(bits.left) < 16 else None


@dataclass
class _Bits:
    left: Integers

    def report(self, elements: list[_Element]) -> Report:
        texts: dict[int, str] = {}
        codes, values, at = [], [], 0
        while at < len(elements):
            run, repeats = elements[at : at + 1], 1
            if elements[at].code // 100000 == 1:  # a delayed replication, then its count
                span, counter = elements[at].code // 1000 % 100, elements[at + 1]
                repeats = int(self._take([counter], 1, texts)[0])
                codes.append(np.array([counter.code]))
                values.append(np.array([float(repeats)]))
                run, at = elements[at + 2 : at + 2 + span], at + 2
            codes.append(np.tile([element.code for element in run], repeats))
            values.append(self._take(run, repeats, texts))
            at += len(run)
        return Report(np.concatenate(codes), np.concatenate(values), texts)

    def _take(self, run: list[_Element], repeats: int, texts: dict[int, str]) -> Floats:
        """Raises ValueError where the bits run out, as they do for a nested replication."""
        width = sum(element.width for element in run)
        if width * max(repeats, 1) > len(self.left) + width * (repeats == 0) or width > 10**5:
            raise ValueError
        rows, self.left = (
            self.left[: width * repeats].reshape(repeats, width),
            self.left[width * repeats :],
        )
        values = np.full((repeats, len(run)), np.nan)
        for column, element in enumerate(run):
            own, rows = rows[:, : element.width], rows[:, element.width :]
            if element.is_text:
                texts.setdefault(
                    element.code, _clean(np.packbits(own[:1]).tobytes().decode("latin-1"))
                )
                continue
            stored = own @ 2.0 ** np.arange(element.width - 1, -1, -1)
            missing = (stored == 2**element.width - 1) & (element.code // 1000 != 31)
            values[:, column] = (
                np.where(missing, np.nan, stored + element.reference) / 10.0**element.scale
            )
        return values.ravel()
