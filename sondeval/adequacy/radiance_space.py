"""Observed minus calculated radiances (Calbet 2016, section 3.1)."""

from dataclasses import dataclass, replace

import numpy as np

from sondeval.adequacy.channel_bias import with_channel_bias
from sondeval.adequacy.cloud_fit import candidate_layers
from sondeval.adequacy.policy import Policy
from sondeval.adequacy.result import RadianceEvidence
from sondeval.adequacy.spectroscopy_fit import error_patterns
from sondeval.arrays import Booleans, Floats, Integers
from sondeval.profiles.completion import CompletedProfile
from sondeval.radiance.forward_model import ForwardModel, Jacobians
from sondeval.radiance.scene import Scene
from sondeval.spectra.bands import in_band
from sondeval.spectra.planck import brightness_temperature, planck, planck_slope

_SKIN_RANGE = (120.0, 400.0)
#: The skin is fitted where the surface shows at least this share of its best.
_CLEAREST = 0.8
_CERTAIN_K = 0.1


@dataclass(frozen=True, eq=False)
class Measurement:
    """On the model's channels; ``observed`` is NaN where the spectrum has no valid radiance."""

    model: ForwardModel
    observed: Floats
    noise: Floats


@dataclass(frozen=True, eq=False)
class Comparison:
    """``jacobians`` are of the channels in the evidence, with a cloud in ``cloud_layers``.

    ``patterns`` are those of :func:`spectroscopy_fit.error_patterns` that the policy discounts.
    """

    evidence: RadianceEvidence
    jacobians: Jacobians
    cloud_layers: list[int]
    patterns: Floats


def compare(
    measurement: Measurement, scene: Scene, profile: CompletedProfile, policy: Policy
) -> Comparison:
    model = measurement.model
    skin, clear = fit_skin(measurement, scene, policy)
    scene = replace(scene, skin_temperature=skin)
    cloud_layers = candidate_layers(profile, skin)
    jacobians = model.jacobians(scene, cloud_layers, spectroscopy=policy.discount_spectroscopy)
    calculated = jacobians.radiance
    if policy.correct_bias:
        calculated = model.calibration.corrected(model.wavenumber, calculated)
    calculated = with_channel_bias(policy.channel_bias_k, model.channel, calculated)
    per_kelvin = planck_slope(
        model.wavenumber, brightness_temperature(model.wavenumber, calculated), calculated
    )
    unmeasured = np.hypot(
        _unmeasured_effect(jacobians, profile, policy), model.trace_gas_error(scene)
    )
    used = np.isfinite(measurement.observed)
    used &= unmeasured <= policy.largest_unmeasured_effect_k * per_kelvin
    model_error = model.calibration.model_error * per_kelvin
    expected = np.sqrt(measurement.noise**2 + model_error**2 + unmeasured**2)[used]

    patterns: Floats = np.empty((len(calculated), 0))
    if policy.discount_spectroscopy:
        bias = calculated - jacobians.radiance
        patterns = error_patterns(jacobians, bias, np.isin(model.channel, clear))

    nil = np.zeros(len(expected))
    evidence = RadianceEvidence(
        channel=model.channel[used],
        observed=measurement.observed[used],
        calculated=calculated[used],
        noise=measurement.noise[used],
        expected_error=expected,
        spectroscopy_share=nil,
        residual_size=nil,
        skin_temperature=skin,
    )
    evidence = with_residual_size(evidence, nil, policy)
    return Comparison(evidence, jacobians.select(used), cloud_layers, patterns[used])


def with_residual_size(
    evidence: RadianceEvidence, spectroscopy_share: Floats, policy: Policy
) -> RadianceEvidence:
    """Δy, the moving RMS of what is left of OBS − CALC."""
    scale = evidence.expected_error if policy.average == "weighted" else 1.0
    left = (evidence.residual - spectroscopy_share) / scale
    size = scale * moving_rms(evidence.channel, left, policy.average_channels)
    return replace(evidence, spectroscopy_share=spectroscopy_share, residual_size=size)


def fit_skin(measurement: Measurement, scene: Scene, policy: Policy) -> tuple[float, Integers]:
    """The skin by least squares, with nothing else adjusted, and the clear channels that gave it.

    A radiance is linear in the skin's Planck radiance, so one forward call serves every step.
    """
    window = in_band(measurement.model.wavenumber, "window") & np.isfinite(measurement.observed)
    model = measurement.model.select(measurement.model.channel[window])
    (radiance, by_skin), wavenumber = model.surface_terms(scene), model.wavenumber
    observed = measurement.observed[window]

    skin = scene.skin_temperature
    transmitted = by_skin / planck_slope(wavenumber, skin)
    from_air = radiance - transmitted * planck(wavenumber, skin)
    # Ozone's band is as clear as any in places, but its amount is not known well enough.
    certain = model.trace_gas_error(scene) <= _CERTAIN_K * planck_slope(wavenumber, skin)
    clarity = transmitted * certain if certain.any() else transmitted
    clear = clarity >= _CLEAREST * clarity.max()
    for _ in range(20):
        slope = (transmitted * planck_slope(wavenumber, skin))[clear]
        calculated: Floats = from_air + transmitted * planck(wavenumber, skin)
        if policy.correct_bias:
            calculated = model.calibration.corrected(wavenumber, calculated)
        calculated = with_channel_bias(policy.channel_bias_k, model.channel, calculated)
        misfit = (observed - calculated)[clear]
        step = slope @ misfit / (slope @ slope)
        skin = float(np.clip(skin + np.clip(step, -30, 30), *_SKIN_RANGE))
        if abs(step) < 1e-4:
            break
    return skin, model.channel[clear]


def moving_rms(channel: Integers, values: Floats, width: int) -> Floats:
    """The RMS within ``width`` IASI channels about each one.

    The width counts all of IASI's channels, used or not. So it spans the same wavenumbers in a
    subset as in a full spectrum, and the default never reaches across the ozone band.
    """
    first = np.searchsorted(channel, channel - width // 2, side="left")
    last = np.searchsorted(channel, channel + width // 2, side="right")
    total = np.append(0, np.cumsum(values**2))
    return np.sqrt((total[last] - total[first]) / (last - first))


def _unmeasured_effect(jacobians: Jacobians, profile: CompletedProfile, policy: Policy) -> Floats:
    """The radiance at stake if all the topped-up layers are wrong together."""

    def response(jacobian: Floats, measured: Booleans) -> Floats:
        return np.asarray(np.abs(jacobian) @ (~measured).astype(jacobian.dtype), float)

    return np.hypot(
        policy.unmeasured_temperature_k
        * response(jacobians.temperature, profile.temperature_measured),
        policy.unmeasured_humidity
        * response(jacobians.log_water_vapour, profile.humidity_measured),
    )
