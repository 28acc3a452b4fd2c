"""Another sounder's channels as sums of IASI's.

IASI's interferogram reaches 2 cm. That of a sounder which stops sooner is IASI's, divided by
IASI's apodisation, multiplied by its own and cut off. In the spectrum that is a convolution.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from sondeval.arrays import Floats, Integers
from sondeval.radiance.correction.calibration import Calibration
from sondeval.spectra.channels import CHANNEL_SPACING
from sondeval.spectra.instruments import IASI, Instrument

#: In cm⁻¹: how far a sum reaches, and the least that will do where IASI's channels end.
_REACH, _LEAST_REACH = 24.0, 5.0
#: A channel is not trusted if more of its weight than this is on channels that are not.
_UNTRUSTED_SHARE = 0.1


def blending_matrix(instrument: Instrument, source: Integers) -> tuple[Integers, csr_array]:
    """The channels that IASI's ``source`` can make, and the matrix of (channel, source)."""
    given = IASI.wavenumber(source)
    ends = np.flatnonzero(np.diff(source) > 1)
    first, last = given[np.append(0, ends + 1)], given[np.append(ends, -1)]
    channel = np.arange(1, instrument.channel_count + 1)
    centre = instrument.wavenumber(channel)
    room = np.minimum(centre[:, None] - first, last - centre[:, None]).max(axis=1)
    channel, centre, room = (one[room >= _LEAST_REACH] for one in (channel, centre, room))

    steps = round(_REACH / CHANNEL_SPACING)
    column = np.searchsorted(given, centre)[:, None] + np.arange(-steps, steps + 1)
    column = column.clip(0, len(given) - 1)
    offset = np.abs(given[column] - centre[:, None])
    # The side lobes die slowly; fading them out keeps the cut from ringing.
    fade = np.clip(2 * (1 - offset / np.minimum(room, _REACH)[:, None]), 0, 1)
    weight, band_index = np.sin(np.pi / 2 * fade) ** 2, instrument.band_index(centre)
    abscissa, share = np.polynomial.legendre.leggauss(200)
    for index, band in enumerate(instrument.bands):
        path = (abscissa + 1) * band.path_difference / 2
        ratio = instrument.taper(path, band) / IASI.taper(path, IASI.bands[0])
        inside = (band_index == index)[:, None] & (fade > 0)
        distinct, place = np.unique(offset[inside], return_inverse=True)
        weight[inside] *= (np.cos(2 * np.pi * np.outer(distinct, path)) @ (share * ratio))[place]
    weight /= weight.sum(axis=1, keepdims=True)
    row, place = np.nonzero(weight)
    shape = (len(channel), len(source))
    return channel, csr_array((weight[row, place], (row, column[row, place])), shape=shape)


def blended_mean(matrix: csr_array, values: Floats) -> Floats:
    """For sizes of errors. Those of neighbouring channels go together, so no sum lessens them."""
    size = abs(matrix)
    return np.asarray(size @ values / size.sum(axis=1))


def blended_calibration(matrix: csr_array, calibration: Calibration) -> Calibration:
    return Calibration(
        usable=blended_mean(matrix, 1.0 - calibration.usable) <= _UNTRUSTED_SHARE,
        bias=matrix @ calibration.bias,
        model_error=blended_mean(matrix, calibration.model_error),
        carried=np.ones(matrix.shape[0]),
    )


@dataclass(frozen=True, eq=False)
class Blend:
    """What it takes to correct IASI's channels first, and sum the corrections afterwards.

    ``weights`` and ``absorption`` are those of IASI's channels, the columns of ``matrix``.
    """

    matrix: csr_array
    weights: csr_array
    absorption: Floats

    def select(self, index: Integers) -> "Blend":
        return replace(self, matrix=self.matrix[index])

    def correction(self, by_absorber: Floats) -> Floats:
        """From the derivatives as (node, absorber). Nodes that no channel uses may be unset."""
        each = np.einsum("ca,ca->c", self.absorption, self.weights @ by_absorber)
        return np.asarray(self.matrix @ each)
