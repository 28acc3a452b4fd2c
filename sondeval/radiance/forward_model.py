"""What the adequacy test needs of a forward model, whether built in or supplied."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol, Self

from sondeval.arrays import Booleans, Floats, Integers
from sondeval.radiance.scene import Scene
from sondeval.spectra.planck import brightness_temperature, planck

#: The bias is known for a few tropical scenes only, so this share of it stays in doubt.
BIAS_DOUBT = 0.5


@dataclass(frozen=True, eq=False)
class Calibration:
    """By channel: whether to trust it, the kelvins to add to it, and the error that is left."""

    usable: Booleans
    bias: Floats
    model_error: Floats

    def select(self, index: Integers) -> "Calibration":
        return Calibration(self.usable[index], self.bias[index], self.model_error[index])

    def corrected(self, wavenumber: Floats, radiance: Floats) -> Floats:
        return planck(wavenumber, brightness_temperature(wavenumber, radiance) + self.bias)


@dataclass(frozen=True, eq=False)
class Jacobians:
    """Channel radiances, and their derivatives as (channel, layer) or (channel,).

    ``cloud_effect`` is what a black cloud would add to the radiance, for each layer asked about.
    ``spectroscopy`` has two columns: by the logarithms of water's continuum and of its line widths.
    """

    radiance: Floats
    temperature: Floats
    log_water_vapour: Floats
    skin_temperature: Floats
    cloud_effect: Floats | None = None
    spectroscopy: Floats | None = None

    def select(self, channels: Booleans | Integers) -> "Jacobians":
        arrays = {name: array for name, array in vars(self).items() if array is not None}
        return Jacobians(**{name: array[channels] for name, array in arrays.items()})


class ForwardModel(Protocol):
    @property
    def channel(self) -> Integers: ...

    @property
    def wavenumber(self) -> Floats: ...

    @property
    def calibration(self) -> Calibration: ...

    @property
    def sha256(self) -> str: ...

    def select(self, channel: Integers) -> Self: ...

    def breach(self, scene: Scene) -> str | None:
        """In words, why the model does not hold for the scene."""

    def warnings(self, scene: Scene) -> tuple[str, ...]:
        """What makes its Jacobians less sure for the scene, whose skin is the fitted one."""

    def surface_terms(self, scene: Scene) -> tuple[Floats, Floats]:
        """The radiance, and its derivative by the skin temperature."""

    def jacobians(
        self, scene: Scene, cloud_layers: Sequence[int] = (), *, spectroscopy: bool = False
    ) -> Jacobians:
        """A model that cannot give the cloud's effect, or the spectroscopy's, leaves it None."""

    def trace_gas_error(self, scene: Scene) -> Floats:
        """The radiance at stake in not knowing ozone and the like."""
