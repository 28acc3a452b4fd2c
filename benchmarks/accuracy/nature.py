"""A simulated nature that the product does not know: other lines, gases, surfaces and clouds."""

import tarfile
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np

from sondeval import Emissivity
from sondeval.arrays import Floats
from sondeval.profiles.atmosphere import Atmosphere
from sondeval.radiance.particles import CLOUD_WAVENUMBER, Absorption
from sondeval.radiance.spectroscopy.continua import WaterContinuum
from sondeval.radiance.spectroscopy.database import Absorber, Spectroscopy
from sondeval.radiance.spectroscopy.grid import Grid
from sondeval.radiance.spectroscopy.lines import Lines
from sondeval.radiance.training.scenes import smooth_noise

#: Standard deviations. Each line's strength and width have 3 % of their own as well.
_STRENGTH = {"h2o": 0.02, "co2": 0.01, "o3": 0.08}
_OTHER_STRENGTH, _WIDTH, _EACH_LINE, _CONTINUUM = 0.03, 0.02, 0.03, 0.08
_GASES = {"o3": 0.25, "ch4": 0.02, "n2o": 0.01, "co2": 0.005, "co": 0.3, "hno3": 0.3}
_EMISSIVITY = 0.008
_INDEX_FILES = {"ice": "Warren-2008.yml", "water": "Hale.yml"}


@dataclass(frozen=True)
class _Scaled:
    absorber: Absorber
    factor: float
    gas: str = "h2o"

    def reaches(self, grid: Grid) -> bool:
        return self.absorber.reaches(grid)

    def cross_section(
        self, grid: Grid, pressure: float, temperature: float, water_vapour: float
    ) -> Floats:
        return self.factor * self.absorber.cross_section(grid, pressure, temperature, water_vapour)


def other_spectroscopy(known: Spectroscopy, random: np.random.Generator) -> Spectroscopy:
    def changed(absorber: Absorber) -> Absorber:
        if isinstance(absorber, WaterContinuum):
            return _Scaled(absorber, random.normal(1, _CONTINUUM))
        if not isinstance(absorber, Lines):
            return absorber
        records = absorber.records.copy()
        common = _STRENGTH.get(absorber.gas, _OTHER_STRENGTH), _WIDTH
        for name, spread in zip(("strength", "air_width"), common, strict=True):
            records[name] *= random.normal(1, spread) * random.normal(1, _EACH_LINE, len(records))
        return replace(absorber, records=records)

    return replace(known, absorbers=list(map(changed, known.absorbers)))


def other_gases(air: Atmosphere, random: np.random.Generator) -> Atmosphere:
    gases = {
        gas: air.gases[gas] * np.exp(spread * smooth_noise(air.pressure, 2.0, random))
        for gas, spread in _GASES.items()
    }
    return replace(air, gases={**air.gases, **gases})


def other_emissivity(believed: Emissivity, random: np.random.Generator) -> Emissivity:
    wavenumber = np.arange(640.0, 2011.0, 10.0)
    wrong = _EMISSIVITY * smooth_noise(wavenumber, 0.3, random)
    return Emissivity(wavenumber, np.minimum(believed.at(wavenumber) + wrong, 1))


def mie_cloud(folder: Path, phase: str, radius: float, depth: float) -> Absorption:
    """Spheres of several sizes by Mie's theory, with the measured refractive index.

    What they scatter backwards counts as absorbed (Chou et al. 1999).
    """
    wavenumber = np.arange(640.0, 2011.0, 20.0)
    wavelength, real, imaginary = _refractive_index(folder, phase)
    index = np.interp(1e4 / wavenumber, wavelength, real + 1j * imaginary)
    lost = [
        sum(_lost(2e-4 * np.pi * radius * size * one, m) for size in (0.6, 0.85, 1.15, 1.4))
        for one, m in zip(wavenumber, index, strict=True)
    ]
    return Absorption(
        wavenumber, depth * np.array(lost) / np.interp(CLOUD_WAVENUMBER, wavenumber, lost)
    )


@cache
def _refractive_index(folder: Path, phase: str) -> Floats:
    with tarfile.open(folder / "lines/optical/water_ice_refractive_index.tar.xz") as archive:
        stream = archive.extractfile(_INDEX_FILES[phase])
        assert stream
        table = stream.read().decode().partition("data: |")[2].partition("CONDITIONS")[0]
    return np.array([row.split() for row in table.splitlines() if len(row.split()) == 3], float).T


def _lost(size: float, index: complex) -> float:
    """Q_ext − Q_sca (1 + g) / 2, by Bohren and Huffman (1983), section 4.8."""
    from scipy.special import spherical_jn, spherical_yn

    n, z = np.arange(1, int(size + 4 * size ** (1 / 3) + 3)), size * index
    logarithmic = np.zeros(len(n) + int(abs(z)) + 16, complex)
    for order in range(len(logarithmic) - 1, 0, -1):
        logarithmic[order - 1] = order / z - 1 / (logarithmic[order] + order / z)
    psi = size * spherical_jn(np.append(0, n), size)
    xi = psi + 1j * size * spherical_yn(np.append(0, n), size)
    a, b = (
        (factor * psi[1:] - psi[:-1]) / (factor * xi[1:] - xi[:-1])
        for factor in (logarithmic[n] / index + n / size, logarithmic[n] * index + n / size)
    )
    extinction, scattering = (2 * n + 1) @ (a + b).real, (2 * n + 1) @ (abs(a) ** 2 + abs(b) ** 2)
    forward = (n * (n + 2) / (n + 1))[:-1] @ (a[:-1] * a[1:].conj() + b[:-1] * b[1:].conj()).real
    forward += ((2 * n + 1) / (n * (n + 1))) @ (a * b.conj()).real
    return float(2 * (extinction - scattering / 2 - forward) / size**2)
