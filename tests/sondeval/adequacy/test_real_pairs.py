"""Two real IASI footprints, their ECMWF profiles, and SARTA's spectra of those profiles."""

from dataclasses import replace

import numpy as np
import pytest

from sondeval import assess, read_soundings, read_spectra
from sondeval.radiance.instrument import shipped_noise
from sondeval.radiance.training.calibration import calibrated
from sondeval.spectra.channels import channels_between
from sondeval.spectra.planck import planck_slope
from tests.sondeval.support import kelvin_apart


@pytest.fixture(params=["iasi_20200321_a", "iasi_20200321_b"])
def pair(request, shared, references):
    stem = shared / "references" / request.param
    (profile,) = read_soundings(stem.with_suffix(".profile.csv"))
    return profile, read_spectra(stem.with_suffix(".spectrum.csv"))[0], references[request.param]


def test_a_real_pair_is_decided_on_many_channels_with_a_tropical_skin(pair):
    summary = assess(*pair[:2]).summary()
    assert summary["decision"] != "inconclusive"
    assert summary["channels_used"] >= 3200
    assert 295 < summary["skin_temperature_k"] < 302
    assert not summary["simulated"]


def test_the_water_bands_misfit_is_the_one_that_sarta_finds(pair):
    profile, spectrum, sarta = pair
    radiances = assess(profile, spectrum).radiances
    water = radiances.wavenumber > 1400
    channel, observed = radiances.channel[water], radiances.observed[water]
    ours = kelvin_apart(channel, observed, radiances.calculated[water])
    theirs = kelvin_apart(channel, observed, sarta.radiance[np.isin(sarta.channel, channel)])
    assert ours.mean() == pytest.approx(theirs.mean(), abs=0.15)
    assert np.corrcoef(ours, theirs)[0, 1] > 0.9


@pytest.mark.parametrize("calibration", ["shipped", "kCARTA alone"])
def test_sartas_spectrum_is_accepted_against_its_own_profile(pair, model, references, calibration):
    profile, spectrum, sarta = pair
    if calibration == "kCARTA alone":
        # The bias and the model error. The mask stays: one model is too few to choose channels.
        alone = calibrated(model, [references["kcarta_tropical"]]).calibration
        model = replace(model, calibration=replace(alone, usable=model.calibration.usable))
    noise = shipped_noise().sample(sarta.channel, np.random.default_rng(0))
    simulated = replace(spectrum, channel=sarta.channel, radiance=sarta.radiance + noise)
    result = assess(profile, replace(simulated, simulated=True), model=model)
    assert result.decision == "accept"
    # The correction does not follow SARTA's weaker reflection of the sky, so the skin takes that
    # up. In the spectrum it must be within the 0.35 K by which other models may differ.
    window = model.select(channels_between(815, 980))
    seen_k = window.response(sarta.scene).skin_temperature / planck_slope(window.wavenumber, 295.0)
    assert (
        abs(result.radiances.skin_temperature - sarta.scene.skin_temperature) * seen_k.mean() < 0.35
    )
