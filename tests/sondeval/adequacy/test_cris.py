from dataclasses import replace

import numpy as np
import pytest

import sondeval
from sondeval import CRIS, Policy, assess
from sondeval.radiance.fast.blend import blending_matrix
from sondeval.simulation.spectra import simulate
from sondeval.statistics.methods.radiances import proposed_bias, radiance_statistics


@pytest.fixture(scope="module")
def seen(model, truth, spectrum):
    return simulate(truth.scene, spectrum.view, noise_seed=1, model=model.seen_by(CRIS))


def test_the_correction_is_the_sum_of_iasis(model, truth):
    _, matrix = blending_matrix(CRIS, model.channel)
    expected, ours = matrix @ model.corrected_radiance(truth.scene), model.seen_by(CRIS)
    assert ours.corrected_radiance(truth.scene) == pytest.approx(expected, rel=1e-5)
    few = ours.select(ours.channel[300:320])
    assert few.corrected_radiance(truth.scene) == pytest.approx(expected[300:320], rel=1e-5)
    plain = few.calibration.scaled(0).corrected(few.wavenumber, few.response(truth.scene))
    assert plain == pytest.approx(few.radiance(truth.scene), rel=1e-6)


def test_a_dry_sonde_is_rejected_in_the_name_of_cris(sonde, seen):
    assert assess(sonde, seen).decision == "accept"
    dry = assess(replace(sonde, water_vapour=0.5 * sonde.water_vapour), seen)
    assert "drier than CrIS sees" in dry.reasons[0].message
    assert "IASI" not in str(dry.summary()) + str(sondeval.evidence_dataset(dry).variables)


def test_iasis_bias_is_neither_applied_nor_proposed(sonde, seen, spectrum):
    policy = Policy(channel_bias_k=[[channel, 3.0] for channel in range(1, 700)])
    result = assess(sonde, seen, policy)
    assert result.ratio == assess(sonde, seen).ratio
    evidence, other = map(sondeval.evidence_dataset, (result, assess(sonde, spectrum)))
    rows = [(one, n, "site", "", "accept") for n, one in enumerate([other, *[evidence] * 12])]
    statistics = radiance_statistics(rows)
    assert statistics.wavenumber.values.tolist() == result.radiances.wavenumber.tolist()
    assert abs(statistics.bias.mean()) < 0.1
    assert "(1 of 13) are left out" in str(statistics.statements.values)
    assert proposed_bias(statistics) == []


@pytest.mark.parametrize("name", ["test_day.rtp", "cris_20130828_day.calculated.csv"])
def test_the_real_footprint_and_another_models_spectrum(shared, name):
    (profile,) = sondeval.read_soundings(shared / "cris/test_day.rtp")
    spectrum = sondeval.read_spectra(shared / "cris" / name)[0]
    result = assess(profile, spectrum)
    assert result.decision == "accept"
    assert len(result.radiances.channel) >= 1000
    assert result.radiances.skin_temperature == pytest.approx(293.68, abs=1)
    warm = assess(replace(profile, temperature=profile.temperature + 2), spectrum)
    assert warm.reasons[0].code == "reference_warmer"


def test_the_real_footprint_is_retrieved(shared):
    (profile,) = sondeval.read_soundings(shared / "cris/test_day.rtp")
    retrieval = sondeval.retrieve(sondeval.read_spectra(shared / "cris/test_day.rtp")[0])
    assert retrieval.converged
    levels = [300, 500, 700]
    ours, theirs = (
        np.interp(levels, one.pressure, one.temperature) for one in (retrieval.profile, profile)
    )
    assert ours == pytest.approx(theirs, abs=2.5)
