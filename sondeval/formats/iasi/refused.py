"""Files that are easily taken for a product, so that the error can say what they are."""

from typing import NoReturn

from sondeval.errors import InputError
from sondeval.formats._support.source import Source
from sondeval.formats.iasi import eigenvectors
from sondeval.formats.iasi._support import eps
from sondeval.spectra.observations import Keep

NAME = "IASI eigenvectors (only beside scores)"


def recognises(source: Source) -> bool:
    return bool(eps.product_type(source)) or eigenvectors.is_eigenvector_file(source)


def read(source: Source, keep: Keep) -> NoReturn:
    if product := eps.product_type(source):
        raise InputError(
            f"the native product {product} holds neither IASI level 1C spectra nor its profiles"
        )
    raise InputError(
        "this is an eigenvector file, with no footprints; to read scores, name its folder in "
        f"{eigenvectors.VARIABLE} or with --eigenvectors"
    )
