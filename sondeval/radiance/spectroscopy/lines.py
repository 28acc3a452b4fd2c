"""The absorption of one gas's lines."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sondeval.arrays import Floats
from sondeval.radiance.spectroscopy.grid import Grid, radiation_term
from sondeval.radiance.spectroscopy.hitran import LineRecords, molar_mass, partition_sum
from sondeval.radiance.spectroscopy.line_mixing import mixing_coefficients, q_branches
from sondeval.radiance.spectroscopy.voigt import CUT_OFF, Profiles, sum_lines
from sondeval.spectra.planck import SECOND_RADIATION_CONSTANT

_REFERENCE_TEMPERATURE = 296.0
_ATMOSPHERE = 1013.25
_DOPPLER_CONSTANT = 4.30141e-7  # √(2R / g mol⁻¹ K⁻¹) / c
#: In molecules cm⁻²: more than any column on Earth.
_MOST = {"h2o": 3e23, "co2": 1.1e22, "o3": 2e19, "n2o": 1e19, "ch4": 5e19, "co": 2e19}
#: In cm⁻¹. A line that cannot take out this much changes no channel by 0.0002 K.
_FAINTEST = 2e-6


@dataclass(frozen=True, eq=False)
class Lines:
    gas: str
    records: LineRecords

    def between(self, low: float, high: float) -> LineRecords:
        first, last = np.searchsorted(self._centre, [low, high])
        return self.records[first:last]

    @cached_property
    def _centre(self) -> Floats:
        return self.records["centre"].copy()

    @cached_property
    def _q_branches(self) -> list[LineRecords]:
        return q_branches(self.records)

    def reaches(self, grid: Grid) -> bool:
        return len(self.between(grid.start - CUT_OFF, grid.end + CUT_OFF)) > 0

    def cross_section(
        self, grid: Grid, pressure: float, temperature: float, water_vapour: float
    ) -> Floats:
        low, high, state = grid.start - CUT_OFF, grid.end + CUT_OFF, (pressure, temperature)
        lines = self.between(low, high)
        strength = self._strength(lines, temperature)
        shows = strength * _MOST.get(self.gas, np.inf) > _FAINTEST
        plain = self._profiles(lines[shows], strength[shows], *state, water_vapour)
        mixed = []
        for branch in self._q_branches:
            if branch["centre"][0] < high and branch["centre"][-1] > low:
                strength = self._strength(branch, temperature)
                shapes = self._profiles(branch, strength, *state, water_vapour)
                mixing = mixing_coefficients(branch, shapes.area, shapes.lorentz, temperature)
                mixed.append(shapes._replace(area=shapes.area * mixing))
        total = sum_lines(grid, plain, mixed)
        total *= grid.radiation_term(temperature)
        return total

    def _strength(self, lines: LineRecords, temperature: float) -> Floats:
        """As in Rothman et al. (1998), appendix A; and so are widths and shifts."""
        molecule = int(self.records["molecule"][0])
        kinds, kind = np.unique(lines["isotopologue"], return_inverse=True)
        partition = np.array(
            [
                partition_sum(molecule, k, _REFERENCE_TEMPERATURE)
                / partition_sum(molecule, k, temperature)
                for k in kinds.tolist()
            ]
        )[kind]
        c2, centre = SECOND_RADIATION_CONSTANT, lines["centre"]
        population = np.exp(
            -c2 * lines["lower_energy"] * (1 / temperature - 1 / _REFERENCE_TEMPERATURE)
        )
        stimulated = np.expm1(-c2 * centre / temperature) / np.expm1(
            -c2 * centre / _REFERENCE_TEMPERATURE
        )
        return lines["strength"] * partition * population * stimulated

    def _profiles(
        self,
        lines: LineRecords,
        strength: Floats,
        pressure: float,
        temperature: float,
        water_vapour: float,
    ) -> Profiles:
        molecule, centre = int(self.records["molecule"][0]), lines["centre"]
        kinds, kind = np.unique(lines["isotopologue"], return_inverse=True)
        mass = np.array([molar_mass(molecule, k) for k in kinds])[kind]
        own = water_vapour if self.gas == "h2o" else 0.0
        return Profiles(
            centre=centre + lines["shift"] * pressure / _ATMOSPHERE,
            area=strength / radiation_term(centre, temperature),
            lorentz=(lines["air_width"] * (1 - own) + lines["self_width"] * own)
            * (pressure / _ATMOSPHERE)
            * (_REFERENCE_TEMPERATURE / temperature) ** lines["width_exponent"],
            doppler=_DOPPLER_CONSTANT * centre * np.sqrt(temperature / mass),
        )
