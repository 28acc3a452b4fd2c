import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sondeval.radiance.line_by_line import split_channels
from sondeval.spectra.channels import channels_between
from tests.sondeval.support import kelvin_apart, rms


@pytest.mark.parametrize(("name", "limit"), [("kcarta_tropical", 0.2), ("iasi_20200321_a", 0.3)])
@pytest.mark.slow
def test_the_water_band_agrees_with_kcarta_and_sarta(line_by_line, references, name, limit):
    """SARTA's spectrum ends at 1702.5 cm⁻¹."""
    reference = references[name]
    inside = np.isin(reference.channel, channels_between(1400, 1900))
    channel = reference.channel[inside]
    ours = line_by_line.radiance(reference.scene, channel)
    assert len(channel) > 1200
    assert rms(kelvin_apart(channel, ours, reference.radiance[inside])) < limit


@pytest.mark.slow
@pytest.mark.parametrize("name", ["kcarta_tropical", "iasi_20200321_a"])
def test_line_mixing_brings_the_q_branches_nearer_to_other_models(
    line_by_line, references, name, monkeypatch
):
    reference, channel = (
        references[name],
        np.r_[channels_between(665, 670), channels_between(715, 725)],
    )

    def error():
        ours = line_by_line.radiance(reference.scene, channel)
        return rms(kelvin_apart(channel, ours, reference.radiance[channel - 1]))

    mixed = error()
    monkeypatch.setattr("sondeval.radiance.spectroscopy.line_mixing._WITHIN_BRANCH", 1e-9)
    assert mixed < min(error() / 3, 0.9)


@given(st.sets(st.integers(1, 8461), min_size=1), st.integers(1, 1500))
def test_stretches_hold_every_channel_once(channels, longest):
    stretches = split_channels(np.array(sorted(channels)), longest)
    assert np.concatenate(stretches).tolist() == sorted(channels)
    assert max(stretch[-1] - stretch[0] for stretch in stretches) < longest
