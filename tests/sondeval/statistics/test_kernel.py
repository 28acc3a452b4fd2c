import numpy as np
import pytest

from sondeval.simulation.ensembles import Linear
from sondeval.statistics.analysis import analyse, statements
from tests.sondeval.statistics.support import changed


@pytest.mark.parametrize("quantity", ["temperature", "water_vapour"])
def test_it_finds_the_known_truth(path, every, quantity):
    model = Linear(quantity, footprints=1, lag_h=0, radius_km=0)
    result, true = every(model.write(path, 4000, 0), "kernel"), model.variances
    assert result.bias.values == pytest.approx(model.scale * model.bias, rel=0.08)
    assert result.scatter.values == pytest.approx(np.sqrt(true["kernel"]), rel=0.04)
    assert result.predicted_scatter.values == pytest.approx(np.sqrt(true["kernel"]), rel=1e-4)
    assert result.variability.values == pytest.approx(np.sqrt(true["variability"]), rel=0.08)
    expected = true["variability"] / (true["variability"] + true["kernel"])
    assert result.r_squared.values == pytest.approx(expected, abs=0.02)
    assert result.mean_kernel.values == pytest.approx(model.kernel, abs=1e-5)
    assert result.degrees_of_freedom.values == pytest.approx(np.trace(model.kernel), abs=1e-5)


def test_with_borgers_fill_the_prior_stands_in_with_five_kelvin(path, every):
    model = Linear(footprints=1, sonde=0)

    def burst(arrays):
        arrays["reference"][arrays["reference_pressure"] < model.pressure[4] - 1] = np.nan
        arrays["retrieved"][:] = model.mean

    result = every(changed(path, model, 8, burst), "kernel", fill="prior")
    sonde = model.block(np.arange(8), np.random.default_rng(0))["reference"][1][:, 12::3]
    expected = -(sonde - model.mean[4:]).mean(axis=0) @ model.kernel[:, 4:].T
    assert result.bias.values == pytest.approx(expected, abs=1e-3)
    assert result.measured.values.tolist() == [0] * 4 + [8] * 8
    assert float(result.unmeasured_uncertainty[0]) == pytest.approx(5 * 0.9, rel=0.03)
    assert "did not measure from 187.4 to 100 hPa" in result.statements.item()


def test_a_few_early_bursts_do_not_count_at_the_levels_that_they_missed(path, every):
    def burst(arrays):
        arrays["reference"][:3, :20] = np.nan
        arrays["model"][:3, :20] += 30

    result = every(changed(path, Linear(footprints=1), 40, burst), "kernel")
    assert result["count"].values[[0, -1]].tolist() == [37, 40]
    assert result.scatter[0] < 2


def test_accepted_stands_beside_all(path):
    def spoil(arrays):
        arrays["reference"][arrays["decision"] == "reject"] -= 3

    result = analyse(changed(path, Linear(rejected=1), 300, spoil), "kernel")
    assert result.bias.mean("level").values == pytest.approx([0.4 + 0.9, 0.4], abs=0.1)
    assert result.launches.max("level").values.tolist() == [300, 200]


def test_seasons_count_their_own_launches(path, every):
    result = every(Linear(footprints=2).write(path, 4 * 70, 0), "kernel")
    assert result.season_launches.values.tolist() == [280, 240, 40, 0, 0]


def test_many_footprints_of_four_launches_are_too_few(path):
    result = analyse(Linear(footprints=20).write(path, 4, 0), "kernel")
    assert result.bias.count() == result.r_squared.count() == 0
    assert result["count"].max() == 80
    assert statements(result)[0].startswith("Too few cases: 4 launches")
