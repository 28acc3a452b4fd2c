"""A profile retrieved from IASI, whoever retrieved it."""

from dataclasses import dataclass

import numpy as np

from sondeval.arrays import Floats

PRODUCTS = (
    "sondeval",
    "eumetsat-optimal-estimation",
    "eumetsat-first-guess",
    "eumetsat-climate-record",
    "eumetsat",
    "musica",
)


@dataclass(frozen=True, eq=False)
class RetrievedProfile:
    """Temperature and water vapour, with the priors, errors and kernels that its product has.

    Levels run from the top down, and NaN is missing; units are hPa, K and mol/mol. ``product`` is
    one of :data:`PRODUCTS`. Kernels are (level, true level). Water's kernel and error are in ln q.
    ``usable`` is False where the product's own flags say not to use it, and ``flags`` then says
    why. The noise is the random part of the error, without smoothing. ``cross_kernel`` is the
    response of ln q to the true temperature. The two qualities are EUMETSAT's indicators: smaller
    is better, and it advises under 2 and under 4.
    """

    product: str
    version: str
    pressure: Floats
    temperature: Floats
    water_vapour: Floats
    skin_temperature: float | None = None
    usable: bool = True
    flags: tuple[str, ...] = ()
    simulated: bool = False
    temperature_prior: Floats | None = None
    water_vapour_prior: Floats | None = None
    temperature_kernel: Floats | None = None
    water_vapour_kernel: Floats | None = None
    temperature_error: Floats | None = None
    water_vapour_error: Floats | None = None
    temperature_noise: Floats | None = None
    water_vapour_noise: Floats | None = None
    cross_kernel: Floats | None = None
    temperature_quality: float | None = None
    humidity_quality: float | None = None

    @property
    def temperature_dofs(self) -> float | None:
        return _trace(self.temperature_kernel)

    @property
    def humidity_dofs(self) -> float | None:
        return _trace(self.water_vapour_kernel)


def _trace(kernel: Floats | None) -> float | None:
    return None if kernel is None else float(np.trace(kernel))
