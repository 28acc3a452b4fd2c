"""Widen a model's range to scenes that it was not trained on, where it proves to hold."""

import json
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sondeval.arrays import root_mean_square
from sondeval.progress import Progress, no_progress
from sondeval.radiance.fast.model import FastModel
from sondeval.radiance.line_by_line import LineByLineModel
from sondeval.radiance.scene import Scene
from sondeval.spectra.planck import brightness_temperature

_TOLERANCE = 0.1  # K RMS; half the least model error that any channel is given


def verified_colder(
    model: FastModel,
    exact: LineByLineModel,
    scenes: Sequence[Scene],
    progress: Progress = no_progress,
) -> FastModel:
    """A scene counts if the usable channels agree with the exact model. It gets no margin."""
    usable, coldest = model.select(model.usable_channels), model.training_range.coldest.copy()
    if not len(usable.channel):
        return model
    errors = []
    for done, scene in enumerate(scenes, start=1):
        radiances = usable.radiance(scene), exact.radiance(scene, usable.channel)
        fast, truth = (brightness_temperature(usable.wavenumber, each) for each in radiances)
        errors.append(round(root_mean_square(fast - truth), 4))
        if errors[-1] <= _TOLERANCE:
            air = scene.atmosphere.temperature
            coldest[: len(air)] = np.minimum(coldest[: len(air)], air)
            # Few scenes reach the lowest layers; they take the values of the lowest ground.
            if scene.atmosphere.level_pressure[-1] > 950:
                coldest[len(air) :] = np.minimum(coldest[len(air) :], air[-1])
        progress(done, len(scenes))
    return replace(
        model,
        training_range=replace(model.training_range, coldest=coldest),
        provenance={**model.provenance, "polar_night_errors_k": json.dumps(errors)},
    )
