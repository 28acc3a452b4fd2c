import numpy as np
import pytest
import xarray
from scipy import stats

from benchmarks.accuracy import coverage, weathers
from sondeval.simulation.ensembles import Linear
from sondeval.statistics.pairs.resampling import Launches
from sondeval.statistics.results import Table
from tests.sondeval.statistics.support import changed


def test_the_interval_of_a_mean_is_students():
    values = np.random.default_rng(0).standard_normal((12, 1))
    launches = Launches(np.arange(12), seed=0)
    found = launches.estimator(values)(launches.mean(values))
    expected = stats.ttest_1samp(values[:, 0], 0).confidence_interval()
    assert (found.lower[0], found.upper[0]) == pytest.approx(expected)


def test_copies_of_a_footprint_do_not_narrow_the_interval():
    values, widths = np.random.default_rng(0).standard_normal((12, 1)), []
    for copies in (1, 9):
        launches = Launches(np.repeat(np.arange(12), copies), seed=0)
        repeated = np.repeat(values, copies, axis=0)
        widths.append(launches.estimator(repeated)(launches.mean(repeated)).standard_error)
    assert widths[1] == pytest.approx(widths[0])


def test_dated_launches_go_into_blocks_of_consecutive_ones():
    time = np.random.default_rng(0).permutation(400).astype(float)
    assert (Launches(np.arange(400), 0, time=time).group == time // 20).all()


@pytest.mark.parametrize("method", ["kernel", "radiance"])
def test_intervals_cover_the_truth_about_95_times_in_100(method):
    """With sondes that have no error, since the bias's interval takes theirs to be shared."""
    exact = weathers.simulated({0.0: Linear("water_vapour", sonde=0)})
    trial = coverage.in_weather(exact, method) if method == "kernel" else coverage.radiance
    found = coverage.scores(trial, 30, range(40))
    assert 0.9 < found["bias"].coverage < 0.99
    assert 0.9 < found["scatter"].coverage < 0.99


def test_the_median_and_the_robust_scatter_are_scipys_and_ignore_outliers(path, every):
    def wild(arrays):
        arrays["retrieved"][::20] += 30

    model = Linear(footprints=1, lag_h=0, radius_km=0, spread=0, sonde=0)
    result = every(changed(path, model, 400, wild), "kernel")
    difference = xarray.load_dataset(path).retrieved.values - model.mean
    assert result.median_bias.values == pytest.approx(np.median(difference, axis=0), abs=1e-3)
    expected = stats.median_abs_deviation(difference, scale="normal")
    assert result.robust_scatter.values == pytest.approx(expected, abs=1e-3)
    assert result.robust_scatter.max() < 0.7 < 5 < result.scatter.min()


@pytest.mark.parametrize(("variance", "root", "statements"), [(4.0, 2, 0), (-4.0, -2, 1)])
def test_a_negative_variance_is_shown_and_explained(variance, root, statements):
    launches, table = Launches(np.arange(10), 0), Table()
    values = np.full((10, 1), variance)
    table.add("part", launches.estimator(values).signed_deviation(launches.mean(values)), "K", "")
    assert table.variables["part"][1] == pytest.approx(root)
    assert len(table.statements) == statements
