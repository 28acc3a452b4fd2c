"""The channel mask, the correction and the model error, from spectra that other models computed.

Where another model differs from ours, some absorber's optical depth is put right. A few spectra
cannot say which, so the difference is shared out by how much each absorber shows in that channel
and how poorly it is known: the most probable estimate of Rodgers (2000), section 4.1.
"""

import json
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.linalg import block_diag

from sondeval.arrays import Booleans, Floats
from sondeval.radiance.absorbers import ABSORBERS
from sondeval.radiance.correction.calibration import Calibration
from sondeval.radiance.fast.model import FastModel
from sondeval.radiance.training.references import Reference
from sondeval.spectra.planck import brightness_temperature, planck, planck_slope

#: How wrong an absorber's optical depth may be, by the start of its name: in one channel by
#: itself, and over a stretch of the spectrum.
_SPREAD = {
    "foreign_continuum": (0.0, 0.1),
    "self_continuum": (0.0, 0.08),
    "water_lines": (0.04, 0.01),
    "co2": (0.08, 0.08),
    "ozone": (0.2, 0.2),
    "n2o": (0.05, 0.03),
    "ch4": (0.12, 0.1),
    "hno3": (0.2, 0.2),
    "halocarbons": (0.1, 0.2),
    "unlisted_ozone": (0.005, 0.01),
    "unlisted_hno3": (0.05, 0.05),
    "unlisted_mixed": (0.002, 0.001),
}
#: In cm⁻¹: ozone's weak bands and rarer isotopologues, and nitric acid's band at 7.5 µm.
_ONLY_WITHIN = {"unlisted_ozone": ((960, 1220), (1660, 2000)), "unlisted_hno3": ((1275, 1360),)}
#: In cm⁻¹: a smooth factor is linear between knots this far apart, and alike over that length.
_KNOT_STEP, _SMOOTH_LENGTH = 40.0, 150.0
#: In K: a reference's own error, which all spectra of its model share, and what they do not.
_SHARED_ERROR, _OWN_ERROR = 0.08, 0.08
#: Models reflect the sky in different ways, which is no matter of absorption.
_REFLECTION_DOUBT = 0.5
#: In K. A channel is not trusted if it needs more, if a reference is left further off, or if two
#: references lie further apart. The last takes out the lines of HDO, whose share of water varies.
_LARGEST_CORRECTION, _LARGEST_LEFT, _FURTHEST_APART = 1.5, 0.4, 0.7
#: So few scenes fix the correction that this share of it counts as an error.
_CORRECTION_DOUBT = 0.3


def _least_model_error(wavenumber: Floats) -> Floats:
    """In K, by how far the references lie from each other.

    Mixing in CO₂'s P and R branches is left out, and the lines of ozone and methane are derived.
    The models agree better in the water band, but real spectra show the errors that they share.
    """
    edges, kelvin = (800, 980, 1080, 1190, 1360), (0.3, 0.2, 0.5, 0.3, 0.4, 0.3)
    return np.array(kelvin)[np.digitize(wavenumber, edges)]


def uncalibrated(wavenumber: Floats) -> Calibration:
    return Calibration(
        np.ones(len(wavenumber), bool), np.zeros(len(wavenumber)), _least_model_error(wavenumber)
    )


def reference_minus_model(
    model: FastModel, reference: Reference, *, corrected: bool = False
) -> Floats:
    """In K; NaN in channels that the reference lacks."""
    theirs = np.full(len(model.channel), np.nan)
    _, here, there = np.intersect1d(model.channel, reference.channel, return_indices=True)
    theirs[here] = reference.radiance[there]
    ours = (model.corrected_radiance if corrected else model.radiance)(reference.scene)
    return brightness_temperature(model.wavenumber, theirs) - brightness_temperature(
        model.wavenumber, ours
    )


def calibrated(model: FastModel, references: Sequence[Reference]) -> FastModel:
    """A channel's error joins a floor, part of its correction, and what the references leave."""
    difference = np.array([reference_minus_model(model, one) for one in references]).T
    covered = np.isfinite(difference)
    difference = np.nan_to_num(difference)
    responses = np.stack([_responses_k(model, one) for one in references], axis=1)
    response, reflected = np.split(responses * covered[:, :, None], [len(ABSORBERS)], axis=2)
    makers = np.array([one.model for one in references])
    own = _SHARED_ERROR**2 * (makers[:, None] == makers) + _OWN_ERROR**2 * np.eye(len(makers))
    own = own * np.where(np.eye(len(makers)), 1, covered[:, :, None] & covered[:, None])
    of_makers = _REFLECTION_DOUBT * reflected * (makers[:, None] == np.unique(makers))
    absorption = _fitted(model.wavenumber, difference, response, own, of_makers)

    correction = np.einsum("cra,ca->cr", response, absorption)
    left, count = difference - correction, np.maximum(covered.sum(axis=1), 1)
    variance = ((_CORRECTION_DOUBT * correction) ** 2 + left**2).sum(axis=1) / count
    calibration = Calibration(
        usable=covered.any(axis=1)
        & (np.abs(correction).max(axis=1) <= _LARGEST_CORRECTION)
        & (np.abs(left).max(axis=1) <= _LARGEST_LEFT)
        & (np.ma.ptp(np.ma.array(difference, mask=~covered), axis=1).filled(0) <= _FURTHEST_APART),
        bias=np.zeros(len(left)),
        model_error=np.sqrt(_least_model_error(model.wavenumber) ** 2 + variance),
        absorption=absorption.astype(np.float32),
    )
    sources = json.dumps({reference.name: reference.sha256 for reference in references})
    return replace(
        model, calibration=calibration, provenance={**model.provenance, "references": sources}
    )


def _responses_k(model: FastModel, reference: Reference) -> Floats:
    """To each absorber, and last the sky's radiance that the surface reflects."""
    scene, wavenumber = reference.scene, model.wavenumber
    found, emissivity = model.response(scene), scene.emissivity.at(wavenumber)
    assert found.absorbers is not None
    assert found.emissivity is not None
    skin = scene.skin_temperature
    emitted = found.skin_temperature * planck(wavenumber, skin) / planck_slope(wavenumber, skin)
    reflected = (1 - emissivity) * (emitted / np.maximum(emissivity, 1e-6) - found.emissivity)
    per_kelvin = planck_slope(wavenumber, brightness_temperature(wavenumber, found.radiance))
    return np.column_stack([found.absorbers, reflected]) / per_kelvin[:, None]


def _fitted(
    wavenumber: Floats, difference: Floats, response: Floats, own: Floats, of_makers: Floats
) -> Floats:
    """As (channel, absorber), from (channel, reference) and (channel, reference, absorber).

    ``own`` is each channel's covariance of the references' errors, and ``of_makers`` has the
    patterns of their errors across the channels.
    The smooth factors come first, from all channels together. Each channel's own take what is left.
    """
    members = np.array([np.char.startswith(ABSORBERS, start) for start in _SPREAD], float)
    reach = np.array([_reach(wavenumber, start) for start in _SPREAD]).T
    by_channel, smooth = np.array(list(_SPREAD.values())).T
    grouped = response @ members.T * reach[:, None]
    gain = (grouped * by_channel**2).swapaxes(1, 2)
    weight = np.linalg.inv(grouped @ gain + own)

    knots = np.arange(wavenumber[0], wavenumber[-1] + 2 * _KNOT_STEP, _KNOT_STEP)
    hats = np.array([np.interp(wavenumber, knots, hat) for hat in np.eye(len(knots))]).T
    design = (grouped[..., None] * hats[:, None, None]).reshape(*difference.shape, -1)
    design = np.concatenate([design, of_makers], axis=2)
    weighted = (weight @ design).reshape(-1, design.shape[2])
    alike = np.exp(-np.abs(np.subtract.outer(knots, knots)) / _SMOOTH_LENGTH)
    precision = block_diag(
        np.kron(np.diag(smooth**-2), np.linalg.inv(alike)), np.eye(of_makers.shape[2])
    )
    curvature = weighted.T @ design.reshape(weighted.shape) + precision
    factors = np.linalg.solve(curvature, weighted.T @ difference.ravel())
    own_factors = (gain @ weight @ (difference - design @ factors)[:, :, None])[:, :, 0]
    return (
        (own_factors + hats @ factors[: -of_makers.shape[2]].reshape(len(smooth), -1).T)
        * reach
        @ members
    )


def _reach(wavenumber: Floats, name: str) -> Booleans:
    bands = _ONLY_WITHIN.get(name, ((0, np.inf),))
    return np.any([(wavenumber >= low) & (wavenumber <= high) for low, high in bands], axis=0)
