"""Simulated spectra: what a sounder would see of a known atmosphere."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from sondeval.errors import InputError
from sondeval.progress import Progress, no_progress
from sondeval.radiance.fast.coefficient_file import load_fast_model
from sondeval.radiance.fast.model import FastModel
from sondeval.radiance.instrument import Noise, shipped_noise
from sondeval.radiance.scene import Scene
from sondeval.spectra.bands import in_ozone_band
from sondeval.spectra.instruments import IASI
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
    """The usable channels of ``model`` and its ozone band, computed by it or by ``line_by_line``.

    ``with_bias`` adds the model's correction, which brings either nearer to a real spectrum.
    """
    model = model or load_fast_model()
    model = model.select(model.channel[model.calibration.usable | in_ozone_band(model.wavenumber)])
    response, instrument = model.response(scene), model.instrument
    if line_by_line:
        if instrument != IASI:
            raise InputError("the line-by-line model gives IASI's channels only")
        response = replace(response, radiance=line_by_line.radiance(scene, model.channel, progress))
    radiance = (
        model.calibration.corrected(model.wavenumber, response) if with_bias else response.radiance
    )
    if noise_seed is not None:
        random = np.random.default_rng(noise_seed)
        radiance = radiance + (noise or shipped_noise(instrument)).sample(
            model.channel, random, instrument
        )
    platform = f"simulated {instrument.name}"
    return Spectrum(view, model.channel, radiance, platform, simulated=True, instrument=instrument)
