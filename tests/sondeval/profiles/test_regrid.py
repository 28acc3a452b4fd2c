import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sondeval.profiles.regrid import interpolate, layer_means, sampled


@given(st.integers(0, 2**32 - 1), st.integers(2, 60))
def test_layers_keep_the_column(seed, layers):
    random = np.random.default_rng(seed)
    pressure = np.geomspace(100, 1000, 500)
    values = random.lognormal(size=500)
    edges = np.r_[100, np.sort(random.uniform(100, 1000, layers - 1)), 1000]
    column = layer_means(pressure, values, edges) @ np.diff(edges)
    # Between levels the values are linear in ln p, which a trapezoid in p misses by 5e-5.
    nodes, weights = np.polynomial.legendre.leggauss(4)
    inside = pressure[:-1, None] + np.diff(pressure)[:, None] * (nodes + 1) / 2
    curve = np.interp(np.log(inside), np.log(pressure), values)
    assert column == pytest.approx(curve @ weights @ np.diff(pressure) / 2, rel=1e-10)


def test_a_power_law_between_two_levels_has_its_exact_means():
    pressure, edges = np.array([200.0, 1000.0]), np.array([200.0, 500.0, 1000.0])
    exact = np.diff(edges**4) / 4 / np.diff(edges)
    means = layer_means(pressure, pressure**3, edges, logarithmic=True)
    assert means == pytest.approx(exact, rel=1e-12)


def test_a_layer_that_the_levels_miss_has_no_value():
    means = layer_means(np.array([400.0, 900]), np.full(2, 7.0), np.array([100.0, 300, 500, 1000]))
    assert means == pytest.approx([np.nan, 7, 7], nan_ok=True)


def test_interpolation_is_in_log_pressure_and_averages_repeats():
    pressure, values = np.array([100.0, 100, 300, 400]), np.array([1, 3, np.nan, 6])
    found = interpolate(pressure, values, np.array([50.0, 200, 500]))
    assert found == pytest.approx([np.nan, 4, np.nan], nan_ok=True)


def test_only_targets_between_near_levels_are_sampled():
    found = sampled(np.array([100.0, 500, 600]), np.array([50.0, 300, 550, 600, 700]), 0.4)
    assert found.tolist() == [False, False, True, True, False]


@given(st.integers(0, 2**32 - 1))
def test_the_order_of_levels_is_irrelevant(seed):
    random = np.random.default_rng(seed)
    pressure, values = random.integers(100, 1000, 300).astype(float), random.lognormal(size=300)
    values[random.random(300) < 0.1] = np.nan
    order, edges = random.permutation(300), np.linspace(50, 1000, 12)
    for regrid in (interpolate, layer_means):
        expected = pytest.approx(regrid(pressure, values, edges), nan_ok=True)
        assert regrid(pressure[order], values[order], edges) == expected
