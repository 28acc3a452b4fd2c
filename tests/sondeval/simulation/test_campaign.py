import numpy as np
import pytest

from benchmarks.accuracy.campaign import members
from sondeval import InputError, read_file, retrieve
from sondeval.simulation.campaign import plan_campaign, spectra_of, write_campaign
from sondeval.simulation.true_error import error_against_truth
from sondeval.statistics.analysis import analyse
from sondeval.statistics.pairs.characterisation import characterised
from sondeval.statistics.pairs.writing import write_pairs


@pytest.fixture(scope="module")
def campaign():
    return plan_campaign(size=5, footprints=1)


@pytest.fixture(scope="module")
def pairs(campaign, tmp_path_factory):
    found, folder = list(members(campaign, 0)), tmp_path_factory.mktemp("campaign")
    for quantity in ("temperature", "water_vapour"):
        write_pairs(folder / quantity, quantity, found)
    return folder


def test_its_files_are_read_as_simulated_and_follow_from_the_seed(tmp_path):
    first, second = (write_campaign(tmp_path / name, 1, 1, seed=3) for name in "ab")
    assert len(first.paths) == 3 * len(first.sites)
    for path, again in zip(first.paths, second.paths, strict=True):
        content = read_file(path)
        assert next(iter(getattr(content, "soundings", [content]))).simulated
        assert path.read_bytes() == again.read_bytes()


@pytest.mark.parametrize("quantity", ["temperature", "water_vapour"])
def test_accepted_comes_closer_to_the_true_error_than_all(campaign, pairs, quantity):
    rms = error_against_truth(campaign, pairs / quantity)
    assert abs(rms["accepted"] - rms["true"]) < 0.5 * abs(rms["all"] - rms["true"])


def test_the_temperature_swap_lowers_the_scatter(pairs):
    result = analyse(pairs / "water_vapour", "kernel").sel(selection="accepted")
    layer = result.isel(level=(result.pressure > 300) & (result.pressure < 800))
    assert layer.swapped_scatter.mean() < 0.9 * layer.scatter.mean()


def test_the_stated_noise_is_the_spread_of_retrievals_from_noisy_spectra(campaign):
    retrieval = retrieve(next(spectra_of(campaign.overpasses[0], (0, 0))))
    estimate, noise = retrieval.estimate, characterised(retrieval).water_vapour_noise
    # G Sε Gᵀ is the square of Sx Kᵀ Sε^(−1/2).
    root = estimate.covariance @ estimate.problem.error.whiten(estimate.point.jacobian).T
    expected = np.linalg.norm(root[estimate.layout.log_water_vapour], axis=1)
    aloft = (estimate.pressure > 200) & (estimate.pressure < 700)
    assert noise[aloft] == pytest.approx(expected[aloft], rel=0.02)


def test_another_campaigns_pairs_are_refused(pairs):
    with pytest.raises(InputError, match="not of this campaign"):
        error_against_truth(plan_campaign(5, 1, seed=1), pairs / "temperature")
