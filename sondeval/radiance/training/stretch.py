"""Train and test the fast model on one stretch of channels."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array

from sondeval.arrays import Floats, Integers
from sondeval.radiance.correction.calibration import Calibration
from sondeval.radiance.fast.absorption_table import AbsorptionTable
from sondeval.radiance.fast.model import FastModel
from sondeval.radiance.fast.sweep import TiledTable, path_of
from sondeval.radiance.fast.training_range import TrainingRange
from sondeval.radiance.line_by_line import LineByLineModel
from sondeval.radiance.scene import Scene
from sondeval.radiance.spectroscopy.database import Spectroscopy
from sondeval.radiance.spectroscopy.grid import Grid
from sondeval.radiance.training.node_search import choose_nodes
from sondeval.radiance.training.tabulation import tabulate
from sondeval.spectra.channels import channel_wavenumber
from sondeval.spectra.planck import brightness_temperature, planck_slope

# In cm⁻¹. Nodes stay near their channel, so that surfaces and clouds look the same to both.
_NEW_NODE_REACH = 1.5
_SHARED_NODE_REACH = 20.0
_POINTS_IN_CACHE = 1024


def train_stretch(
    spectroscopy: Spectroscopy,
    channel: Integers,
    training: Sequence[Scene],
    testing: Sequence[Scene],
    tolerance: float,
) -> FastModel:
    """Training spectra come from the full table; test spectra straight from the lines."""
    grid = spectroscopy.grid_for(channel)
    wettest = max(training, key=lambda scene: scene.atmosphere.column("h2o").sum())
    table = tabulate(spectroscopy, grid, wettest.atmosphere)
    monochromatic = _monochromatic(table, grid, training)
    truth = np.array([grid.convolve(spectrum, channel) for spectrum in monochromatic])
    weights = _weights(grid, channel, monochromatic, truth, tolerance)
    node = np.unique(weights.indices)
    nil, test_error = np.zeros((2, len(channel)))
    model = FastModel(
        channel,
        weights[:, node],
        table.select(node),
        Calibration(np.ones(len(channel), bool), nil, nil),
        TrainingRange.of(training),
        test_error,
    )
    exact = LineByLineModel(spectroscopy)
    error = [
        brightness_temperature(model.wavenumber, model.radiance(scene))
        - brightness_temperature(model.wavenumber, exact.radiance(scene, channel))
        for scene in testing
    ]
    test_error[:] = np.sqrt(np.mean(np.square(error), axis=0))
    return model


def _monochromatic(table: AbsorptionTable, grid: Grid, scenes: Sequence[Scene]) -> Floats:
    radiance = np.empty((len(scenes), grid.count), np.float32)
    paths = list(map(path_of, scenes))
    for start in range(0, grid.count, _POINTS_IN_CACHE):
        points = np.arange(start, min(start + _POINTS_IN_CACHE, grid.count))
        part = TiledTable(table.select(points))
        for row, (scene, path) in enumerate(zip(scenes, paths, strict=True)):
            radiance[row, points] = part.sweep(scene, path=path)[: len(points), 0]
    return radiance


def _weights(
    grid: Grid, channel: Integers, monochromatic: Floats, truth: Floats, tolerance: float
) -> csr_array:
    by_node = np.ascontiguousarray(monochromatic.T)
    in_use = np.zeros(grid.count, bool)
    rows: dict[int, tuple[Integers, Floats]] = {}
    # The second round lets early channels share the nodes that later ones brought in.
    for row in [*range(len(channel)), *range(len(channel))]:
        rows.pop(row, None)
        in_use[:] = False
        for node, _ in rows.values():
            in_use[node] = True
        wavenumber = channel_wavenumber(channel[row : row + 1])
        distance = np.abs(grid.wavenumber - wavenumber)
        near = np.flatnonzero(distance < np.where(in_use, _SHARED_NODE_REACH, _NEW_NODE_REACH))
        per_radiance = 1 / planck_slope(
            wavenumber, brightness_temperature(wavenumber, truth[:, row])
        )
        chosen, weight = choose_nodes(
            by_node[near] * per_radiance, truth[:, row] * per_radiance, in_use[near], tolerance
        )
        rows[row] = near[chosen], weight
    nodes, weights = zip(*(rows[row] for row in range(len(channel))), strict=True)
    first_term = np.cumsum([0, *map(len, nodes)])
    return csr_array(
        (np.concatenate(weights).astype(np.float32), np.concatenate(nodes), first_term),
        shape=(len(channel), grid.count),
    )
