"""The test from end to end."""

from dataclasses import replace

import numpy as np

from sondeval.adequacy import preconditions, radiance_space, rivals, state_space, verdict
from sondeval.adequacy.policy import Policy
from sondeval.adequacy.products import Products
from sondeval.adequacy.result import Assessment, Decision, Reason, StateEvidence
from sondeval.arrays import Booleans, Floats
from sondeval.estimation import StateLayout
from sondeval.profiles.clouds import cloud_warning
from sondeval.profiles.completion import complete
from sondeval.profiles.sounding import Sounding
from sondeval.radiance.fast.coefficient_file import load_fast_model
from sondeval.radiance.fast.model import FastModel
from sondeval.radiance.forward_model import ForwardModel
from sondeval.radiance.instrument import Noise, shipped_noise
from sondeval.radiance.scene import Scene
from sondeval.radiance.surface import Emissivity, footprint_emissivity
from sondeval.spectra.apodisation import apodised
from sondeval.spectra.observations import Spectrum, View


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

    The model and the noise default to those shipped, the emissivity to the footprint's surface. It
    does not check that the two are near each other.
    """
    policy, spectrum, view = policy or Policy(), apodised(spectrum), spectrum.view
    model = (model or load_fast_model()).seen_by(spectrum.instrument)
    noise = noise or shipped_noise(spectrum.instrument)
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
        instrument=spectrum.instrument,
    )

    measurement, faults = _measurement(spectrum, model, noise, policy)
    faults = [*preconditions.profile_faults(profile, policy), *faults]
    if not faults and (breach := model.breach(scene)):
        faults = [
            Reason("outside_training_range", f"The fast model is not trained for this: {breach}.")
        ]
    if faults:
        return replace(result, reasons=tuple(faults))

    tried = rivals.cloud_layers(profile)
    comparison = radiance_space.compare(
        measurement, scene, profile, view.land_fraction, tried, policy
    )
    radiances = comparison.evidence
    skin, air = radiances.skin_temperature, profile.surface_air_temperature
    warnings = result.warnings + model.warnings(replace(scene, skin_temperature=skin))
    radiances = radiance_space.with_residual_size(radiances, radiances.spectroscopy_share, policy)
    result = replace(result, radiances=radiances, warnings=warnings)
    faults = list(preconditions.channel_faults(radiances.wavenumber, policy))
    if skin - air > policy.warmest_skin_k:
        message = f"The fitted skin temperature is {skin - air:.0f} K above the air at the ground."
        faults.append(Reason("implausible_skin", message))
    if faults:
        return replace(result, reasons=tuple(faults))

    result = _weighed(result, comparison, view, _response(measurement.model, scene, comparison))
    decision, reasons = verdict.decide(result, view, of_cloud)
    return replace(result, decision=decision, reasons=reasons)


def _response(
    model: ForwardModel, scene: Scene, comparison: radiance_space.Comparison
) -> rivals.Response | None:
    """None for supplied radiances, which are of one profile only."""
    if not isinstance(model, FastModel):
        return None

    def change(of_profile: Floats, of_skin: float) -> Floats:
        air, (warming, moistening) = scene.atmosphere, of_profile.reshape(2, -1)
        air = replace(
            air,
            temperature=air.temperature + warming,
            water_vapour=air.water_vapour * np.exp(moistening),
        )
        changed = replace(
            scene, atmosphere=air, skin_temperature=comparison.evidence.skin_temperature + of_skin
        )
        return (model.radiance(changed) - comparison.jacobians.radiance)[comparison.used]

    return change


def _weighed(
    result: Assessment,
    comparison: radiance_space.Comparison,
    view: View,
    response: rivals.Response | None,
) -> Assessment:
    """With Calbet's errors of the profile, and the evidence for each explanation."""
    profile, policy, doubts = result.profile, result.policy, comparison.doubts
    air, skin = profile.atmosphere, comparison.evidence.skin_temperature
    cloud_temperature = air.temperature[rivals.cloud_layers(profile)]
    products = Products.of(comparison, rivals.usual_skin(view, profile), cloud_temperature)
    projection = state_space.project(comparison, products, policy)
    found = rivals.weigh(products, profile, view, skin, response)

    def evidence(part: slice, measured: Booleans, top: float) -> StateEvidence:
        return StateEvidence(
            projection.adequacy_error[part],
            projection.retrieval_error[part],
            found.difference[part],
            measured & (air.pressure >= min(top, air.pressure[measured][-1])),
            found.uncertainty[part],
        )

    layout = StateLayout(len(air.pressure))
    of_model = doubts.relative_errors(projection.amounts, "spectroscopy")
    return replace(
        result,
        radiances=projection.radiances,
        temperature=evidence(
            layout.temperature, profile.temperature_measured, policy.temperature_top_hpa
        ),
        humidity=evidence(
            layout.log_water_vapour, profile.humidity_measured, policy.humidity_top_hpa
        ),
        cloud_tops=found.cloud_tops,
        explanations=found.evidence,
        spectroscopy_fit=of_model if policy.discount_spectroscopy else {},
        trace_gas_fit=doubts.relative_errors(projection.amounts, "gas"),
    )


def _measurement(
    spectrum: Spectrum, model: ForwardModel, noise: Noise, policy: Policy
) -> tuple[radiance_space.Measurement, list[Reason]]:
    """The spectrum on the channels that the model has, and what is wrong with it."""
    model = model.select(spectrum.channel)
    observed = spectrum.radiance[np.searchsorted(spectrum.channel, model.channel)].astype(float)
    sigma = noise.standard_deviation(model.channel, model.instrument)
    impossible = preconditions.impossible_radiances(model.wavenumber, observed, sigma)
    observed[impossible] = np.nan
    measurement = radiance_space.Measurement(model, observed, sigma)
    faults = list(preconditions.spectrum_faults(spectrum, impossible)) or list(
        preconditions.channel_faults(model.wavenumber[measurement.trusted(policy)], policy)
    )
    return measurement, faults
