"""Observed minus calculated radiances (Calbet 2016, section 3.1)."""

from dataclasses import dataclass, replace

import numpy as np

from sondeval.adequacy.policy import Policy
from sondeval.adequacy.result import RadianceEvidence, UnusedChannels
from sondeval.arrays import Booleans, Floats, Integers
from sondeval.profiles.completion import CompletedProfile
from sondeval.radiance.correction.calibration import Calibration
from sondeval.radiance.correction.channel_bias import kelvins_by_channel
from sondeval.radiance.correction.doubts import Doubts
from sondeval.radiance.forward_model import ForwardModel
from sondeval.radiance.jacobians import Jacobians
from sondeval.radiance.scene import Scene
from sondeval.spectra.bands import OZONE_BAND, in_band, in_ozone_band
from sondeval.spectra.channels import CHANNEL_SPACING
from sondeval.spectra.instruments import IASI
from sondeval.spectra.planck import brightness_temperature, planck, planck_slope

_SKIN_RANGE = (120.0, 400.0)
#: The skin is fitted where the surface shows at least this share of its best.
_CLEAREST = 0.8
#: In K. The correction is found anew after a longer step of the skin.
_SMALL_STEP = 1.0


@dataclass(frozen=True, eq=False)
class Measurement:
    """On the model's channels; ``observed`` is NaN where the spectrum has no valid radiance."""

    model: ForwardModel
    observed: Floats
    noise: Floats

    def trusted(self, policy: Policy) -> Booleans:
        trusted = np.isfinite(self.observed) & self.model.calibration.usable
        return trusted if policy.use_ozone_band else trusted & ~in_ozone_band(self.model.wavenumber)


@dataclass(frozen=True, eq=False)
class Comparison:
    """All but the ``evidence`` is on all the model's channels.

    Of those, ``used`` are the evidence's, and ``clear`` are the ones that the skin was fitted in.
    """

    evidence: RadianceEvidence
    wavenumber: Floats
    jacobians: Jacobians
    doubts: Doubts
    used: Booleans
    clear: Booleans


def compare(
    measurement: Measurement,
    scene: Scene,
    profile: CompletedProfile,
    land_fraction: float | None,
    cloud_layers: list[int],
    policy: Policy,
) -> Comparison:
    model, wavenumber = measurement.model, measurement.model.wavenumber
    skin, clear = _fit_skin(measurement, scene, policy)
    jacobians = model.jacobians(
        replace(scene, skin_temperature=skin), cloud_layers, line_width=True
    )
    calculated = _correction(model, policy).corrected(wavenumber, jacobians)
    per_kelvin = planck_slope(
        wavenumber, brightness_temperature(wavenumber, calculated), calculated
    )
    unmeasured = _unmeasured_effect(jacobians, profile, policy)
    used = measurement.trusted(policy)
    used &= unmeasured <= policy.largest_unmeasured_effect_k * per_kelvin
    model_error = model.calibration.model_error * per_kelvin
    expected = np.sqrt(measurement.noise**2 + model_error**2 + unmeasured**2)[used]

    nil, unused = np.zeros(len(expected)), np.isfinite(measurement.observed) & ~used
    evidence = RadianceEvidence(
        channel=model.channel[used],
        observed=measurement.observed[used],
        calculated=calculated[used],
        noise=measurement.noise[used],
        expected_error=expected,
        spectroscopy_share=nil,
        residual_size=nil,
        skin_temperature=skin,
        unused=UnusedChannels(model.channel[unused], (measurement.observed - calculated)[unused]),
        instrument=model.instrument,
    )
    doubts = Doubts.of(wavenumber, jacobians, calculated, land_fraction)
    return Comparison(evidence, wavenumber, jacobians, doubts, used, np.isin(model.channel, clear))


def _correction(model: ForwardModel, policy: Policy) -> Calibration:
    known = model.calibration if policy.correct_bias else model.calibration.scaled(0)
    if model.instrument != IASI:  # the bias by channel is that of IASI
        return known
    return known.warmer(kelvins_by_channel(policy.channel_bias_k, model.channel))


def with_residual_size(
    evidence: RadianceEvidence, spectroscopy_share: Floats, policy: Policy
) -> RadianceEvidence:
    """Δy, the moving RMS of what is left of OBS − CALC."""
    scale = evidence.expected_error if policy.average == "weighted" else 1.0
    left = (evidence.residual - spectroscopy_share) / scale
    size = scale * moving_rms(evidence.wavenumber / CHANNEL_SPACING, left, policy.average_channels)
    return replace(evidence, spectroscopy_share=spectroscopy_share, residual_size=size)


def _fit_skin(measurement: Measurement, scene: Scene, policy: Policy) -> tuple[float, Integers]:
    """The skin by least squares, with nothing else adjusted, and the clear channels that gave it.

    Below the ozone band the emissivity is best known, so those channels serve if there are enough.
    """
    wavenumber = measurement.model.wavenumber
    window = in_band(wavenumber, "window") & measurement.trusted(policy)
    if (below := window & (wavenumber < OZONE_BAND[0])).sum() >= policy.fewest_window_channels:
        window = below
    model = measurement.model.select(measurement.model.channel[window])
    correction, wavenumber = _correction(model, policy), model.wavenumber
    for _ in range(4):
        response, start = model.response(scene), scene.skin_temperature
        transmitted = response.skin_temperature / planck_slope(wavenumber, start)
        clear = transmitted >= _CLEAREST * transmitted.max()
        misfit = measurement.observed[window] - correction.corrected(wavenumber, response)
        from_skin = misfit + transmitted * planck(wavenumber, start)
        skin = _skin(wavenumber[clear], transmitted[clear], from_skin[clear], start)
        if abs(skin - start) < _SMALL_STEP:
            break
        scene = replace(scene, skin_temperature=skin)
    return skin, model.channel[clear]


def _skin(wavenumber: Floats, transmitted: Floats, from_skin: Floats, skin: float) -> float:
    """A radiance is linear in the skin's Planck radiance, so this needs no forward call."""
    for _ in range(20):
        slope = transmitted * planck_slope(wavenumber, skin)
        step = slope @ (from_skin - transmitted * planck(wavenumber, skin)) / (slope @ slope)
        skin = float(np.clip(skin + np.clip(step, -30, 30), *_SKIN_RANGE))
        if abs(step) < 1e-4:
            break
    return skin


def moving_rms(channel: Floats, values: Floats, width: int) -> Floats:
    """The RMS within ``width`` IASI channels about each one.

    The width counts all of IASI's channels, used or not. So it spans the same wavenumbers in a
    subset as in a full spectrum, and the default never reaches across the ozone band. Another
    sounder's ``channel`` is its place on the same scale.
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
