"""The channel mask, bias and model error, from spectra that other models computed."""

import json
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sondeval.arrays import Floats
from sondeval.radiance.fast.model import FastModel
from sondeval.radiance.forward_model import BIAS_DOUBT, Calibration
from sondeval.radiance.training.references import Reference
from sondeval.spectra.planck import brightness_temperature


def least_model_error(wavenumber: Floats) -> Floats:
    """In K. Line mixing is left out, which tells in the CO₂ band."""
    return np.where(wavenumber < 800, 0.6, 0.2)


def _largest_difference(wavenumber: Floats) -> Floats:
    """In K. The window's limit leaves room for the 0.5 K by which continuum versions differ."""
    return np.select([wavenumber < 800, wavenumber < 1300], [1.2, 0.8], 0.5)


def uncalibrated(wavenumber: Floats) -> Calibration:
    return Calibration(
        np.ones(len(wavenumber), bool), np.zeros(len(wavenumber)), least_model_error(wavenumber)
    )


def reference_minus_model(model: FastModel, reference: Reference) -> Floats:
    """In K, before any bias correction; NaN in channels that the reference lacks."""
    theirs = np.full(len(model.channel), np.nan)
    _, here, there = np.intersect1d(model.channel, reference.channel, return_indices=True)
    theirs[here] = reference.radiance[there]
    ours = model.radiance(reference.scene)
    return brightness_temperature(model.wavenumber, theirs) - brightness_temperature(
        model.wavenumber, ours
    )


def calibrated(model: FastModel, references: Sequence[Reference]) -> FastModel:
    """Each other model has one vote, however many spectra it gave.

    A channel is usable where some reference covers it and none differs by much. Its error joins a
    floor, part of the bias, and the scatter of the models about the bias.
    """
    by_model = defaultdict(list)
    for reference in references:
        by_model[reference.model].append(reference_minus_model(model, reference))
    votes = np.ma.array([np.ma.masked_invalid(rows).mean(axis=0) for rows in by_model.values()])
    bias, scatter = votes.mean(axis=0).filled(0), votes.std(axis=0).filled(0)
    worst = np.abs(votes).max(axis=0).filled(np.inf)
    floor = least_model_error(model.wavenumber)
    calibration = Calibration(
        usable=worst <= _largest_difference(model.wavenumber),
        bias=bias,
        model_error=np.sqrt(floor**2 + (BIAS_DOUBT * bias) ** 2 + scatter**2),
    )
    sources = json.dumps({reference.name: reference.sha256 for reference in references})
    return replace(
        model, calibration=calibration, provenance={**model.provenance, "references": sources}
    )
