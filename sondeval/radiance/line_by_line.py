"""The reference forward model: every line, in every layer, on a grid that resolves it."""

from collections.abc import Sequence

import numpy as np

from sondeval.arrays import Floats, Integers
from sondeval.progress import Progress, no_progress
from sondeval.radiance.scene import Scene
from sondeval.radiance.spectroscopy.database import Spectroscopy
from sondeval.radiance.spectroscopy.grid import Grid
from sondeval.radiance.transfer import top_radiance

# A stretch is computed whole, margins and all: these bound the waste and the memory.
_WIDEST_GAP = 160
_LONGEST_STRETCH = 1000
_POINTS_IN_CACHE = 4096


class LineByLineModel:
    def __init__(self, spectroscopy: Spectroscopy) -> None:
        self.spectroscopy = spectroscopy

    def radiance(self, scene: Scene, channel: Integers, progress: Progress = no_progress) -> Floats:
        """The radiance of ascending IASI channels, with no bias correction."""
        return self.radiances([scene], channel, progress)[0]

    def radiances(
        self, scenes: Sequence[Scene], channel: Integers, progress: Progress = no_progress
    ) -> Floats:
        """As (scene, channel), for scenes that differ only in their surfaces and their clouds."""
        stretches = split_channels(channel, _LONGEST_STRETCH)
        parts = []
        for done, stretch in enumerate(stretches):
            progress(done, len(stretches))
            grid = self.spectroscopy.grid_for(stretch)
            depth = self._slant_depth(scenes[0], grid)
            parts.append([grid.convolve(_spectrum(one, grid, depth), stretch) for one in scenes])
        progress(len(stretches), len(stretches))
        return np.hstack(parts)

    def _slant_depth(self, scene: Scene, grid: Grid) -> Floats:
        air = scene.atmosphere
        columns = {gas: air.column(gas) * scene.secant for gas in self.spectroscopy.gases(grid)}
        depth = np.zeros((len(air.pressure), grid.count), np.float32)
        states = zip(air.pressure, air.temperature, air.water_vapour, strict=True)
        for layer, state in enumerate(states):
            for gas, column in columns.items():
                depth[layer] += column[layer] * self.spectroscopy.cross_section(gas, grid, *state)
        return depth


def _spectrum(scene: Scene, grid: Grid, depth: Floats) -> Floats:
    wavenumber = grid.wavenumber.astype(np.float32)
    parts = [slice(at, at + _POINTS_IN_CACHE) for at in range(0, grid.count, _POINTS_IN_CACHE)]
    return np.concatenate([top_radiance(scene, wavenumber[part], depth[:, part]) for part in parts])


def split_channels(channel: Integers, longest: int) -> list[Integers]:
    """Split ascending channels at wide gaps, then into stretches of at most ``longest``."""
    stretches = []
    for run in np.split(channel, np.flatnonzero(np.diff(channel) > _WIDEST_GAP) + 1):
        span = run[-1] - run[0] + 1
        piece = (run - run[0]) * -(-span // longest) // span
        stretches += np.split(run, np.flatnonzero(np.diff(piece)) + 1)
    return stretches
