"""The fast forward model: optimal spectral sampling (OSS; Moncet et al. 2008).

A channel's radiance is a weighted sum of monochromatic radiances at a few nodes.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

import numpy as np
from scipy.sparse import csr_array

from sondeval.arrays import Floats, Integers
from sondeval.radiance.fast.absorption_table import AbsorptionTable
from sondeval.radiance.fast.training_range import TrainingRange
from sondeval.radiance.forward_model import Calibration, Jacobians
from sondeval.radiance.scene import Scene
from sondeval.radiance.transfer import surface_terms, top_radiance, top_radiance_derivatives
from sondeval.spectra.channels import channel_wavenumber
from sondeval.spectra.planck import planck_slope

#: The relative error of a climatology, or of a top-up, of each gas whose lines a model may hold.
_TRACE_GAS_ERRORS = {"o3": 0.2, "co": 0.3, "ch4": 0.02, "n2o": 0.01}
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

    @cached_property
    def wavenumber(self) -> Floats:
        return channel_wavenumber(self.channel)

    @property
    def usable_channels(self) -> Integers:
        return self.channel[self.calibration.usable]

    @cached_property
    def _node_wavenumber(self) -> Floats:
        return self.table.wavenumber.astype(np.float32)

    def select(self, channel: Integers) -> "FastModel":
        """The model of those of its channels that are in ``channel``, with their nodes alone."""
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
        weights = self.weights[index]
        node = np.unique(weights.indices)
        return replace(
            self,
            channel=self.channel[index],
            weights=weights[:, node],
            table=self.table.select(node),
            calibration=self.calibration.select(index),
            test_error=self.test_error[index],
        )

    def radiance(self, scene: Scene) -> Floats:
        """The radiance of every channel, with no bias correction."""
        at_nodes = top_radiance(scene, self._node_wavenumber, self.table.slant_depth(scene))
        return np.asarray(self.weights @ at_nodes.astype(float))

    def surface_terms(self, scene: Scene) -> tuple[Floats, Floats]:
        """The radiance, and its derivative by the skin temperature."""
        depth = self.table.slant_depth(scene)
        radiance, transmitted = surface_terms(scene, self._node_wavenumber, depth)
        by_skin = transmitted * planck_slope(self.table.wavenumber, scene.skin_temperature)
        return self.weights @ radiance.astype(float), self.weights @ by_skin

    def jacobians(
        self, scene: Scene, cloud_layers: Sequence[int] = (), *, spectroscopy: bool = False
    ) -> Jacobians:
        """The radiance, with no bias correction, and its analytic derivatives."""
        depth = self.table.slant_depth_derivatives(scene, spectroscopy=spectroscopy)
        nodes = top_radiance_derivatives(scene, self._node_wavenumber, depth.value)
        by_temperature, by_water = depth.by_temperature, depth.by_log_water
        by_temperature *= nodes.by_optical_depth
        by_temperature += nodes.by_emission_temperature
        by_water *= nodes.by_optical_depth
        by_skin = nodes.by_skin_radiance * planck_slope(
            self.table.wavenumber, scene.skin_temperature
        )
        by_spectroscopy = None
        if depth.by_spectroscopy is not None:
            at_nodes = np.einsum("sln,ln->ns", depth.by_spectroscopy, nodes.by_optical_depth)
            by_spectroscopy = self.weights @ at_nodes
        return Jacobians(
            radiance=self.weights @ nodes.radiance.astype(float),
            temperature=self.weights @ by_temperature.T,
            log_water_vapour=self.weights @ by_water.T,
            skin_temperature=self.weights @ by_skin,
            cloud_effect=self.weights @ -nodes.through_layer[list(cloud_layers)].T,
            spectroscopy=by_spectroscopy,
        )

    def trace_gas_error(self, scene: Scene) -> Floats:
        """The radiance at stake in not knowing ozone and the like; nil without their lines."""
        air, variance = scene.atmosphere, np.zeros(len(self.channel))
        if gases := sorted(_TRACE_GAS_ERRORS.keys() & {block.gas for block in self.table.blocks}):
            radiance = self.radiance(scene)
            for gas in gases:
                more = {**air.gases, gas: air.gases[gas] * (1 + _TRACE_GAS_ERRORS[gas])}
                changed = replace(scene, atmosphere=replace(air, gases=more))
                variance += (self.radiance(changed) - radiance) ** 2
        return np.sqrt(variance)

    def breach(self, scene: Scene) -> str | None:
        return self.training_range.breach(scene)

    def warnings(self, scene: Scene) -> tuple[str, ...]:
        return ()

    def with_bias(self, radiance: Floats) -> Floats:
        """What IASI would see: ``radiance`` plus the signature of what the model lacks."""
        return self.calibration.corrected(self.wavenumber, radiance)
