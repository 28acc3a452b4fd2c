"""Each linear estimate against a retrieval that is run again, on simulated spectra."""

from dataclasses import replace

import netCDF4
import numpy as np
import pytest
import xarray

from sondeval import Emissivity, InputError, error_budget, retrieve, temperature_swap
from sondeval.radiance.fast.perturbation import SpectroscopyError, perturbed
from sondeval.radiance.instrument import shipped_noise
from sondeval.radiance.particles import ParticleLayer
from sondeval.retrieval.budget.dataset import budget_dataset
from sondeval.retrieval.budget.sources import CIRRUS, DUST
from sondeval.simulation.spectra import simulate
from tests.sondeval.support import only, rms


@pytest.fixture(scope="module")
def clean(truth):
    return simulate(truth.scene, truth.view)


@pytest.fixture(scope="module")
def retrieval(clean, sonde):
    return retrieve(clean, sonde, setup="musica")


@pytest.fixture(scope="module")
def budget(retrieval):
    return error_budget(retrieval)


@pytest.fixture(scope="module")
def change(clean, sonde, retrieval):
    """Of ln q, when the retrieval is run again with something else."""

    def change(spectrum=clean, guess=sonde, **options):
        again = retrieve(spectrum, guess, setup="musica", **options)
        return np.log(again.profile.water_vapour / retrieval.profile.water_vapour)

    return change


def agree(foretold, found):
    return rms(foretold - found) < 0.25 * rms(found)


def test_every_row_of_table_2_is_there(budget):
    rows = {name.split("_")[0]: term.kind for name, term in budget.terms.items()}
    assert list(rows) == [
        "noise", "emissivity", "temperature", "continuum", "line", "pressure", "opaque", "cirrus",
        "dust",
    ]  # fmt: skip
    assert len(budget.terms) == 22
    assert all(np.isfinite(term.error).all() and term.error.any() for term in budget.terms.values())


def test_stronger_lines_give_as_much_less_water(budget):
    free = (budget.height > 3) & (budget.height < 9)
    assert budget.terms["line_strength"].error[free].mean() == pytest.approx(-0.05, abs=0.015)


@pytest.mark.parametrize(
    ("name", "error"),
    [
        ("line_strength", SpectroscopyError(line_strength=0.05)),
        ("pressure_broadening", SpectroscopyError(broadening=0.05)),
        ("continuum", SpectroscopyError(continuum=-0.1)),
    ],
)
def test_wrong_spectroscopy(budget, change, model, name, error):
    wrong = perturbed(model.select(budget.channel), error)
    assert agree(budget.terms[name].error, change(model=wrong))


def test_wrong_emissivity(budget, change):
    wrong = Emissivity(np.array([1240.0, 1295]), np.array([0.97, 0.98]))
    assert agree(budget.terms["emissivity_below_1295"].error, change(emissivity=wrong))


@pytest.mark.parametrize("name", ["opaque_cloud_3km", "cirrus_8km", "dust_2_4km"])
def test_a_tenth_of_an_unseen_cloud(budget, change, clean, truth, name):
    def at(height):
        return float(np.interp(-height, -budget.height, budget.pressure))

    cover, scene = {
        "opaque_cloud_3km": (0.1, truth.scene.overcast(at(3))),
        "cirrus_8km": (0.5, replace(truth.scene, particles=ParticleLayer(at(8), at(7), CIRRUS))),
        "dust_2_4km": (1, replace(truth.scene, particles=ParticleLayer(at(4), at(2), DUST))),
    }[name]
    dimming = simulate(scene, truth.view).radiance - clean.radiance
    cloudy = replace(clean, radiance=clean.radiance + 0.1 * cover * dimming)
    assert agree(0.1 * budget.terms[name].error, change(cloudy))


def test_the_noise_is_the_scatter_of_many_draws(budget, retrieval):
    random, estimate = np.random.default_rng(0), retrieval.estimate
    draws = np.array([shipped_noise().sample(budget.channel, random) for _ in range(1000)])
    scatter = (draws @ estimate.gain[estimate.layout.log_water_vapour].T).std(axis=0)
    assert budget.terms["noise"].error == pytest.approx(scatter, rel=0.1)


def test_a_prior_too_warm_and_the_swap_that_undoes_it(budget, change, clean, sonde, retrieval):
    height = np.interp(sonde.pressure, budget.pressure, budget.height)
    warm = replace(sonde, temperature=sonde.temperature + ((height > 5) & (height < 10)))
    found = change(guess=warm)
    assert found.max() > 0.05
    assert agree(budget.terms["temperature_5_10km"].error, found)
    mistaken = retrieve(clean, warm, setup="musica")
    swapped = temperature_swap(mistaken, retrieval.profile.temperature_prior)
    assert agree(np.log(mistaken.profile.water_vapour / swapped), found)


def test_an_ensemble_keeps_each_scenes_channels(budget, clean, sonde):
    fewer = error_budget(retrieve(only(clean, clean.wavenumber > 1200), sonde, setup="musica"))
    dataset = budget_dataset([budget, fewer])
    counts = dataset.response.sel(source="noise").count("wavenumber").values.tolist()
    assert counts == [len(budget.channel), len(fewer.channel)]
    assert counts[0] > counts[1]
    assert "simulated" in dataset.title


def test_the_file_keeps_the_rules_of_cf(budget, tmp_path):
    budget_dataset([budget]).to_netcdf(path := tmp_path / "budget.nc")
    with netCDF4.Dataset(path) as file:
        assert (file.Conventions, file["height"].positive) == ("CF-1.8", "up")
        for name, variable in file.variables.items():
            assert {"long_name", "standard_name"} & set(variable.ncattrs())
            if variable.dimensions == (name,):
                assert variable.dtype.kind == "f"
                assert "_FillValue" not in variable.ncattrs()
    assert xarray.load_dataset(path).error.sel(source="noise").min() > 0


def test_bad_arguments_are_refused(retrieval, clean):
    with pytest.raises(InputError, match=r"did not converge\. The spectrum has 5 usable"):
        error_budget(retrieve(only(clean, slice(5))))
    with pytest.raises(InputError, match="in each of 97 layers"):
        temperature_swap(retrieval, np.zeros(3))
