"""The one way in: a file's format is told from its content, never from its name."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from itertools import chain
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from sondeval.errors import InputError, naming
from sondeval.formats._support import archives, limits, netcdf
from sondeval.formats._support.archives import Member
from sondeval.formats._support.source import Source
from sondeval.formats.iasi import registry as iasi
from sondeval.formats.iasi import rtp_profiles
from sondeval.formats.iasi.registry import IASI_FORMATS, IasiProduct
from sondeval.formats.known import NOTHING_KNOWN, Known
from sondeval.formats.sondes import stream
from sondeval.formats.sondes.registry import (
    FIRST_FORMATS,
    MODEL_FORMATS,
    SONDE_FORMATS,
    SondeFormat,
)
from sondeval.formats.sondes.stream import Faults, SondeFile
from sondeval.profiles.model_field import ModelField
from sondeval.profiles.sounding import Sounding, Soundings
from sondeval.spectra.observations import Keep, Spectra, keep_all

Content = Soundings | ModelField | IasiProduct
_Location = str | PathLike[str]
_Formats = tuple[SondeFormat, ...]


@contextmanager
def open_file(
    path: _Location, keep: Keep = keep_all, known: Known = NOTHING_KNOWN
) -> Iterator[Content]:
    """Open any supported file. ``keep`` chooses among the footprints of a sounder's product.

    Soundings are read as they are iterated, once, inside the block; their file's warnings are
    complete after that. Raises :class:`InputError` for a file with nothing usable in it.
    """
    with _opened(path, keep, known, FIRST_FORMATS) as content:
        yield content


@contextmanager
def _opened(path: _Location, keep: Keep, known: Known, first: _Formats) -> Iterator[Content]:
    """The formats of soundings in ``first`` are tried before the sounders' products."""
    with ExitStack() as stack:
        # Impossible values may overflow on the way to being refused by name.
        with naming(path), np.errstate(all="ignore"):
            content = _content(path, _members(Path(path), stack), keep, known, first)
        yield content


def read_file(path: _Location, keep: Keep = keep_all, known: Known = NOTHING_KNOWN) -> Content:
    """Read ``Soundings``, a ``ModelField`` or a sounder's product, in any known format.

    ``keep`` is as for ``read_spectra``, and ``known`` gives what the file leaves out.
    """
    with open_file(path, keep, known) as content:
        if isinstance(content, Soundings):
            return Soundings(content.format, tuple(content.soundings), tuple(content.warnings))
        return content


def read_soundings(path: _Location, known: Known = NOTHING_KNOWN) -> tuple[Sounding, ...]:
    """A file's soundings, ordered and checked by quality control.

    A model field gives its profile at the known position and time.
    """
    with open_soundings(path, known) as content:
        return tuple(content.soundings)


@contextmanager
def open_soundings(path: _Location, known: Known = NOTHING_KNOWN) -> Iterator[Soundings]:
    """A context in which a large archive's soundings are read one at a time, as iterated."""
    first = (*FIRST_FORMATS, rtp_profiles)
    with _opened(path, lambda views: np.zeros(len(views), bool), known, first) as content:
        if isinstance(content, ModelField):
            with naming(path):
                profile = content.only_profile(known.latitude, known.longitude, known.launch_time)
            content = Soundings(content.format, (profile,))
        if not isinstance(content, Soundings):
            sounder = content.instrument.name if isinstance(content, Spectra) else "IASI"
            cause = f"a sounding is needed, but this is {sounder} data ({content.format})"
            raise InputError(cause, path)
        yield content


def read_spectra(path: _Location, keep: Keep = keep_all) -> Spectra:
    """A file's spectra. ``keep`` is given ``Views``, and returns a mask of those to hold."""
    with open_file(path, keep) as content:
        spectra = getattr(content, "spectra", content)
    if not isinstance(spectra, Spectra):
        kind = "a sounding" if isinstance(content, Soundings | ModelField) else "a retrieval"
        raise InputError(f"a spectrum is needed, but this is {kind} ({content.format})", path)
    return spectra


def is_one_source(folder: _Location) -> bool:
    """Whether a folder is one flight, an unpacked MW41 archive, and not a collection of files."""
    return _mw41_profile(Path(folder)) is not None


def _mw41_profile(folder: Path) -> Path | None:
    inside = folder.iterdir() if folder.is_dir() else ()
    return next((path for path in inside if path.name.lower() == archives.MW41_TABLES[0]), None)


def _members(path: Path, stack: ExitStack) -> list[Member]:
    if path.is_dir():
        if profile := _mw41_profile(path):
            return [Member(profile.name, profile)]
        raise InputError("this is a folder, and not that of an unpacked MW41 archive")
    limits.check_size(size := path.stat().st_size, limits.FILE_BYTES, "the file")
    if not archives.is_packed(path):
        return [Member("", path)]
    scratch = Path(stack.enter_context(TemporaryDirectory(prefix="sondeval-")))
    return list(archives.Unpacker(scratch, size).members(Member("", path)))


def _content(
    path: _Location, members: list[Member], keep: Keep, known: Known, formats: _Formats
) -> Content:
    files, products, useless = [], [], []
    for member in members:
        source = Source(member.path, known)
        try:
            found = _recognised(member, source, keep, formats)
        except InputError as error:
            useless.append((error, member))
            continue
        source.forget()
        if isinstance(found, SondeFile):
            files.append(found)
        else:
            products.append((member, found))
    if products:
        if files or len(products) > 1:
            raise InputError(
                "a sounder's product or model field must be the only data in its archive"
            )
        member, read = products[0]
        try:
            if member.cut_off:
                raise InputError("the archive is cut off")
            return read()
        except InputError as error:
            raise stream.within(member, error) from error
    if not files:
        # Of a product and its manifests, the product's fault is the one to hear of.
        error_of, largest = max(useless, key=lambda pair: _size(pair[1]))
        raise stream.within(largest, error_of)
    faults = Faults()
    soundings = _named(path, stream.soundings(files, faults))
    if (first := next(soundings, None)) is None:
        raise faults.first or InputError("the file holds no sounding")
    for pair in useless:
        faults.add(*pair)
    names = ", ".join(dict.fromkeys(file.format.NAME for file in files))
    return Soundings(names, chain([first], soundings), faults.warnings)


def _size(member: Member) -> float:
    return np.inf if member.fault else member.path.stat().st_size


def _named(path: _Location, soundings: Iterator[Sounding]) -> Iterator[Sounding]:
    with naming(path):
        yield from soundings


def _recognised(
    member: Member, source: Source, keep: Keep, first: _Formats
) -> SondeFile | Callable[[], ModelField | IasiProduct]:
    if member.fault:
        raise member.fault
    if not source.head.strip() and not member.cut_off:
        raise InputError("the file is empty")
    netcdf.check_whole(source)
    for sonde in first:
        if sonde.recognises(source):
            return SondeFile(member, source, sonde)
    for product in IASI_FORMATS:
        if product.recognises(source):
            return partial(iasi.read, product, source, keep)
    for sonde in SONDE_FORMATS:
        if sonde.recognises(source):
            return SondeFile(member, source, sonde)
    for model in MODEL_FORMATS:
        if model.recognises(source):
            return partial(model.read, source)
    if member.cut_off:
        raise InputError("the archive is cut off")
    kind = "this kind of netCDF or HDF5 file" if netcdf.is_netcdf(source) else "the format"
    raise InputError(f"{kind} is unknown, or the file is cut off; see docs/reference/formats.md")
