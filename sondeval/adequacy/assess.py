"""The test from end to end."""

from dataclasses import replace

import numpy as np

from sondeval.adequacy import cloud, explanation, preconditions, radiance_space, state_space
from sondeval.adequacy.policy import Policy
from sondeval.adequacy.result import Assessment, Decision, Reason
from sondeval.profiles.clouds import cloud_warning
from sondeval.profiles.completion import complete
from sondeval.profiles.sounding import Sounding
from sondeval.radiance.fast.coefficient_file import load_fast_model
from sondeval.radiance.forward_model import ForwardModel
from sondeval.radiance.instrument import Noise, shipped_noise
from sondeval.radiance.scene import Scene
from sondeval.radiance.surface import Emissivity, footprint_emissivity
from sondeval.spectra.observations import Spectrum


def assess(
    sounding: Sounding,
    spectrum: Spectrum,
    policy: Policy | None = None,
    *,
    model: ForwardModel | None = None,
    emissivity: Emissivity | None = None,
    noise: Noise | None = None,
) -> Assessment:
    """Decide whether ``sounding`` is good enough, and near enough, to validate ``spectrum``.

    The model and the noise default to those shipped, the emissivity to the footprint's surface.
    """
    policy, model, view = policy or Policy(), model or load_fast_model(), spectrum.view
    profile = complete(sounding, view.latitude, view.time)
    scene = Scene(
        profile.atmosphere,
        view.satellite_zenith_angle,
        profile.surface_air_temperature,
        emissivity or footprint_emissivity(view.land_fraction, view.satellite_zenith_angle),
    )
    of_cloud = cloud_warning(sounding)
    result = Assessment(
        Decision.INCONCLUSIVE,
        reasons=(),
        warnings=tuple(dict.fromkeys((*sounding.warnings, *spectrum.warnings, *of_cloud))),
        simulated=sounding.simulated or spectrum.simulated,
        policy=policy,
        coefficients_sha256=model.sha256,
        profile=profile,
    )

    measurement, faults = _measurement(spectrum, model, noise or shipped_noise(), policy)
    faults = [*preconditions.profile_faults(profile, policy), *faults]
    if not faults and (breach := model.breach(scene)):
        faults = [
            Reason("outside_training_range", f"The fast model is not trained for this: {breach}.")
        ]
    if faults:
        return replace(result, reasons=tuple(faults))

    comparison = radiance_space.compare(measurement, scene, profile, policy)
    radiances = comparison.evidence
    skin, air = radiances.skin_temperature, profile.surface_air_temperature
    warnings = result.warnings + model.warnings(replace(scene, skin_temperature=skin))
    result = replace(result, radiances=radiances, warnings=warnings)
    faults = list(preconditions.channel_faults(radiances.wavenumber, policy))
    if skin - air > policy.warmest_skin_k:
        message = f"The fitted skin temperature is {skin - air:.0f} K above the air at the ground."
        faults.append(Reason("implausible_skin", message))
    if faults:
        return replace(result, reasons=tuple(faults))

    projection = state_space.project(comparison, profile, policy)
    temperature, humidity = projection.temperature, projection.humidity
    result = replace(result, **vars(projection))
    # Under cloud the ratios describe the cloud, so they are kept but not given as reasons.
    reasons = [
        *cloud.flagged_cloud(view, policy),
        *cloud.cold_skin(view, skin, air, policy),
        *cloud.sonde_cloud(of_cloud, policy),
    ]
    within = temperature.ratio <= policy.threshold and humidity.ratio <= policy.threshold
    if within and not reasons:  # the fit takes the sonde to be sound, so it says nothing otherwise
        reasons = list(cloud.fitted_cloud(result.cloud_tops, policy))
    if reasons:
        return replace(result, decision=Decision.REJECT, reasons=tuple(reasons))
    if within:
        reason = explanation.accepted(temperature, humidity, policy.threshold)
        return replace(result, decision=Decision.ACCEPT, reasons=(reason,))
    reasons = explanation.rejected(
        profile.atmosphere.pressure, temperature, humidity, policy.threshold
    )
    return replace(result, decision=Decision.REJECT, reasons=tuple(reasons))


def _measurement(
    spectrum: Spectrum, model: ForwardModel, noise: Noise, policy: Policy
) -> tuple[radiance_space.Measurement, list[Reason]]:
    """The spectrum on the channels that the model is trusted in, and what is wrong with it."""
    model = model.select(
        model.channel[model.calibration.usable & np.isin(model.channel, spectrum.channel)]
    )
    observed = spectrum.radiance[np.searchsorted(spectrum.channel, model.channel)].astype(float)
    sigma = noise.standard_deviation(model.channel)
    impossible = preconditions.impossible_radiances(model.wavenumber, observed, sigma)
    observed[impossible] = np.nan
    faults = list(preconditions.spectrum_faults(spectrum, impossible)) or list(
        preconditions.channel_faults(model.wavenumber[np.isfinite(observed)], policy)
    )
    return radiance_space.Measurement(model, observed, sigma), faults
