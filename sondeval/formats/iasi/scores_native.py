"""IASI principal-component scores in EUMETSAT's native format."""

import numpy as np

from sondeval.arrays import Floats, Integers
from sondeval.errors import InputError
from sondeval.formats._support.source import Source
from sondeval.formats.iasi._support import eps, radiances
from sondeval.formats.iasi._support.footprints import FOOTPRINTS_A_LINE, Selection, check_room
from sondeval.formats.iasi._support.level1 import Geolocation
from sondeval.formats.iasi.eigenvectors import Eigenvectors, Scores
from sondeval.spectra.channels import CHANNEL_COUNT
from sondeval.spectra.observations import Keep, Spectra

NAME = "IASI principal-component scores, native"

_GEOLOCATION = Geolocation(422, 722, 3, 1346, 2306, 3266, 66054)
_SCORES, _RESIDUAL_BYTES = 66414, 720
#: Each band's scores come in three parts, the largest first.
_WIDTHS = (4, 2, 1)
_DESCRIPTION = 4


def recognises(source: Source) -> bool:
    return eps.product_type(source) == "IASI_PCS_1C"


def read(source: Source, keep: Keep) -> Spectra:
    eigenvectors, selection = Eigenvectors(), Selection(keep, needs_angle=True)
    with eps.open_native(source) as file:
        words = file.raw([file.auxiliary(_DESCRIPTION, "score counts")], 20, ">u2", 6, 3)[0]
        counts, (first_channels, channels, percents) = words[:3].astype(int), words[3:].tolist()
        if not all(percents):
            raise InputError("the scale factors of the scores are missing")
        sizes = FOOTPRINTS_A_LINE * counts * _WIDTHS
        offsets = _SCORES + np.cumsum(sizes).reshape(3, 3) - sizes
        lines = file.scan_lines(lambda size: size == _SCORES + sizes.sum() + _RESIDUAL_BYTES)
        views, bad_band_3 = _GEOLOCATION.read(file, lines)
        rows = selection.choose(views)
        check_room(len(rows), CHANNEL_COUNT + int(counts.sum()))
        bands = [
            Scores(
                first_channels[band],
                channels[band],
                _scores(file, lines, rows, offsets[band], counts[band]) * percents[band] / 100,
            )
            for band in range(3)
        ]
    radiance = np.full((len(rows), CHANNEL_COUNT), np.nan)
    eigenvectors.rebuild(bands, radiance)
    radiance[bad_band_3[rows], radiances.FIRST_CHANNEL_OF_BAND_3 - 1 :] = np.nan
    spectra = Spectra(
        NAME,
        file.platform,
        selection.total,
        selection.views,
        np.arange(1, CHANNEL_COUNT + 1),
        radiance,
        file.simulated,
        (*file.warnings, *selection.warnings, eigenvectors.warning),
        processed=file.processed,
        version=file.version,
        rebuilt=True,
    )
    return radiances.screened(spectra)


def _scores(
    file: eps.NativeFile,
    lines: list[eps.Record],
    rows: Integers,
    offsets: Integers,
    counts: Integers,
) -> Floats:
    parts = zip(offsets.tolist(), _WIDTHS, counts.tolist(), strict=True)
    return np.hstack(
        [file.of_footprints(lines, rows, at, f">i{width}", count) for at, width, count in parts]
    )
