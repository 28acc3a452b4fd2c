"""The sounders' products in BUFR. What a message holds decides which reader takes it."""

import mmap
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import chain
from typing import cast

from sondeval.errors import InputError
from sondeval.formats._support import bufr, bufr_reports, bufr_template
from sondeval.formats._support.bufr import Subsets
from sondeval.formats._support.source import Source
from sondeval.formats.iasi import cris_bufr, l1c_bufr, l2_bufr
from sondeval.formats.iasi._support import full_spectra
from sondeval.formats.iasi.retrievals import Retrievals
from sondeval.spectra.observations import Keep, Spectra
from sondeval.text import counted

NAME = "IASI L1C, IASI L2 or CrIS BUFR"

_INSTRUMENT, _IASI, _CRIS = 2019, 221, 620


def recognises(source: Source) -> bool:
    return bufr.is_bufr(source)


def read(source: Source, keep: Keep) -> Spectra | Retrievals:
    skipped: dict[int, str] = {}
    found = _of_one_product(source, skipped)
    if (first := next(found, None)) is None:
        raise InputError(next(iter(skipped.values()), "the file is cut off in its first message"))
    product = _reader(first)(chain([first], found), keep)
    if not skipped:
        return product
    number, cause = next(iter(skipped.items()))
    warning = f"Skipped {counted(len(skipped), 'BUFR message')}, first number {number}: {cause}."
    return replace(product, warnings=(warning, *product.warnings))


def _reader(subsets: Subsets) -> Callable[[Iterable[Subsets], Keep], Spectra | Retrievals]:
    if _is_cris(subsets):
        return cris_bufr.read
    return l1c_bufr.read if l1c_bufr.holds(subsets) else l2_bufr.read


def _is_cris(subsets: Subsets) -> bool:
    return _CRIS in subsets.first(_INSTRUMENT) and cris_bufr.holds(subsets)


def _of_one_product(source: Source, skipped: dict[int, str]) -> Iterator[Subsets]:
    """The first usable message sets the product. Why others were left out goes into ``skipped``."""
    reader = None
    with (
        source.path.open("rb") as stream,
        mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as content,
    ):
        for number, message in enumerate(bufr_reports.messages(cast(bytes, content)), start=1):
            try:
                groups = _decoded(message)
            except InputError as error:
                skipped[number] = error.cause
                continue
            for subsets in groups:
                reader = reader or _reader(subsets)
                if _reader(subsets) is reader:
                    yield subsets
                elif cris_bufr.read in (reader, _reader(subsets)):
                    skipped[number] = "IASI and CrIS must come in separate files"
                else:
                    skipped[number] = "spectra and profiles must come in separate files"


def _decoded(message: bytes | None) -> list[Subsets]:
    if message is None:
        raise InputError("a BUFR message is damaged or cut off")
    bufr_template.check(message)
    quick = full_spectra.unpack(message)
    groups = [quick] if quick else bufr.decode(message)
    for subsets in groups:
        if _is_cris(subsets):
            continue
        instrument = subsets.first(_INSTRUMENT)
        if _CRIS in instrument:
            raise InputError("this BUFR product of CrIS holds no radiances")
        if (instrument >= 0).any() and (instrument != _IASI).all():
            raise InputError(
                f"this BUFR product is of instrument {instrument[0]:g}, not of IASI or CrIS"
            )
        if not (l1c_bufr.holds(subsets) or (l2_bufr.holds(subsets) and _IASI in instrument)):
            raise InputError(
                "this BUFR product holds neither IASI spectra nor its temperature and humidity "
                "profiles"
            )
    return groups
