"""The fast forward model: optimal spectral sampling (OSS; Moncet et al. 2008).

A channel's radiance is a weighted sum of monochromatic radiances at a few nodes.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from sondeval._common import Booleans, Floats, Integers
from sondeval.radiance.absorption_table import AbsorptionTable
from sondeval.radiance.scene import Scene
from sondeval.radiance.training_range import TrainingRange
from sondeval.radiance.transfer import top_radiance, top_radiance_derivatives
from sondeval.spectra.channels import channel_wavenumber
from sondeval.spectra.planck import brightness_temperature, planck, planck_slope


@dataclass(frozen=True, eq=False)
class Calibration:
    """By channel: whether to trust it, the kelvins to add to it, and the error that is left."""

    usable: Booleans
    bias: Floats
    model_error: Floats

    def select(self, index: Integers) -> "Calibration":
        return Calibration(self.usable[index], self.bias[index], self.model_error[index])


@dataclass(frozen=True, eq=False)
class Jacobians:
    """Channel radiances, and their derivatives as (channel, layer) or (channel,)."""

    radiance: Floats
    temperature: Floats
    log_water_vapour: Floats
    skin_temperature: Floats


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

    def jacobians(self, scene: Scene) -> Jacobians:
        """The radiance, with no bias correction, and its analytic derivatives."""
        depth = self.table.slant_depth_derivatives(scene)
        nodes = top_radiance_derivatives(scene, self._node_wavenumber, depth.value)
        by_temperature = nodes.by_optical_depth * depth.by_temperature
        by_temperature += nodes.by_emission_temperature
        by_skin = nodes.by_skin_radiance * planck_slope(
            self.table.wavenumber, scene.skin_temperature
        )
        return Jacobians(
            radiance=self.weights @ nodes.radiance.astype(float),
            temperature=self.weights @ by_temperature.T,
            log_water_vapour=self.weights @ (nodes.by_optical_depth * depth.by_log_water).T,
            skin_temperature=self.weights @ by_skin,
        )

    def with_bias(self, radiance: Floats) -> Floats:
        """What IASI would see: ``radiance`` plus the signature of what the model lacks."""
        kelvin = brightness_temperature(self.wavenumber, radiance)
        return planck(self.wavenumber, kelvin + self.calibration.bias)
