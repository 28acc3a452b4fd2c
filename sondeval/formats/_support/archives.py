"""Files out of gzip and zip archives and workbooks, within the limits."""

import gzip
import lzma
import struct
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from io import BufferedIOBase
from pathlib import Path, PurePosixPath
from typing import BinaryIO, cast

from sondeval.errors import InputError
from sondeval.formats._support import limits, workbook
from sondeval.formats._support.limits import LimitError

_GZIP, _ZIP = b"\x1f\x8b", (b"PK\x03\x04", b"PK\x05\x06")
_DAMAGE = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, lzma.LZMAError, UnicodeError)
_CHUNK = 1 << 20
_LOCAL_HEADER = struct.Struct("<8xH16xHH")  # section 4.3.7 of PKWARE's APPNOTE
#: An MW41 archive is one flight in many tables. The first is the profile; the rest describe it.
MW41_TABLES = (
    "synchronizedsoundingdata.xml",
    "soundings.xml",
    "radiosondes.xml",
    "soundingmetadata.xml",
    "calculatedozone.xml",
)


@dataclass(frozen=True)
class Member:
    """``name`` is its place in the archive; empty for a file that was not in one."""

    name: str
    path: Path
    fault: InputError | None = None
    cut_off: bool = False


def is_packed(path: Path) -> bool:
    with path.open("rb") as stream:
        return stream.read(4).startswith((_GZIP, *_ZIP))


class Unpacker:
    """Names in an archive never become paths, so nothing is written outside ``scratch``."""

    def __init__(self, scratch: Path, packed_bytes: int) -> None:
        self._scratch, self._packed_bytes = scratch, packed_bytes
        self._bytes = self._count = 0

    def members(self, member: Member, depth: int = 0) -> Iterator[Member]:
        if member.fault or not is_packed(member.path):
            yield member
            return
        if depth == limits.NESTING:
            raise LimitError(f"archives are nested deeper than the limit of {limits.NESTING}")
        try:
            inside = [self._gunzip(member)] if _is_gzip(member.path) else self._unzip(member)
        except LimitError:
            raise
        except InputError as error:
            inside = [Member(member.name, member.path, error)]
        except (*_DAMAGE, NotImplementedError) as error:
            fault = InputError(f"the archive is damaged or cut off ({error})")
            inside = [Member(member.name, member.path, fault)]
        for one in inside:
            yield from self.members(one, depth + 1)

    def _new_path(self) -> Path:
        self._count += 1
        limits.check_members(self._count)
        return self._scratch / str(self._count)

    def _check(self, more: int) -> None:
        size = self._bytes + more
        limits.check_size(size, limits.UNPACKED_BYTES, "the unpacked size")
        limits.check_ratio(size, self._packed_bytes)

    def _copy(self, stream: BufferedIOBase, path: Path, packed: BinaryIO | None = None) -> None:
        """Gzip declares no size, so the ratio is watched along its ``packed`` stream."""
        with path.open("wb") as output:
            while chunk := stream.read1(_CHUNK):
                self._check(len(chunk))
                self._bytes += output.write(chunk)
                if packed:
                    limits.check_ratio(output.tell(), packed.tell())

    def _gunzip(self, member: Member) -> Member:
        path = self._new_path()
        try:
            with member.path.open("rb") as packed, gzip.open(packed) as stream:
                self._copy(stream, path, packed)
        except EOFError:
            return Member(member.name, path, cut_off=True)
        return Member(member.name, path, cut_off=member.cut_off)

    def _unzip(self, member: Member) -> list[Member]:
        def named(name: str) -> str:
            return f"{member.name}/{name}" if member.name else name

        if not zipfile.is_zipfile(member.path):
            return [self._first_of_cut_zip(member)]
        limits.check_members(_declared_members(member.path))
        with zipfile.ZipFile(member.path) as archive:
            entries = _wanted(archive.infolist())
            limits.check_members(len(entries))
            self._check(size := sum(entry.file_size for entry in entries))
            if workbook.is_workbook(archive):
                limits.check_size(size, limits.WHOLE_BYTES, "the unpacked workbook")
                self._bytes += size
                sheets = workbook.sheets_as_text(member.path, self._new_path)
                return [
                    Member(named(f"sheet {title}") if len(sheets) > 1 else member.name, path)
                    for title, path in sheets
                ]
            found, flights = [], dict[PurePosixPath, Path]()
            for entry in entries:
                place, path = _place(entry), self._new_path()
                if place.name in MW41_TABLES:  # they must find each other
                    path = flights.setdefault(place.parent, path) / place.name
                    path.parent.mkdir(exist_ok=True)
                fault = self._extract(archive, entry, path)
                if fault or place.name not in MW41_TABLES[1:]:
                    found.append(Member(named(entry.filename), path, fault))
        if not found:
            raise InputError("the archive holds no data file")
        return found

    def _first_of_cut_zip(self, member: Member) -> Member:
        """A download that broke off has no directory. IGRA's zips have just this one member."""
        path, inflater = self._new_path(), zlib.decompressobj(-zlib.MAX_WBITS)
        with member.path.open("rb") as stream, path.open("wb") as output:
            header = stream.read(_LOCAL_HEADER.size).ljust(_LOCAL_HEADER.size, b"\0")
            method, name_length, extra_length = _LOCAL_HEADER.unpack(header)
            stream.seek(name_length + extra_length, 1)
            while method == zipfile.ZIP_DEFLATED and not inflater.eof:
                if not (packed := stream.read(_CHUNK // 1000)):  # deflate's best ratio
                    break
                self._check(len(chunk := inflater.decompress(packed)))
                self._bytes += output.write(chunk)
        return Member(member.name, path, cut_off=True)

    def _extract(
        self, archive: zipfile.ZipFile, entry: zipfile.ZipInfo, path: Path
    ) -> InputError | None:
        if entry.flag_bits & 1:
            return InputError("it is locked with a password")
        # These are inflated without bound, whatever size they declare.
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            return InputError("it is packed by a method other than deflate; zip it the usual way")
        try:
            with archive.open(entry) as stream:
                self._copy(cast(BufferedIOBase, stream), path)
        except (*_DAMAGE, EOFError, NotImplementedError) as error:
            return InputError(f"it is damaged or cut off ({error})")
        return None


def _is_gzip(path: Path) -> bool:
    with path.open("rb") as stream:
        return stream.read(2) == _GZIP


def _declared_members(path: Path) -> int:
    """From the end record, as a directory of millions takes long to read."""
    with path.open("rb") as stream:
        stream.seek(max(path.stat().st_size - (1 << 17), 0))
        end = stream.read().rpartition(b"PK\x05\x06")
    wide = end[0][-76:]  # ZIP64's own end record and its locator
    return int.from_bytes(wide[32:40] if wide.startswith(b"PK\x06\x06") else end[2][6:8], "little")


def _place(entry: zipfile.ZipInfo) -> PurePosixPath:
    return PurePosixPath(entry.filename.replace("\\", "/").lower())


def _wanted(entries: list[zipfile.ZipInfo]) -> list[zipfile.ZipInfo]:
    """Not what a desktop leaves about, nor the raw telemetry of an MW41 archive."""
    places = [_place(entry) for entry in entries]
    flights = {place.parent for place in places if place.name == MW41_TABLES[0]}
    return [
        entry
        for entry, place in zip(entries, places, strict=True)
        if not entry.filename.endswith(("/", "\\"))
        and not place.name.startswith(("._", ".ds_store", "thumbs.db"))
        and (place.parent not in flights or place.suffix != ".xml" or place.name in MW41_TABLES)
    ]
