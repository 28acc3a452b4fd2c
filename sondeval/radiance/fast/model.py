"""The fast forward model: optimal spectral sampling (OSS; Moncet et al. 2008).

A channel's radiance is a weighted sum of monochromatic radiances at a few nodes.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

import numpy as np
from scipy.sparse import csr_array

from sondeval.arrays import Floats, Integers
from sondeval.errors import InputError
from sondeval.radiance.correction.calibration import Calibration
from sondeval.radiance.fast.absorption_table import AbsorptionTable
from sondeval.radiance.fast.blend import Blend, blended_calibration, blended_mean, blending_matrix
from sondeval.radiance.fast.training_range import TrainingRange
from sondeval.radiance.jacobians import Jacobians
from sondeval.radiance.scene import Scene
from sondeval.spectra.instruments import IASI, Instrument

if TYPE_CHECKING:
    from sondeval.radiance.fast.sweep import Channels

_KEPT_SELECTIONS = 6


@dataclass(frozen=True, eq=False)
class FastModel:
    """``weights`` is (channel, node). ``test_error`` is the RMS difference in K from the
    line-by-line model on profiles left out of training; ``sha256`` is that of the file.
    """

    channel: Integers
    weights: csr_array
    table: AbsorptionTable
    calibration: Calibration
    training_range: TrainingRange
    test_error: Floats
    provenance: Mapping[str, str] = field(default_factory=dict)
    sha256: str = ""
    instrument: Instrument = IASI
    blend: Blend | None = None

    @cached_property
    def wavenumber(self) -> Floats:
        return self.instrument.wavenumber(self.channel)

    @property
    def usable_channels(self) -> Integers:
        return self.channel[self.calibration.usable]

    @cached_property
    def _compiled(self) -> "Channels":
        from sondeval.radiance.fast.sweep import Channels  # numba is slow to import

        return Channels(self.table, self.weights, self.blend)

    def seen_by(self, instrument: Instrument) -> "FastModel":
        """The model of that instrument's channels, on the same nodes and tables."""
        return self if instrument == self.instrument else self._cached_blend(instrument)

    @cached_property
    def _cached_blend(self) -> Callable[[Instrument], "FastModel"]:
        return lru_cache(_KEPT_SELECTIONS)(self._blended)

    def _blended(self, instrument: Instrument) -> "FastModel":
        if self.instrument != IASI or instrument.apodisation == "none":
            raise InputError(f"a model of {self.instrument.label} gives none of {instrument.label}")
        channel, matrix = blending_matrix(instrument, self.channel)
        absorption = self.calibration.absorption
        return replace(
            self,
            channel=channel,
            weights=(matrix @ self.weights).sorted_indices(),
            calibration=blended_calibration(matrix, self.calibration),
            test_error=blended_mean(matrix, self.test_error),
            instrument=instrument,
            blend=None if absorption is None else Blend(matrix, self.weights, absorption),
        )

    def select(self, channel: Integers) -> "FastModel":
        """The model of those of its channels that are in ``channel``."""
        index = np.flatnonzero(np.isin(self.channel, channel))
        if len(index) == len(self.channel):
            return self
        return self._cached_subset(index.tobytes())

    @cached_property
    def _cached_subset(self) -> Callable[[bytes], "FastModel"]:
        """Spectra from one source all ask for the same channels."""
        return lru_cache(_KEPT_SELECTIONS)(self._subset)

    def _subset(self, packed_index: bytes) -> "FastModel":
        index = np.frombuffer(packed_index, np.intp)
        return replace(
            self,
            channel=self.channel[index],
            weights=self.weights[index],
            calibration=self.calibration.select(index),
            test_error=self.test_error[index],
            blend=self.blend and self.blend.select(index),
        )

    def compact(self) -> "FastModel":
        """Without the nodes that none of its channels uses."""
        node = np.unique(self.weights.indices)
        if len(node) == self.weights.shape[1]:
            return self
        return replace(self, weights=self.weights[:, node], table=self.table.select(node))

    def radiance(self, scene: Scene) -> Floats:
        """The radiance of every channel, with no correction."""
        return self._compiled.radiance(scene)

    def corrected_radiance(self, scene: Scene) -> Floats:
        return self.calibration.corrected(self.wavenumber, self.response(scene))

    def response(self, scene: Scene) -> Jacobians:
        return self._compiled.jacobians(scene, by_layer=False)

    def jacobians(
        self, scene: Scene, cloud_layers: Sequence[int] = (), *, line_width: bool = False
    ) -> Jacobians:
        """The radiance, with no correction, and its analytic derivatives."""
        return self._compiled.jacobians(scene, cloud_layers, line_width=line_width)

    def breach(self, scene: Scene) -> str | None:
        return self.training_range.breach(scene)

    def warnings(self, scene: Scene) -> tuple[str, ...]:
        return ()
