"""Measured cross-sections of heavy molecules, in AER's layout: one file a band and temperature."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from sondeval.arrays import Floats
from sondeval.errors import InputError
from sondeval.radiance.spectroscopy.grid import Grid

_GASES = {"CCl3F": "cfc11", "CCl2F2": "cfc12", "CCl4": "ccl4", "HNO3": "hno3"}
_FIELD_WIDTH = 10


@dataclass(frozen=True, eq=False)
class CrossSectionBand:
    """``values`` is (temperature, wavenumber) in cm². Pressure broadening is left out."""

    gas: str
    wavenumber: Floats
    temperature: Floats
    values: Floats

    def reaches(self, grid: Grid) -> bool:
        return bool(grid.start < self.wavenumber[-1] and grid.end > self.wavenumber[0])

    def cross_section(
        self, grid: Grid, pressure: float, temperature: float, water_vapour: float
    ) -> Floats:
        """Linear between the measured temperatures, and level beyond them."""
        corners = np.eye(len(self.temperature))
        weight = np.array([np.interp(temperature, self.temperature, row) for row in corners])
        return np.interp(grid.wavenumber, self.wavenumber, weight @ self.values, left=0, right=0)


def read_cross_sections(paths: Iterable[Path]) -> list[CrossSectionBand]:
    bands: dict[tuple[str, float, float, int], dict[float, Floats]] = defaultdict(dict)
    for path in paths:
        try:
            header, *rows = path.read_text("ascii").splitlines()
            name, first, last, count, temperature = header.split()[:5]
            fields = [
                row[start : start + _FIELD_WIDTH]
                for row in rows
                for start in range(0, len(row.rstrip()), _FIELD_WIDTH)
            ]
            if len(fields) < int(count):
                raise ValueError(f"{len(fields)} of its {count} values are there")
            band = (_GASES[name], float(first), float(last), int(count))
            bands[band][float(temperature)] = np.array(fields[: int(count)], float).clip(0)
        except (ValueError, KeyError) as error:
            raise InputError(f"not a cross-section of a known gas ({error})", path) from error
    return [
        CrossSectionBand(
            gas,
            np.linspace(low, high, size),
            np.array(sorted(measured)),
            np.array([measured[key] for key in sorted(measured)]),
        )
        for (gas, low, high, size), measured in bands.items()
    ]
