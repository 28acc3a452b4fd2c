"""Every format of IASI and CrIS, in the order in which they are tried."""

from dataclasses import replace
from typing import Protocol

from sondeval.formats._support.source import Source
from sondeval.formats.iasi import (
    bufr,
    cris_l1b,
    l1c_native,
    l2_native,
    l2_netcdf,
    l2_statistical,
    musica_early,
    musica_v3,
    refused,
    rtp,
    scores_native,
    spectrum_table,
)
from sondeval.formats.iasi.retrievals import Retrievals
from sondeval.spectra.observations import Keep, Spectra
from sondeval.text import counted

IasiProduct = Spectra | Retrievals


class IasiFormat(Protocol):
    NAME: str

    def recognises(self, source: Source) -> bool: ...

    def read(self, source: Source, keep: Keep) -> IasiProduct: ...


IASI_FORMATS: tuple[IasiFormat, ...] = (
    l1c_native,
    scores_native,
    l2_native,
    bufr,
    l2_netcdf,
    l2_statistical.REGIONAL,
    l2_statistical.CLIMATE_RECORD,
    musica_v3,
    musica_early,
    cris_l1b,
    rtp,
    spectrum_table,
    refused,
)


def read(product: IasiFormat, source: Source, keep: Keep) -> IasiProduct:
    content = product.read(source, keep)
    if isinstance(content, Retrievals) and (absent := content.profiles.count(())):
        warning = (
            f"There is no profile at {counted(absent, 'footprint')} of those read: "
            "the retrieval failed or was not tried."
        )
        return replace(content, warnings=(*content.warnings, warning))
    return content
