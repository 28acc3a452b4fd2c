"""EUMETSAT's native framing: big-endian records, each with its kind, size and time in front."""

import io
import math
import re
import struct
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
from numpy.typing import DTypeLike

from sondeval.arrays import Floats, Integers
from sondeval.errors import InputError
from sondeval.formats._support.source import Source
from sondeval.formats.iasi._support.footprints import FOOTPRINTS_A_LINE, platform_name
from sondeval.text import counted

_SIGNATURE = bytes.fromhex("0100000200000CEB")
_HEADER_BYTES = 3307
_RECORD_HEADER = struct.Struct(">BBBBIHI6x")
_AUXILIARY, _SCAN_LINE, _DUMMY_GROUP = 5, 8, 13
_MOST_RECORDS = 20_000  # an orbit has under 800


@dataclass(frozen=True)
class Record:
    """``start_s`` counts from 2000."""

    kind: int
    group: int
    subclass: int
    size: int
    offset: int
    start_s: float


def _keys(head: bytes) -> dict[str, str]:
    if not head.startswith(_SIGNATURE) or len(head) < _HEADER_BYTES:
        return {}
    text = head[_RECORD_HEADER.size : _HEADER_BYTES].decode("ascii", "replace")
    return dict(re.findall(r"^(\w+) *= *(\S*)", text, re.MULTILINE))


def product_type(source: Source) -> str:
    """Such as ``IASI_SND_02``; empty for a file that is not native."""
    keys = _keys(source.head)
    names = ("INSTRUMENT_ID", "PRODUCT_TYPE", "PROCESSING_LEVEL")
    return "_".join(keys.get(name, "?") for name in names) if keys else ""


def _whole_number(text: str) -> int:
    return int(text) if re.fullmatch(r"\+?\d{1,12}", text) else 0


def is_unfinished(path: Path) -> bool:
    """Whether it is a native product that is still shorter than its header says."""
    with path.open("rb") as stream:
        keys = _keys(stream.read(_HEADER_BYTES))
    return path.stat().st_size < _whole_number(keys.get("ACTUAL_PRODUCT_SIZE", ""))


class NativeFile:
    """Reads only the bytes that are asked for: an orbit's positions are a thousandth of it."""

    def __init__(self, stream: io.FileIO) -> None:
        self._stream = stream
        self._keys = _keys(stream.read(_HEADER_BYTES))
        self.warnings: list[str] = []
        self._records = list(self._walk())
        found = sum(record.kind == _SCAN_LINE for record in self._records)
        if not self.warnings and found < (declared := self.number("TOTAL_MDR")):
            self.warnings.append(f"The file is cut off after {found} of {declared} scan lines.")

    def _walk(self) -> Iterator[Record]:
        offset, end = _HEADER_BYTES, self._stream.seek(0, io.SEEK_END)
        for _ in range(_MOST_RECORDS):
            if offset == end:
                return
            self._stream.seek(offset)
            header = self._stream.read(_RECORD_HEADER.size).ljust(_RECORD_HEADER.size, b"\xff")
            kind, group, subclass, _, size, day, millisecond = _RECORD_HEADER.unpack(header)
            damaged = not 1 < kind <= _SCAN_LINE or size < _RECORD_HEADER.size
            if damaged or offset + size > end:
                self.warnings.append(
                    f"The file is {'damaged' if damaged else 'cut off'} at byte {offset:,}; "
                    "only the whole records before that were read."
                )
                return
            yield Record(kind, group, subclass, size, offset, 86400 * day + millisecond / 1000)
            offset += size
        raise InputError(f"the file has more records than the limit of {_MOST_RECORDS:,}")

    def number(self, key: str) -> int:
        return _whole_number(self._keys.get(key, ""))

    def format_version(self, *supported: int) -> int:
        if (version := self.number("FORMAT_MAJOR_VERSION")) not in supported:
            known = f"{', '.join(map(str, supported[:-1]))} and {supported[-1]}".removeprefix(
                " and "
            )
            raise InputError(f"format version {version} is not supported, only {known}")
        return version

    @property
    def platform(self) -> str:
        return platform_name(self._keys.get("SPACECRAFT_ID", ""))

    @property
    def simulated(self) -> bool:
        return self._keys.get("PROCESSING_CENTRE") == "SIMU"

    @property
    def version(self) -> str:
        return f"{self.number('PROCESSOR_MAJOR_VERSION')}.{self.number('PROCESSOR_MINOR_VERSION')}"

    @property
    def processed(self) -> datetime | None:
        try:
            text = self._keys.get("PROCESSING_TIME_START", "")
            return datetime.strptime(text, "%Y%m%d%H%M%SZ").replace(tzinfo=UTC)
        except ValueError:
            return None

    def auxiliary(self, subclass: int, content: str) -> Record:
        for record in self._records:
            if (record.kind, record.subclass) == (_AUXILIARY, subclass):
                return record
        raise self._lacking(f"the record of {content} is missing")

    def scan_lines(self, fits: Callable[[int], bool]) -> list[Record]:
        """Those whose size ``fits``. Dummy records, which mark gaps, are left out."""
        every = [r for r in self._records if r.kind == _SCAN_LINE and r.group != _DUMMY_GROUP]
        lines = [record for record in every if fits(record.size)]
        if not every:
            raise self._lacking("the file holds no scan line with data")
        if not lines:
            raise InputError(f"scan lines of {every[0].size:,} bytes do not fit the format")
        if odd := len(every) - len(lines):
            self.warnings.append(f"Skipped {counted(odd, 'scan line')} of the wrong size.")
        return lines

    def _lacking(self, cause: str) -> InputError:
        return InputError(cause + ", as the file is cut off or damaged" * bool(self.warnings))

    def raw(
        self, records: Sequence[Record], offset: int, dtype: DTypeLike, *shape: int
    ) -> np.ndarray:
        """One field as it is stored, with a first axis over the records."""
        size = np.dtype(dtype).itemsize * math.prod(shape)
        parts = []
        for record in records:
            self._stream.seek(record.offset + offset)
            parts.append(self._stream.read(size))
            if offset + size > record.size or len(parts[-1]) < size:
                raise InputError(f"the record at byte {record.offset:,} is too short")
        return np.frombuffer(b"".join(parts), dtype).reshape(len(records), *shape)

    def values(self, records: Sequence[Record], offset: int, dtype: str, *shape: int) -> Floats:
        """NaN for the fill: an unsigned type's largest value, and a signed one's smallest."""
        stored = self.raw(records, offset, dtype, *shape)
        ends = np.iinfo(stored.dtype)
        return np.where(stored == (ends.min or ends.max), np.nan, stored)

    def of_footprints(
        self, lines: Sequence[Record], rows: Integers, offset: int, dtype: str, count: int
    ) -> Floats:
        """As :meth:`values`, for ascending ``rows`` that count footprints through ``lines``."""
        line, place = np.divmod(rows, FOOTPRINTS_A_LINE)
        parts = [
            self.values([lines[one]], offset, dtype, FOOTPRINTS_A_LINE, count)[
                0, place[line == one]
            ]
            for one in np.unique(line)
        ]
        return np.concatenate([np.empty((0, count)), *parts])


@contextmanager
def open_native(source: Source) -> Iterator[NativeFile]:
    with source.path.open("rb", buffering=0) as stream:
        yield NativeFile(stream)
