"""Every IASI format, in the order in which they are tried."""

from typing import Protocol

from sondeval.formats._support.source import Source
from sondeval.formats.iasi import l1c_bufr, spectrum_table
from sondeval.spectra.observations import Keep, Spectra

IasiProduct = Spectra


class IasiFormat(Protocol):
    NAME: str

    def recognises(self, source: Source) -> bool: ...

    def read(self, source: Source, keep: Keep) -> IasiProduct: ...


IASI_FORMATS: tuple[IasiFormat, ...] = (l1c_bufr, spectrum_table)
