"""The reference forward model: every line, in every layer, on a grid that resolves it."""

import numpy as np

from sondeval.arrays import Floats, Integers
from sondeval.progress import Progress, no_progress
from sondeval.radiance.scene import Scene
from sondeval.radiance.spectroscopy.database import Spectroscopy
from sondeval.radiance.spectroscopy.grid import Grid
from sondeval.radiance.transfer import top_radiance

# A stretch is computed whole, margins and all: these bound the waste and the memory.
_WIDEST_GAP = 160
_LONGEST_STRETCH = 1400
_POINTS_IN_CACHE = 4096


class LineByLineModel:
    def __init__(self, spectroscopy: Spectroscopy) -> None:
        self.spectroscopy = spectroscopy

    def radiance(self, scene: Scene, channel: Integers, progress: Progress = no_progress) -> Floats:
        """The radiance of ascending IASI channels, with no bias correction."""
        stretches = split_channels(channel, _LONGEST_STRETCH)
        parts = []
        for done, stretch in enumerate(stretches):
            progress(done, len(stretches))
            grid = self.spectroscopy.grid_for(stretch)
            parts.append(grid.convolve(self._monochromatic(scene, grid), stretch))
        progress(len(stretches), len(stretches))
        return np.concatenate(parts)

    def _monochromatic(self, scene: Scene, grid: Grid) -> Floats:
        air = scene.atmosphere
        columns = {gas: air.column(gas) * scene.secant for gas in self.spectroscopy.gases(grid)}
        depth = np.zeros((len(air.pressure), grid.count), np.float32)
        states = zip(air.pressure, air.temperature, air.water_vapour, strict=True)
        for layer, state in enumerate(states):
            for gas, column in columns.items():
                depth[layer] += column[layer] * self.spectroscopy.cross_section(gas, grid, *state)
        wavenumber = grid.wavenumber.astype(np.float32)
        return np.concatenate(
            [top_radiance(scene, wavenumber[part], depth[:, part]) for part in cache_blocks(grid)]
        )


def cache_blocks(grid: Grid) -> list[slice]:
    """Pieces of a grid whose arrays fit the processor's cache."""
    return [slice(at, at + _POINTS_IN_CACHE) for at in range(0, grid.count, _POINTS_IN_CACHE)]


def split_channels(channel: Integers, longest: int) -> list[Integers]:
    """Split ascending channels at wide gaps, then into stretches of at most ``longest``."""
    stretches = []
    for run in np.split(channel, np.flatnonzero(np.diff(channel) > _WIDEST_GAP) + 1):
        span = run[-1] - run[0] + 1
        piece = (run - run[0]) * -(-span // longest) // span
        stretches += np.split(run, np.flatnonzero(np.diff(piece)) + 1)
    return stretches
