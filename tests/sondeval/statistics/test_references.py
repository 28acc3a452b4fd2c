"""What stands in for a sonde where it did not measure, and what is known of its error."""

from dataclasses import replace

import netCDF4
import numpy as np
import pytest

from benchmarks.accuracy import real_statistics
from sondeval import RetrievedProfile, write_pairs
from sondeval.simulation.ensembles import Linear, append, mean_temperature, sounding
from sondeval.statistics.pairs.comparison import compare
from sondeval.statistics.pairs.reading import open_pairs
from tests.sondeval.statistics.support import changed, known, member

PRESSURE = np.geomspace(50, 1000, 40)


def profile(temperature, **more):
    """A retrieval whose kernel is the identity."""
    return RetrievedProfile(
        "made",
        "1",
        PRESSURE,
        temperature,
        np.full(40, 1e-4),
        temperature_prior=mean_temperature(PRESSURE) + 20,
        temperature_kernel=np.eye(40),
        **more,
    )


def test_a_perfect_retrieval_of_real_flights_is_not_reported_dry(shared):
    flights = real_statistics.vienna(shared)[:140]
    found = real_statistics.false_bias(flights, real_statistics.musica(shared))
    assert abs(found["best"]) < 8
    assert abs(found["profiles alone"]) < 8
    assert found["prior"] < -13


@pytest.mark.parametrize("quantity", ["temperature", "water_vapour"])
@pytest.mark.parametrize("placed", [True, False])
def test_the_fills_doubt_is_in_the_interval_though_the_sondes_state_none(
    path, every, quantity, placed
):
    def burst(arrays):
        arrays["reference"][arrays["reference_pressure"] < 300] = np.nan

    model = Linear(quantity, lag_h=0, radius_km=0, footprints=1)
    without = ["model", "reference_uncertainty", *(["time", "latitude"] * (not placed))]
    result = every(changed(path, model, 2000, burst, without), "kernel")
    truth, measured = model.scale * model.bias, result.measured > 0
    assert ((result.bias_lower < truth) & (truth < result.bias_upper))[measured].all()
    of_fill = result.unmeasured_uncertainty.values
    assert result.bias_reference_uncertainty.values == pytest.approx(of_fill, rel=0.1)
    assert "The reference states no uncertainty" in result.statements.item()
    if not placed:
        # No climate is like this made-up air, but the product's prior is.
        assert result.bias[measured].values == pytest.approx(truth, abs=0.1 * model.scale)


@pytest.mark.parametrize("has_model", [True, False])
def test_the_fill_joins_the_sonde_without_a_step_and_grows_uncertain(path, has_model):
    air = mean_temperature(PRESSURE)
    flight = sounding(PRESSURE[25:], air[25:] + 6)
    model = sounding(PRESSURE, air, instrument="ERA5") if has_model else None
    write_pairs(path, "temperature", [member(0, flight, profile(air), model=model)])
    with open_pairs(path) as pairs:
        found = compare(pairs)
    departure, doubt = found.smoothed[0] - air, np.sqrt(found.unmeasured_variance[0])
    assert departure[25:] == pytest.approx(6, abs=0.01)
    assert np.abs(np.diff(departure[20:])).max() < 1.5
    assert (np.diff(doubt[:26]) < 0).all()
    assert doubt[0] == pytest.approx(1 if has_model else 5, rel=0.01)
    if has_model:
        assert departure[:25] == pytest.approx(
            6 * (PRESSURE[:25] / PRESSURE[25]) ** (1 / 0.7), abs=0.01
        )


@pytest.mark.parametrize(("stated", "noise"), [(None, 0.53), (0.3, np.sqrt(0.53**2 - 0.3**2))])
def test_only_an_uncertainty_that_the_sonde_states_is_subtracted(path, every, stated, noise):
    """The sondes are exact. For a type that is not known, the guess would be 0.5 K."""
    air, random = mean_temperature(PRESSURE), np.random.default_rng(0)
    flight = sounding(PRESSURE, air, temperature_uncertainty=stated and np.full(40, stated))
    members = [
        member(
            n,
            flight,
            profile(air + 0.53 * random.standard_normal(40)),
            time_offset_s=0,
            distance_km=0,
        )
        for n in range(150)
    ]
    write_pairs(path, "temperature", members)
    result = every(path, "vam")
    assert result.assessed_noise.mean() == pytest.approx(noise, abs=0.02)
    assert (result.assessed_noise_upper > 0.53).mean() > 0.9
    assert result.bias_reference_uncertainty.values == pytest.approx(stated or 0.5, abs=1e-3)
    assert ("is a guess" in result.statements.item()) == (stated is None)
    assert bool(every(path, "budget").sonde_part.count()) == bool(stated)


def test_an_export_of_release_1_may_hold_guesses_so_nothing_is_subtracted(path, every):
    with netCDF4.Dataset(Linear().write(path, 12, 0), "a") as file:
        file.source = "sondeval 1.0.0"
    assert every(path, "vam").sonde_error.count() == 0


def test_consistency_and_the_budget_allow_for_the_temperatures_interference(path, every):
    model, random = (
        Linear("water_vapour", bias=0, lag_h=0, radius_km=0, refinement=1, footprints=1),
        np.random.default_rng(1),
    )
    block, cross = model.block(np.arange(600), random), 0.06 * model.kernel
    prior = mean_temperature(model.pressure)
    warmer = 2 * random.standard_normal((600, 1)) + np.zeros(12)
    axes, retrieved = block["retrieved"]
    sonde = block["reference"][0]
    block |= {
        "retrieved": (axes, retrieved * np.exp(warmer @ cross.T)),
        "reference_temperature": (sonde, prior + warmer),
        "reference_temperature_uncertainty": (sonde, 0 * warmer),
        "temperature_prior": (("true_level",), prior),
    }
    blind = every(append(path, "water_vapour", block), "consistency")
    assert blind.consistent.mean() < 0.8
    assert "lower limit" in blind.statements.item()
    append(path, "water_vapour", block | {"cross_kernel": (("level", "true_level"), cross)})
    assert every(path, "consistency").consistent.mean() == pytest.approx(0.954, abs=0.01)
    assert every(path, "budget").interference_part.values == pytest.approx(0.108, rel=0.1)


def test_triple_collocation_parts_the_three_errors(path):
    result, truths = known(path, "smooth", "triple", 2000)
    for name, truth in truths.items():
        assert result[name].mean() == pytest.approx(truth.mean(), abs=0.02), name
    assert "assimilated this sonde" in result.statements.item()


def test_a_model_that_took_in_the_sonde_makes_both_seem_too_good(path, every):
    def assimilate(arrays):
        arrays["model"] = (arrays["model"] + arrays["reference"]) / 2

    model = replace(Linear(sonde=0.6), footprints=1)
    result = every(changed(path, model, 1000, assimilate), "triple")
    assert result.reference_error.mean() < 0.8 * np.sqrt(model.variances["sonde"]).mean()
