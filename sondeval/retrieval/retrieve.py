"""The retrieval from end to end."""

from dataclasses import replace

import numpy as np

from sondeval.adequacy.policy import Policy
from sondeval.adequacy.preconditions import impossible_radiances, spectrum_faults
from sondeval.arrays import Floats
from sondeval.errors import InputError
from sondeval.estimation import MeasurementError
from sondeval.profiles.atmosphere import Atmosphere
from sondeval.profiles.completion import complete
from sondeval.profiles.quality.plausibility import screened
from sondeval.profiles.sounding import Sounding
from sondeval.profiles.trace_gases import trace_gases
from sondeval.radiance.correction.doubts import Doubts
from sondeval.radiance.fast.coefficient_file import load_fast_model
from sondeval.radiance.fast.model import FastModel
from sondeval.radiance.instrument import Noise, shipped_noise
from sondeval.radiance.scene import Scene
from sondeval.radiance.surface import Emissivity, footprint_emissivity
from sondeval.retrieval import prior as priors
from sondeval.retrieval.iteration import Problem, minimise
from sondeval.retrieval.result import Estimate, Retrieval
from sondeval.spectra.apodisation import apodised
from sondeval.spectra.bands import in_ozone_band
from sondeval.spectra.observations import Spectrum, View
from sondeval.spectra.planck import brightness_temperature, planck, planck_slope

#: The wavenumbers that each set-up may use.
SETUPS = {"calbet": (645.0, 2000.0), "musica": (1190.0, 1400.0)}
SURFACE_PRESSURES = (400.0, 1100.0)

_SEA_LEVEL = 1013.25
_FEWEST_CHANNELS = 30
_COLDEST_SCENE = 180.0  # K; a lower radiance is noise
#: χ² by channel; residuals are then half as large again as Sε allows.
_WORST_MISFIT = 2.25
#: The prior's term of the cost, by degree of freedom; the state is then 3σ out in each.
_WORST_DEPARTURE = 9.0
#: K below the zone's mean. A high overcast fits well as a cold ground, so nothing else tells it.
_DEEPEST_CHILL_TROPICS, _DEEPEST_CHILL = 25.0, 45.0


def retrieve(
    spectrum: Spectrum,
    first_guess: Sounding | None = None,
    *,
    model: FastModel | None = None,
    emissivity: Emissivity | None = None,
    noise: Noise | None = None,
    surface_pressure: float | None = None,
    setup: str = "calbet",
) -> Retrieval:
    """Estimate temperature, ln q and the skin temperature under a clear sky.

    In the set-up ``calbet`` the prior is a climatology, and ``first_guess`` only starts the
    iteration. In ``musica`` it is also the prior temperature. ``surface_pressure`` (hPa) defaults
    to the first guess's, else to sea level. It does not raise for a cloudy, thin or out-of-range
    spectrum.
    """
    _check_arguments(first_guess, surface_pressure, setup)
    spectrum, view = apodised(spectrum), spectrum.view
    model = (model or load_fast_model()).seen_by(spectrum.instrument)
    warnings = spectrum.warnings
    if surface_pressure is None and first_guess is None and view.land_fraction != 0:
        warnings += ("No surface pressure was given, so the ground is taken to be at sea level.",)
    simulated = spectrum.simulated or bool(
        setup == "musica" and first_guess and first_guess.simulated
    )
    failed = Retrieval(False, 0, "", setup, simulated, model.sha256, warnings)

    noise = noise or shipped_noise(model.instrument)
    model, observed, fault = _usable(spectrum, model, noise, SETUPS[setup])
    if fault := fault or _unsuitable(view, model):
        return replace(failed, reason=fault)

    air = _starting_air(view, first_guess, surface_pressure)
    if setup == "calbet" and first_guess and first_guess.ozone is None:
        air = replace(air, gases=trace_gases(len(air.pressure), view.latitude, view.time))
    scene = Scene(
        air,
        view.satellite_zenith_angle,
        float(air.temperature[-1]),
        emissivity or footprint_emissivity(view.land_fraction, view.satellite_zenith_angle),
    )
    if setup == "musica":
        prior = priors.musica_prior(air)
    else:
        prior = priors.climatological_prior(view, float(air.level_pressure[-1]))
    problem = Problem(
        model,
        scene,
        observed,
        _error(model, priors.with_state(scene, prior.state), view, observed, noise),
        prior,
    )
    point, iterations, settled = minimise(problem, priors.state_of(air, scene.skin_temperature))
    estimate = Estimate(problem, point)
    reason = _failure(estimate, iterations, settled)
    result = replace(
        failed, converged=not reason, iterations=iterations, reason=reason, estimate=estimate
    )
    if result.profile and not (checked := screened(result.profile)).usable:
        return replace(result, converged=False, reason=" ".join(checked.flags))
    return result


def _check_arguments(first_guess: Sounding | None, surface: float | None, setup: str) -> None:
    if setup not in SETUPS:
        raise InputError(f"there is no set-up named {setup!r}; use {' or '.join(SETUPS)}")
    if setup == "musica" and first_guess is None:
        raise InputError("the musica set-up needs a first guess, whose temperature it keeps near")
    if surface is None and first_guess is not None:
        surface = float(first_guess.pressure[-1])
    low, high = SURFACE_PRESSURES
    if surface is not None and not low <= surface <= high:
        raise InputError(
            f"the ground cannot be at {surface:g} hPa; give a surface pressure from {low:g} to "
            f"{high:g} hPa"
        )


def _usable(
    spectrum: Spectrum, model: FastModel, noise: Noise, window: tuple[float, float]
) -> tuple[FastModel, Floats, str]:
    """The model and the radiances of the channels to fit, and what is wrong with the spectrum."""
    wavenumber = spectrum.wavenumber
    wanted = (wavenumber >= window[0]) & (wavenumber <= window[1]) & ~in_ozone_band(wavenumber)
    wanted &= np.isin(spectrum.channel, model.usable_channels) & np.isfinite(spectrum.radiance)
    channel, observed = spectrum.channel[wanted], spectrum.radiance[wanted].astype(float)
    impossible = impossible_radiances(
        wavenumber[wanted], observed, noise.standard_deviation(channel, model.instrument)
    )
    faults = [fault.message for fault in spectrum_faults(spectrum, impossible)]
    if (count := int((~impossible).sum())) < _FEWEST_CHANNELS:
        faults.append(
            f"The spectrum has {count} usable channels; a retrieval needs {_FEWEST_CHANNELS}."
        )
    if faults:
        return model, observed, faults[0]
    return model.select(channel[~impossible]), observed[~impossible], ""


def _unsuitable(view: View, model: FastModel) -> str:
    if (view.cloud_fraction or 0) > Policy().largest_cloud_fraction:
        return (
            f"The product reports {view.cloud_fraction:.0%} cloud in the footprint, and the "
            "retrieval holds for clear sky only."
        )
    if not abs(view.satellite_zenith_angle) <= (largest := model.training_range.zenith_angle):
        return f"The fast model is not trained for zenith angles over {largest:.0f}°."
    return ""


def _starting_air(view: View, guess: Sounding | None, surface: float | None) -> Atmosphere:
    if guess is None:
        return priors.climatological_air(view, surface or _SEA_LEVEL)
    given = complete(guess, view.latitude, view.time).atmosphere
    if surface is None:
        return given
    air = priors.climatological_air(view, surface)

    def moved(values: Floats) -> Floats:
        return np.interp(np.log(air.pressure), np.log(given.pressure), values)

    gases = {gas: moved(amount) for gas, amount in given.gases.items()}
    return replace(
        air,
        temperature=moved(given.temperature),
        water_vapour=moved(given.water_vapour),
        gases=gases,
    )


def _error(
    model: FastModel, scene: Scene, view: View, observed: Floats, noise: Noise
) -> MeasurementError:
    """Taken at the observed radiance and the prior, so that the cost is one function throughout.

    The trace gases and the emissivity are not retrieved, so their patterns count as errors.
    """
    wavenumber = model.wavenumber
    radiance = np.maximum(observed, planck(wavenumber, _COLDEST_SCENE))
    per_kelvin = planck_slope(wavenumber, brightness_temperature(wavenumber, radiance), radiance)
    spread = np.hypot(
        noise.standard_deviation(model.channel, model.instrument),
        model.calibration.model_error * per_kelvin,
    )
    response = model.response(scene)
    corrected = model.calibration.corrected(wavenumber, response)
    doubts = Doubts.of(wavenumber, response, corrected, view.land_fraction)
    return MeasurementError(
        model.channel,
        spread,
        doubts.patterns[:, doubts.of_kind("gas", "emissivity")],
        model.instrument,
    )


def _failure(estimate: Estimate, iterations: int, settled: bool) -> str:
    causes = "Cloud, or a wrong surface pressure or emissivity, is the likely cause."
    point = estimate.point
    if estimate.misfit > _WORST_MISFIT:
        return (
            f"No clear sky fits the spectrum: the residuals stay {estimate.misfit**0.5:.1f} times "
            f"their expected size. {causes}"
        )
    departure = (point.cost - point.equations.misfit) / np.trace(estimate.averaging_kernel)
    if departure > _WORST_DEPARTURE:
        return (
            f"Only an implausible profile fits the spectrum, {departure**0.5:.1f} standard "
            f"deviations from the prior. {causes}"
        )
    lowest = len(estimate.pressure) - 1
    chill = estimate.problem.prior.state[lowest] - estimate.state[lowest]
    is_tropical = abs(estimate.scene.atmosphere.latitude) < 30
    if chill > (_DEEPEST_CHILL_TROPICS if is_tropical else _DEEPEST_CHILL):
        return f"The air at the ground comes out {chill:.0f} K colder than the prior. {causes}"
    if breach := estimate.problem.model.breach(estimate.scene):
        return f"The fit lies outside the fast model's range: {breach}. {causes}"
    return "" if settled else f"The fit was still changing after {iterations} iterations."
