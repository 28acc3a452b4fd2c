"""The first page's table and findings, from layers whose figures are known."""

import numpy as np
import pytest
import xarray

from reports.scheduled.documents import layers


def period(bias=0.0, selection="sound"):
    """Three layers about 300, 500 and 850 hPa, whose RMS is over, at and under 1 K."""
    rms = np.array([2.0, 1.0, 0.5])
    figures = {
        "pressure": [300, 500, 850],
        "top_pressure": [280, 470, 800],
        "bottom_pressure": [320, 530, 900],
        "count": [40, 50, 60],
        "meets_requirement": [-1, 0, 1],
        "bias": [0, 0, bias],
        "rms": rms,
    }
    for name, arm in (("bias", 0.5), ("bias_sampling", 0.1), ("rms", 0.2), ("rms_sampling", 0.1)):
        middle = name.partition("_")[0]
        figures[f"{name}_lower"] = np.subtract(figures[middle], arm)
        figures[f"{name}_upper"] = np.add(figures[middle], arm)
    dataset = xarray.Dataset({name: ("level", values) for name, values in figures.items()})
    dataset["requirement"], dataset.rms.attrs["units"] = 1.0, "K"
    return {"temperature": layers.Layers("temperature", selection, dataset, 0.43, (0.4, 0.9))}


def test_a_finding_names_the_product_and_says_why_the_scatter_is_not_the_rms():
    found = period(-0.3)["temperature"].finding("musica")
    assert found.startswith("Temperature from musica, in 3 layers from 900 to 280 hPa")
    assert "the bias is −0.30 to +0.00 K and the RMS 0.50 to 2.00 K" in found
    assert "passes in 1 layer, fails in 1 layer and is undecided in 1 layer" in found
    assert "For the accepted pairs alone, whose sky is clear, it is 0.40 to 0.90 K." in found
    assert "0.43 K on average, is another measure" in found


def test_a_change_of_bias_is_judged_without_what_all_sondes_share():
    now, before = period(0.3), period()
    assert layers.table(now, before).rows[2] == [
        *("900–800 hPa", "60", "+0.30 K (−0.20 to +0.80)", "0.50 K (0.30 to 0.70)"),
        *("within", "+0.30 K *", "+0.00 K"),
    ]
    assert "bias of temperature at 900–800 hPa changed by +0.30 K" in layers.changes_in_words(
        now, before
    )
    assert layers.changes_in_words(period(0.1), before).startswith("No bias or RMS")


def test_sound_pairs_are_not_compared_with_all_pairs():
    now, before = period(0.3), period(selection="all")
    assert layers.table(now, before).rows[2][-2:] == ["–", "–"]
    assert "too few pairs" in layers.changes_in_words(now, before)


@pytest.mark.parametrize(("shift", "is_clear"), [(0.49, False), (0.51, True), (-0.51, False)])
def test_a_change_counts_if_it_exceeds_both_periods_sampling(shift, is_clear):
    """The arms that face each other are 0.3 and 0.4 for a rise, and 0.6 and 0.8 for a fall."""

    def layer(bias, below, above):
        ends = {"bias_sampling_lower": bias - below, "bias_sampling_upper": bias + above}
        return xarray.Dataset({"bias": bias, **ends})

    found = layers.change(layer(1 + shift, 0.3, 0.6), layer(1, 0.8, 0.4), "bias")
    assert found == (pytest.approx(shift), is_clear)
