"""The correction of a forward model that is known beforehand."""

from dataclasses import dataclass, replace

import numpy as np

from sondeval.arrays import Booleans, Floats, Integers
from sondeval.radiance.jacobians import Jacobians
from sondeval.spectra.planck import brightness_temperature, planck


@dataclass(frozen=True, eq=False)
class Calibration:
    """By channel: whether to trust it, its correction, and the error in K that is left.

    ``absorption`` is the relative change of each absorber's optical depth, as (channel, absorber),
    so it follows the scene. ``bias``, in K, does not. It is for what has no absorber: a policy's
    bias of the instrument, another model's radiances, and coefficient files of format 1.

    Channels that are sums of IASI's have no ``absorption``. Their model sums the corrections too,
    and ``carried`` is the share of that to apply.
    """

    usable: Booleans
    bias: Floats
    model_error: Floats
    absorption: Floats | None = None
    carried: Floats | None = None

    def select(self, index: Booleans | Integers) -> "Calibration":
        arrays = {name: array for name, array in vars(self).items() if array is not None}
        return Calibration(**{name: array[index] for name, array in arrays.items()})

    def scaled(self, factor: float) -> "Calibration":
        absorption = None if self.absorption is None else factor * self.absorption
        carried = None if self.carried is None else factor * self.carried
        return replace(self, bias=factor * self.bias, absorption=absorption, carried=carried)

    def warmer(self, kelvin: Floats) -> "Calibration":
        return replace(self, bias=self.bias + kelvin)

    def corrected(self, wavenumber: Floats, response: Jacobians) -> Floats:
        """To the first order in the changes of optical depth."""
        radiance = response.radiance
        if self.absorption is not None and response.absorbers is not None:
            radiance = radiance + np.einsum("ca,ca->c", self.absorption, response.absorbers)
        if self.carried is not None and response.correction is not None:
            radiance = radiance + self.carried * response.correction
        if self.bias.any():
            radiance = planck(wavenumber, brightness_temperature(wavenumber, radiance) + self.bias)
        return radiance
