"""Every IASI format, in the order in which they are tried."""

from typing import Protocol

from sondeval.formats._support.source import Source
from sondeval.formats.iasi import l1c_bufr, musica_early, musica_v3, spectrum_table
from sondeval.formats.iasi.retrievals import Retrievals
from sondeval.spectra.observations import Keep, Spectra

IasiProduct = Spectra | Retrievals


class IasiFormat(Protocol):
    NAME: str

    def recognises(self, source: Source) -> bool: ...

    def read(self, source: Source, keep: Keep) -> IasiProduct: ...


IASI_FORMATS: tuple[IasiFormat, ...] = (l1c_bufr, musica_v3, musica_early, spectrum_table)
