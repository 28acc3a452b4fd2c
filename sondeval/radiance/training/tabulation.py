"""Fill an absorption table from the line-by-line model, at every point of a grid."""

from dataclasses import replace

import numpy as np

from sondeval.arrays import Floats
from sondeval.profiles.atmosphere import Atmosphere
from sondeval.radiance.fast import absorption_table as layout
from sondeval.radiance.fast.absorption_table import AbsorptionTable, Block
from sondeval.radiance.spectroscopy.continua import WaterContinuum
from sondeval.radiance.spectroscopy.database import Spectroscopy
from sondeval.radiance.spectroscopy.grid import Grid

_TEMPERATURES = layout.FITTED_TEMPERATURES

#: A vertical optical depth that no channel can tell from nil. Adding it keeps ln σ finite.
_FLOOR_DEPTH = 1e-6
_NEGLIGIBLE_DEPTH = 1e-4


def tabulate(spectroscopy: Spectroscopy, grid: Grid, typical: Atmosphere) -> AbsorptionTable:
    """``typical`` gives the gas columns by which absorption is judged negligible."""
    blocks = []
    for gas in spectroscopy.gases(grid):
        floor = _FLOOR_DEPTH / typical.column(gas).sum()
        if gas == "h2o":
            for name, water in ((gas, 0.0), (layout.MOIST, layout.MOIST_FRACTION)):
                blocks.append(Block(name, 0, _fit(spectroscopy, gas, grid, water, floor)))
            continue
        coefficients = _fit(spectroscopy, gas, grid, 0.0, floor)
        strongest = np.exp(coefficients[:, 0].max(axis=0)) * layout.AREA_UNIT
        matters = np.flatnonzero(strongest > floor * _NEGLIGIBLE_DEPTH / _FLOOR_DEPTH)
        if len(matters):
            run = np.ascontiguousarray(coefficients[:, :, matters[0] : matters[-1] + 1])
            blocks.append(Block(gas, int(matters[0]), run))
    return AbsorptionTable(grid.wavenumber, blocks)


def with_water_continuum(table: AbsorptionTable, spectroscopy: Spectroscopy) -> AbsorptionTable:
    """It is proportional to pressure, so one pressure serves."""
    (continuum,) = (each for each in spectroscopy.absorbers if isinstance(each, WaterContinuum))
    start, step = float(table.wavenumber.min()) - 1, 0.002
    grid = Grid(start, step, int((table.wavenumber.max() + 1 - start) / step))
    sampled = np.array(
        [
            [
                np.interp(table.wavenumber, grid.wavenumber, continuum.cross_section(grid, 1, t, x))
                for t in _TEMPERATURES
            ]
            for x in (0.0, layout.MOIST_FRACTION)
        ]
    )
    least_squares = np.linalg.pinv(layout.temperature_basis(_TEMPERATURES)[0])
    fitted = least_squares @ np.log(np.maximum(sampled / layout.AREA_UNIT, 1e-20))
    return replace(table, water_continuum=fitted.astype(np.float32))


def _fit(spectroscopy: Spectroscopy, gas: str, grid: Grid, water: float, floor: float) -> Floats:
    least_squares = np.linalg.pinv(layout.temperature_basis(_TEMPERATURES)[0])
    coefficients = np.empty((len(layout.KNOT_PRESSURE), layout.POWERS, grid.count), np.float32)
    for knot, pressure in enumerate(layout.KNOT_PRESSURE):
        sampled = np.array(
            [spectroscopy.cross_section(gas, grid, pressure, t, water) for t in _TEMPERATURES]
        )
        coefficients[knot] = least_squares @ np.log((sampled.clip(0) + floor) / layout.AREA_UNIT)
    return coefficients
