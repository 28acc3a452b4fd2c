import json
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.accuracy.coverage import radiance_rows
from sondeval import InputError, Policy, assess, evidence_dataset
from sondeval.figures.statistics import panels
from sondeval.spectra.bands import in_band
from sondeval.spectra.planck import planck_slope
from sondeval.statistics.methods.radiances import proposed_bias, radiance_statistics


def test_adopting_the_proposal_removes_an_injected_bias_but_not_the_water_bands(sonde, truth):
    def statistics(policy, seeds):
        rows = []
        for seed in seeds:
            spectrum = truth.spectrum(seed=seed)
            wavenumber = spectrum.wavenumber
            hot = ((wavenumber > 705) & (wavenumber < 740)) | (wavenumber > 1400)
            radiance = spectrum.radiance + 1.5 * hot * planck_slope(wavenumber, 250.0)
            evidence = evidence_dataset(assess(sonde, replace(spectrum, radiance=radiance), policy))
            rows.append((evidence, seed, "A", "RS41", "accept"))
        return rows, radiance_statistics(rows)

    def residual(rows, low, high):
        wavenumber = rows[0][0].wavenumber.values
        left = np.mean([(found.observed - found.calculated).values for found, *_ in rows], axis=0)
        inside = (wavenumber > low) & (wavenumber < high)
        return np.mean((left / planck_slope(wavenumber, 250.0))[inside])

    before, first = statistics(Policy(), range(6))
    proposal = json.loads(json.dumps(proposed_bias(first)))
    after, second = statistics(Policy.from_settings({"channel_bias_k": proposal}), range(6, 12))
    assert residual(before, 705, 740) == pytest.approx(1.5, abs=0.1)
    assert residual(after, 705, 740) == pytest.approx(0, abs=0.1)
    assert residual(after, 1400, 1600) == pytest.approx(1.5, abs=0.1)
    # A later proposal replaces the adopted one, so it must hold the whole bias again.
    again = [dict(proposed_bias(second)).get(channel, 0) - k for channel, k in proposal if k > 1]
    assert np.mean(again) == pytest.approx(0, abs=0.1)


def test_only_accepted_pairs_and_no_water_channels_are_proposed():
    rows = list(radiance_rows(60, 0))
    result = radiance_statistics(rows)
    channels, kelvins = np.transpose(proposed_bias(result))
    assert kelvins == pytest.approx(0.2, abs=0.15)
    assert set(channels) == set(
        result.channel.values[~in_band(result.wavenumber.values, "water_vapour")]
    )
    assert result.group.values.tolist() == ["all pairs", "site A", "sonde type RS41"]
    assert len(panels("radiance", result)) == 2
    assert proposed_bias(radiance_statistics((*row[:4], "reject") for row in rows)) == []


def test_no_evidence_gives_a_statement_that_can_be_stored():
    result = radiance_statistics([])
    assert result.statements.values[0].startswith("Too few cases: 0 launches")
    assert proposed_bias(result) == panels("radiance", result) == []
    assert len(result.to_netcdf(engine="scipy")) > 0


def test_the_setting_survives_json():
    policy = Policy(channel_bias_k=[[200, -0.1], [7, 1]])
    assert policy.settings()["channel_bias_k"] == [[7, 1.0], [200, -0.1]]
    assert Policy.from_settings(json.loads(json.dumps(policy.settings()))) == policy


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ([[7, 0.1], [2421, 0.1]], "water band"),
        ([[7, 0.1], [7, 0.2]], "each channel once"),
        *(
            (value, "must be a list")
            for value in (0.1, {"7": 1}, [7, 1], [[0, 1]], [[7, "1"]], [[7, 11]], [[7, np.nan]])
        ),
    ],
)
def test_an_unusable_setting_is_refused(value, cause):
    with pytest.raises(InputError, match=cause):
        Policy(channel_bias_k=value)


def test_a_bias_that_the_sondes_may_share_is_not_proposed_for_the_co2_band():
    result = radiance_statistics((*row[:5], 0.25) for row in radiance_rows(60, 0))
    window = in_band(result.wavenumber.values, "window")
    assert [channel for channel, _ in proposed_bias(result)] == result.channel.values[
        window
    ].tolist()
