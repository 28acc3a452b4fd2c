"""The continua of MT_CKD (Mlawer et al. 2012), as LBLRTM applies them."""

from pathlib import Path

import netCDF4
import numpy as np
from scipy.interpolate import PchipInterpolator

from sondeval.arrays import Floats
from sondeval.radiance.spectroscopy.grid import Grid, radiation_term

_LOSCHMIDT = 2.68675e19  # molecules cm⁻³


class _Continuum:
    """Smooth in wavenumber, so computed sparsely and then spread over the fine grid."""

    gas: str
    _wavenumber: Floats

    def reaches(self, grid: Grid) -> bool:
        return bool(grid.start < self._wavenumber[-1] and grid.end > self._wavenumber[0])

    def cross_section(
        self, grid: Grid, pressure: float, temperature: float, water_vapour: float
    ) -> Floats:
        first, last = np.searchsorted(self._wavenumber, [grid.start - 40, grid.end + 40])
        tabulated = self._tabulated(pressure, temperature, water_vapour)[first:last]
        curve = PchipInterpolator(self._wavenumber[first:last], tabulated, extrapolate=False)
        return grid.spread(np.nan_to_num(curve(grid.sparse)))

    def _tabulated(self, pressure: float, temperature: float, water_vapour: float) -> Floats:
        raise NotImplementedError


def _density(pressure: float, temperature: float) -> float:
    return pressure / 1013 * 296 / temperature


class WaterContinuum(_Continuum):
    """σ = R ρ [x C_self (296/T)^n + (1 − x) C_foreign]."""

    gas = "h2o"

    def __init__(self, path: Path) -> None:
        names = ("wavenumbers", "self_absco_ref", "for_absco_ref", "self_texp")
        with netCDF4.Dataset(path) as file:
            arrays = [np.array(file[name][:], float) for name in names]
        self._wavenumber, self._own, self._foreign, self._exponent = arrays

    def _tabulated(self, pressure: float, temperature: float, water_vapour: float) -> Floats:
        own = water_vapour * self._own * (296 / temperature) ** self._exponent
        return (
            (own + (1 - water_vapour) * self._foreign)
            * radiation_term(self._wavenumber, temperature)
            * _density(pressure, temperature)
        )


class CarbonDioxideContinuum(_Continuum):
    """σ = R ρ C × 1e-20."""

    gas = "co2"

    def __init__(self, path: Path) -> None:
        with np.load(path) as file:
            self._wavenumber, self._coefficient = file["wavenumber_cm"], file["coefficient"]

    def _tabulated(self, pressure: float, temperature: float, water_vapour: float) -> Floats:
        scale = 1e-20 * _density(pressure, temperature)
        return np.asarray(scale * self._coefficient * radiation_term(self._wavenumber, temperature))


class OxygenContinuum(_Continuum):
    """The collision-induced fundamental near 1550 cm⁻¹ (Thibault et al. 1997)."""

    gas = "o2"

    def __init__(self, path: Path) -> None:
        with np.load(path) as file:
            self._wavenumber = file["fundamental_wavenumber_cm"]
            self._coefficient = file["fundamental_coefficient"]
            self._activation = file["fundamental_temperature_coefficient"]

    def _tabulated(self, pressure: float, temperature: float, water_vapour: float) -> Floats:
        amagat = pressure / 1013 * 273 / temperature
        warming = np.exp(self._activation * (1 / 296 - 1 / temperature))
        return np.asarray(self._coefficient * warming * amagat / _LOSCHMIDT)
