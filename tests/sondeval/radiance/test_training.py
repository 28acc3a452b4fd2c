import numpy as np
import pytest

from sondeval.profiles.climatology import shipped_climatology
from sondeval.radiance.fast.perturbation import SpectroscopyError, perturbed
from sondeval.radiance.spectroscopy.database import Spectroscopy
from sondeval.radiance.training import diverse_profiles
from sondeval.radiance.training.calibration import calibrated, reference_minus_model
from sondeval.radiance.training.node_search import choose_nodes
from sondeval.radiance.training.pipeline import supported_channels
from sondeval.radiance.training.references import Reference
from sondeval.spectra.channels import channels_between
from sondeval.spectra.planck import brightness_temperature, planck
from tests.sondeval.radiance.test_fast_model import changed
from tests.sondeval.support import rms, standard_scene


def test_the_search_finds_the_nodes_of_which_a_channel_was_made():
    candidates = np.random.default_rng(0).normal(size=(200, 300))
    target = [0.5, 0.3, 0.2] @ candidates[[17, 60, 111]]
    chosen, weights = choose_nodes(candidates, target, np.zeros(200, bool), 0.01)
    assert dict(zip(chosen, weights, strict=True)) == pytest.approx(
        {17: 0.5, 60: 0.3, 111: 0.2}, abs=1e-4
    )


def test_the_search_prefers_a_node_in_use_that_is_good_enough():
    target, stray = np.random.default_rng(0).normal(size=(2, 300))
    candidates = np.array([target, target + 0.005 * stray])
    assert choose_nodes(candidates, target, np.array([False, True]), 0.01)[0].tolist() == [1]


def test_only_bands_with_lines_are_trained(made_spectroscopy):
    channel = supported_channels(Spectroscopy.load(made_spectroscopy))
    assert np.array_equal(channel, channels_between(1340, 2000))


def test_a_correction_found_in_moist_air_holds_in_dry_air(model):
    """The other model's continuum is 15 % stronger. A bias in kelvin would be wrong in dry air."""
    few = model.select(channels_between(815, 980)).compact()
    other = perturbed(few, SpectroscopyError(continuum=0.15))

    def reference(warming, moistening):
        scene = changed(standard_scene(skin=290.0 + warming, emissivity=1), warming, moistening)
        return Reference("simulated", "", "other", scene, few.channel, other.radiance(scene))

    moist, dry = reference(12, 1.1), reference(-15, -1.5)
    corrected = calibrated(few, [moist])
    by_kelvin = rms(reference_minus_model(few, moist) - reference_minus_model(few, dry))
    assert by_kelvin > 0.3
    for one in (moist, dry):
        assert rms(reference_minus_model(corrected, one, corrected=True)) < by_kelvin / 4


def test_a_channel_is_not_trusted_if_models_disagree_or_none_covers_it(model):
    few, scene = model.select(channels_between(1400, 1400.75)), standard_scene()
    kelvin = brightness_temperature(few.wavenumber, few.radiance(scene))

    def reference(maker, excess):
        radiance = planck(few.wavenumber[:2], kelvin[:2] + excess)
        return Reference("simulated", "", maker, scene, few.channel[:2], radiance)

    calibration = calibrated(few, [reference("A", [0.1, 0]), reference("B", [0.3, 2])]).calibration
    assert calibration.usable.tolist() == [True, False, False]
    assert 0.3 < calibration.model_error[0] < 0.35


def test_the_shipped_calibration_comes_from_the_references(model, references):
    again = calibrated(model, list(references.values())).calibration
    assert np.array_equal(again.usable, model.calibration.usable)
    assert again.absorption == pytest.approx(model.calibration.absorption, abs=1e-3)


def test_the_model_error_covers_a_model_left_out(model, references):
    alone = calibrated(model, [references["kcarta_tropical"]])
    left = reference_minus_model(alone, references["iasi_20200321_a"], corrected=True)
    calibration = alone.calibration
    assert rms((left / calibration.model_error)[calibration.usable & np.isfinite(left)]) < 1.5


def test_the_shipped_climatology_comes_from_the_diverse_profiles(shared):
    path = shared / "spectroscopy" / diverse_profiles.FILE_NAME
    again = diverse_profiles.compute_climatology(diverse_profiles.read_diverse_profiles(path))
    np.testing.assert_allclose(shipped_climatology().covariance, again.covariance, rtol=1e-6)
    for name, means in again.means.items():
        np.testing.assert_allclose(shipped_climatology().means[name], means, rtol=1e-6)
