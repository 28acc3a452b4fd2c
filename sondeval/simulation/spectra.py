"""Simulated spectra: what IASI would see of a known atmosphere."""

from typing import TYPE_CHECKING

import numpy as np

from sondeval.progress import Progress, no_progress
from sondeval.radiance.fast.coefficient_file import load_fast_model
from sondeval.radiance.fast.model import FastModel
from sondeval.radiance.instrument import Noise, shipped_noise
from sondeval.radiance.scene import Scene
from sondeval.spectra.observations import Spectrum, View

if TYPE_CHECKING:  # it brings numba, which is slow to import
    from sondeval.radiance.line_by_line import LineByLineModel


def simulate(
    scene: Scene,
    view: View,
    *,
    noise_seed: int | None = None,
    with_bias: bool = True,
    model: FastModel | None = None,
    line_by_line: "LineByLineModel | None" = None,
    noise: Noise | None = None,
    progress: Progress = no_progress,
) -> Spectrum:
    """The usable channels of ``model``, computed by it or by ``line_by_line``.

    ``with_bias`` adds the signature of the gases that both models lack, as a real spectrum has it.
    """
    model = model or load_fast_model()
    model = model.select(model.usable_channels)
    if line_by_line:
        radiance = line_by_line.radiance(scene, model.channel, progress)
    else:
        radiance = model.radiance(scene)
    if with_bias:
        radiance = model.with_bias(radiance)
    if noise_seed is not None:
        random = np.random.default_rng(noise_seed)
        radiance = radiance + (noise or shipped_noise()).sample(model.channel, random)
    return Spectrum(view, model.channel, radiance, "simulated IASI", simulated=True)
