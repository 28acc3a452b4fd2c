"""The absorption of one gas's lines."""

from dataclasses import dataclass

import numpy as np

from sondeval.arrays import Floats
from sondeval.radiance.spectroscopy.grid import Grid, radiation_term
from sondeval.radiance.spectroscopy.hitran import LineRecords, molar_mass, partition_sum
from sondeval.radiance.spectroscopy.voigt import CUT_OFF, sum_lines
from sondeval.spectra.planck import SECOND_RADIATION_CONSTANT

_REFERENCE_TEMPERATURE = 296.0
_ATMOSPHERE = 1013.25
_DOPPLER_CONSTANT = 4.30141e-7  # √(2R / g mol⁻¹ K⁻¹) / c


@dataclass(frozen=True, eq=False)
class Lines:
    gas: str
    records: LineRecords

    def between(self, low: float, high: float) -> LineRecords:
        first, last = np.searchsorted(self.records["centre"], [low, high])
        return self.records[first:last]

    def reaches(self, grid: Grid) -> bool:
        return len(self.between(grid.start - CUT_OFF, grid.end + CUT_OFF)) > 0

    def cross_section(
        self, grid: Grid, pressure: float, temperature: float, water_vapour: float
    ) -> Floats:
        """Strengths, widths and shifts scale as in Rothman et al. (1998), appendix A."""
        lines = self.between(grid.start - CUT_OFF, grid.end + CUT_OFF)
        molecule = int(self.records["molecule"][0])
        kinds, kind = np.unique(lines["isotopologue"], return_inverse=True)
        mass = np.array([molar_mass(molecule, k) for k in kinds])[kind]
        partition = np.array(
            [
                partition_sum(molecule, k, _REFERENCE_TEMPERATURE)
                / partition_sum(molecule, k, temperature)
                for k in kinds
            ]
        )[kind]

        c2, centre = SECOND_RADIATION_CONSTANT, lines["centre"]
        population = np.exp(
            -c2 * lines["lower_energy"] * (1 / temperature - 1 / _REFERENCE_TEMPERATURE)
        )
        stimulated = np.expm1(-c2 * centre / temperature) / np.expm1(
            -c2 * centre / _REFERENCE_TEMPERATURE
        )
        strength = lines["strength"] * partition * population * stimulated

        own = water_vapour if self.gas == "h2o" else 0.0
        lorentz = (
            (lines["air_width"] * (1 - own) + lines["self_width"] * own)
            * (pressure / _ATMOSPHERE)
            * (_REFERENCE_TEMPERATURE / temperature) ** lines["width_exponent"]
        )
        total = sum_lines(
            grid,
            centre + lines["shift"] * pressure / _ATMOSPHERE,
            strength / radiation_term(centre, temperature),
            lorentz,
            _DOPPLER_CONSTANT * centre * np.sqrt(temperature / mass),
        )
        return total * radiation_term(grid.wavenumber, temperature)
