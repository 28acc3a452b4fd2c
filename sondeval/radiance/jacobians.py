"""What a forward model returns."""

from dataclasses import dataclass

from sondeval.arrays import Booleans, Floats, Integers
from sondeval.radiance.absorbers import ABSORBERS


@dataclass(frozen=True, eq=False)
class Jacobians:
    """Channel radiances before any correction, and their derivatives by channel.

    ``temperature`` and ``log_water_vapour`` have a column for each layer. ``absorbers`` has one for
    the logarithm of each of ``ABSORBERS``, and ``line_width`` is by that of water's line widths.
    ``cloud_effect`` is what a black cloud would add, for each layer asked about. ``correction`` is
    that of IASI's channels, carried over to another sounder's. A model leaves None what it cannot
    give.
    """

    radiance: Floats
    temperature: Floats
    log_water_vapour: Floats
    skin_temperature: Floats
    emissivity: Floats | None = None
    absorbers: Floats | None = None
    line_width: Floats | None = None
    cloud_effect: Floats | None = None
    correction: Floats | None = None

    def select(self, channels: Booleans | Integers) -> "Jacobians":
        arrays = {name: array for name, array in vars(self).items() if array is not None}
        return Jacobians(**{name: array[channels] for name, array in arrays.items()})

    def absorber(self, *names: str) -> Floats:
        """By the logarithm of these together; nil if the model does not keep them apart."""
        if self.absorbers is None:
            return 0 * self.radiance
        return self.absorbers[:, list(map(ABSORBERS.index, names))].sum(axis=1, dtype=float)
