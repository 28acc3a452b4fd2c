from dataclasses import replace

import netCDF4
import numpy as np
import pytest
import xarray

from sondeval import InputError, RetrievedProfile, read_soundings
from sondeval.profiles.regrid import layer_means
from sondeval.simulation.ensembles import Linear, mean_temperature, sounding
from sondeval.statistics.analysis import analyse
from sondeval.statistics.pairs.quantities import WATER_VAPOUR, measured
from sondeval.statistics.pairs.writing import write_pairs
from tests.sondeval.statistics.support import changed, member

MODEL = Linear()


def exact_member(number, pressure, random):
    """A retrieval that is its own kernel's view of the flight, and 0.5 K warm."""
    size, prior = len(pressure), mean_temperature(pressure)
    truth, kernel = prior + 3 * random.standard_normal(size), random.random((size, size)) / size
    profile = RetrievedProfile(
        "made",
        "1",
        pressure,
        prior + kernel @ (truth - prior) + 0.5,
        np.full(size, 1e-4),
        temperature_prior=prior,
        temperature_kernel=kernel,
    )
    return member(number, sounding(pressure, truth), profile)


def test_the_export_has_the_agreed_names_and_units(path):
    random = np.random.default_rng(0)
    members = [exact_member(n, MODEL.pressure, random) for n in range(3)]
    write_pairs(path, "water_vapour", iter(members))
    file = xarray.load_dataset(path)
    assert (file.quantity, file.simulated, file.sondeval_pairs_version) == ("water_vapour", 1, 1)
    assert file.pressure.values == pytest.approx(MODEL.pressure)
    assert file.retrieved.dims == ("matchup", "level")
    assert file.retrieved.values == pytest.approx(100)
    assert file.reference.dims == file.reference_pressure.dims == ("matchup", "reference_level")
    assert file.reference.values[0, -1] == pytest.approx((1000 / 45) ** 3)
    assert file.site.values[0] == "Sodankylä $x^$"
    assert file.time.values[1] == np.datetime64("2024-07-02T12:00")


def test_smoothing_stays_exact_where_each_retrieval_has_its_own_levels(path, every):
    random = np.random.default_rng(0)
    grids = [np.geomspace(100, random.uniform(900, 1030), 12 - n % 3) for n in range(30)]
    write_pairs(path, "temperature", (exact_member(n, p, random) for n, p in enumerate(grids)))
    result = every(path, "kernel")
    assert result.bias.values == pytest.approx(0.5, abs=1e-3)
    assert result.scatter.values == pytest.approx(0, abs=1e-3)
    assert result["count"].values[-1] < result["count"].values[0] == 30


def test_musicas_stated_error_is_its_noise(path):
    one = exact_member(0, MODEL.pressure, np.random.default_rng(0))
    for product, name in (("musica", "retrieved_noise"), ("other", "retrieved_uncertainty")):
        profile = replace(one.retrieved, product=product, water_vapour_error=np.full(12, 0.1))
        write_pairs(path, "water_vapour", [replace(one, retrieved=profile)])
        found = set(xarray.load_dataset(path)) & {"retrieved_noise", "retrieved_uncertainty"}
        assert found == {name}


def test_a_gruan_flight_keeps_its_column_and_its_uncertainty(shared):
    (flight,) = read_soundings(next(shared.glob("sondes/gruan/PAY*RS92*20171024*")))
    sonde, edges = measured(flight, WATER_VAPOUR), np.array([300, 500, 900.0])
    assert layer_means(sonde.pressure, sonde.values, edges) == pytest.approx(
        1e6 * layer_means(flight.pressure, flight.water_vapour, edges), rel=0.003
    )
    assert np.isnan(sonde.values[sonde.pressure < 100]).all()
    # Borger et al. give some 5 % near the ground.
    assert 0.02 < np.median(sonde.uncertainty[sonde.pressure > 850]) < 0.08


def test_no_members_leave_no_file(path):
    with pytest.raises(InputError, match="no pairs"):
        write_pairs(path, "temperature", [])
    assert not path.exists()


@pytest.mark.parametrize(
    "rewritten",
    [
        lambda file: file.isel(level=slice(None, None, -1), true_level=slice(None, None, -1)),
        lambda file: file.isel(reference_level=slice(None, None, -1)),
        lambda file: file.transpose("true_level", "reference_level", "level", "matchup"),
        lambda file: file.assign(pressure=(100 * file.pressure).assign_attrs(units="Pa")),
        lambda file: file.assign(reference=(file.reference - 273.15).assign_attrs(units="degC")),
        lambda file: file.assign(prior=file.prior.expand_dims(matchup=file.sizes["matchup"])),
    ],
)
def test_other_ways_to_write_the_same_pairs_give_the_same_result(path, tmp_path, rewritten):
    file = xarray.load_dataset(MODEL.write(path, 12, 0), decode_times=False).drop_encoding()
    rewritten(file).to_netcdf(tmp_path / "other.nc", engine="scipy")
    first, second = (analyse(one, "kernel") for one in (path, tmp_path / "other.nc"))
    xarray.testing.assert_allclose(first.bias, second.bias, atol=1e-4)
    assert second.bias.count() == 24


def test_a_stated_fill_value_is_missing(path, tmp_path, every):
    file = xarray.load_dataset(MODEL.write(path, 12, 0), decode_times=False).drop_encoding()
    file.retrieved[:4, 0] = np.nan
    file.to_netcdf(tmp_path / "other.nc", encoding={"retrieved": {"_FillValue": -999.0}})
    assert every(tmp_path / "other.nc", "kernel")["count"].values[:2].tolist() == [44, 48]


@pytest.mark.parametrize(
    ("model", "name", "edit", "cause"),
    [
        (MODEL, "pressure", lambda values: 100 * values, "cannot be in hPa"),
        (MODEL, "pressure", lambda values: values.clip(200), "all different"),
        (MODEL, "reference", lambda values: values - 273.15, "cannot be in K"),
        (MODEL, "reference", lambda values: np.where(values < 216, -999, values), "write NaN"),
        (Linear("water_vapour"), "retrieved", lambda values: values / 1e6, "cannot be in ppmv"),
    ],
)
def test_wrong_units_are_refused(path, model, name, edit, cause):
    changed(path, model, 6, lambda arrays: arrays.update({name: edit(arrays[name])}))
    with pytest.raises(InputError, match=cause) as raised:
        analyse(path, "kernel")
    assert raised.value.file == path


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda file: file.delncattr("quantity"), "quantity is missing"),
        (lambda file: file.setncattr("quantity", "ozone"), "temperature or water_vapour"),
        (lambda file: file.setncattr("sondeval_pairs_version", 2), "newer sondeval"),
        (lambda file: file.renameVariable("reference", "sonde"), "lacks reference"),
        (lambda file: file.renameDimension("reference_level", "z"), "must have the dimensions"),
        (lambda file: file["retrieved_noise"].setncattr("units", "%"), "must be K"),
    ],
)
def test_a_file_of_another_form_is_refused(path, edit, cause):
    with netCDF4.Dataset(MODEL.write(path, 6, 0), "a") as file:
        edit(file)
    with pytest.raises(InputError, match=cause):
        analyse(path, "kernel")


@pytest.mark.parametrize("engine", ["scipy", "netcdf4"])
def test_a_file_cut_short_is_refused(path, tmp_path, engine):
    file = xarray.load_dataset(MODEL.write(path, 30, 0), decode_times=False).drop_encoding()
    file.to_netcdf(cut := tmp_path / "cut.nc", engine=engine)
    cut.write_bytes(cut.read_bytes()[:-3000])
    with pytest.raises(InputError, match="cut off"):
        analyse(cut, "kernel")
