import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sondeval.estimation import MeasurementError, prior_covariance, prior_precision
from sondeval.spectra.instruments import IASI


def dense_covariance(channel, sigma):
    apart = abs(np.subtract.outer(channel, channel))
    correlation = np.interp(apart, range(7), [*IASI.noise_correlation, 0])
    return (0.9 * correlation + 0.1 * np.eye(len(channel))) * np.outer(sigma, sigma)


@given(st.sets(st.integers(1, 60), min_size=1))
def test_whitening_is_the_dense_inverse_for_any_subset_of_channels(channels):
    channel, random = np.array(sorted(channels)), np.random.default_rng(0)
    sigma, columns = random.uniform(0.1, 2, len(channel)), random.normal(size=(len(channel), 3))
    white = MeasurementError(channel, sigma).whiten(columns)
    exact = columns.T @ np.linalg.solve(dense_covariance(channel, sigma), columns)
    assert white.T @ white == pytest.approx(exact)


def test_the_prior_adds_fine_structure_and_can_be_inverted():
    covariance = prior_covariance(97, 1.0, 0.2, 0.25)
    added = np.diag(covariance - prior_covariance(97, 0.0, 0.0, 0.25))
    assert added == pytest.approx([1.0] * 97 + [0.04] * 97 + [0])
    product = prior_precision(97, 1.0, 0.2, 0.25) @ covariance
    np.testing.assert_allclose(product, np.eye(195), atol=1e-8)
