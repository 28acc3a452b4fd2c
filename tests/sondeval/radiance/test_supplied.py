"""The built-in model plays the other one, so every radiance here is simulated."""

from dataclasses import replace

import numpy as np
import pytest
import xarray

from sondeval import InputError, Policy, assess, load_calculated
from sondeval.profiles.completion import complete
from sondeval.radiance.supplied_file import save_calculated
from sondeval.simulation.flights import dry, offset
from sondeval.spectra.planck import brightness_temperature
from tests.sondeval.support import seen

#: A supplied file has no derivatives by spectroscopy.
POLICY = Policy(discount_spectroscopy=False)
JACOBIANS = ["temperature_jacobian", "log_water_vapour_jacobian"]


@pytest.fixture
def calculated(model, truth, sonde, tmp_path):
    """Writes the file for a sounding, after any change to its dataset."""

    def calculated(change=lambda data: data, sounding=sonde, skin=289.2, **options):
        air = complete(sounding, truth.view.latitude, truth.view.time).atmosphere
        scene = replace(truth.scene, atmosphere=air, skin_temperature=skin)
        save_calculated(model.select(model.usable_channels), scene, tmp_path / "own.nc")
        data = change(xarray.load_dataset(tmp_path / "own.nc").drop_encoding())
        data.to_netcdf(tmp_path / "theirs.nc", **options)
        return tmp_path / "theirs.nc"

    return calculated


def as_others_write(data):
    """Bottom first, levels before channels, in other units."""
    data = data.isel(level=slice(None, None, -1), channel=slice(None, None, -1)).transpose()
    for name, factor, unit in (
        ("pressure", 100, "Pa"),
        ("water_vapour", 1e6, "ppmv"),
        ("radiance", 1e-5, "W m-2 sr-1 m"),
    ):
        data[name] = (factor * data[name]).assign_attrs(units=unit)
    return data


def coarser(data):
    """Pairs of layers as one."""
    pairs = data.coarsen(level=2, boundary="pad")
    return pairs.mean(keep_attrs=True).assign(pairs.sum(keep_attrs=True)[JACOBIANS])


@pytest.mark.parametrize(("change", "within"), [(as_others_write, 0.02), (coarser, 0.06)])
@pytest.mark.parametrize("fault", [lambda sonde: sonde, dry])
def test_the_result_is_the_built_in_models(calculated, sonde, spectrum, fault, change, within):
    sonde = fault(sonde)
    ours = assess(sonde, spectrum, POLICY)
    supplied = load_calculated(calculated(change, sonde, ours.radiances.skin_temperature))
    theirs = assess(sonde, spectrum, POLICY, model=supplied)
    assert theirs.decision == ours.decision
    assert theirs.ratio == pytest.approx(ours.ratio, rel=within)
    assert theirs.radiances.skin_temperature == pytest.approx(
        ours.radiances.skin_temperature, abs=0.02
    )
    assert theirs.coefficients_sha256 != ours.coefficients_sha256


def test_the_supplied_radiances_are_the_ones_that_decide(calculated, sonde, spectrum):
    def brighter(data):
        return data.assign(
            radiance=data.radiance.where(data.wavenumber < 1300, data.radiance * 1.1)
        )

    assert assess(sonde, spectrum, model=load_calculated(calculated())).decision == "accept"
    assert assess(sonde, spectrum, model=load_calculated(calculated(brighter))).decision == "reject"


def test_a_skin_far_from_the_files_is_found_and_warned_of(calculated, sonde, spectrum, truth):
    near, far = (
        assess(sonde, spectrum, model=load_calculated(calculated(skin=skin))) for skin in (289, 280)
    )
    assert far.radiances.skin_temperature == pytest.approx(truth.scene.skin_temperature, abs=0.1)
    assert near.warnings == ()
    assert f"again for the fitted {far.radiances.skin_temperature:.1f} K" in far.warnings[0]


def test_a_file_for_another_scene_is_refused(calculated, sonde, spectrum):
    supplied = load_calculated(calculated())
    with pytest.raises(InputError, match=r"theirs.nc: it is for a zenith angle of 30.0"):
        assess(sonde, seen(spectrum, satellite_zenith_angle=45), model=supplied)
    with pytest.raises(InputError, match="for another profile: its temperature"):
        assess(offset(sonde, 3, 0), spectrum, model=supplied)


@pytest.mark.parametrize("name", ["log_water_vapour_jacobian", "water_vapour_jacobian"])
@pytest.mark.parametrize(
    ("unit", "amount"),
    [("K/ppmv", lambda x: 1e6 * x), ("K (g/kg)-1", lambda x: 621.97 * x / (1 - x))],
)
def test_jacobians_as_rttov_and_crtm_give_them_are_converted(calculated, name, unit, amount):
    def of_brightness_temperature(data):
        """By finite differences, so that no derivative is shared with the reader."""
        wavenumber, radiance = data.wavenumber.astype(float), data.radiance.astype(float)
        warmer, colder = (
            brightness_temperature(wavenumber.values, radiance.values * step)
            for step in (1.0001, 0.9999)
        )
        slope, vapour = (warmer - colder) / (0.0002 * radiance), data.water_vapour.astype(float)
        for one in ("temperature_jacobian", "skin_temperature_jacobian"):
            data[one] = (data[one] * slope).assign_attrs(units="K/K")
        step = (amount(1.0001 * vapour) - amount(0.9999 * vapour)) / 0.0002
        theirs = (data[JACOBIANS[1]] * slope / step).assign_attrs(units=unit)
        return data.drop_vars(JACOBIANS[1]).assign({name: theirs})

    ours = load_calculated(calculated()).linearised
    theirs = load_calculated(calculated(of_brightness_temperature)).linearised
    for part in ("temperature", "log_water_vapour", "skin_temperature"):
        np.testing.assert_allclose(getattr(theirs, part), getattr(ours, part), rtol=1e-3, atol=1e-9)


def by_amount_unsaid(factor):
    def change(data):
        divided = data[JACOBIANS[1]] / (factor * data.water_vapour)
        return data.assign({JACOBIANS[1]: divided.drop_attrs()})

    return change


def scaled(name, factor, **attributes):
    return lambda data: data.assign({name: (data[name] * factor).assign_attrs(attributes)})


@pytest.mark.parametrize(
    ("cause", "change"),
    [
        ("no variable radiance", lambda data: data.drop_vars("radiance")),
        ("must have the dimensions", lambda data: data.rename(level="layer")),
        ("a wavenumber is there twice", lambda data: data.isel(channel=[0, 0, 1])),
        ("a pressure is there twice", lambda data: data.isel(level=[0, 0, 1])),
        ("not those of IASI's", scaled("wavenumber", 1.0001)),
        ("value of radiance is missing", scaled("radiance", np.nan)),
        ("value of water_vapour is missing, or is not from", scaled("water_vapour", 1e6)),
        ("if they are of brightness temperature", scaled("temperature_jacobian", 8)),
        ("do not add up", scaled("temperature_jacobian", 1, units="K/K")),
        ("must be in", scaled("temperature_jacobian", 1, units="K")),
        ("not a unit of radiance", scaled("log_water_vapour_jacobian", 1, units="K/%")),
        ("must be by ln q", by_amount_unsaid(1e6)),
        ("must be by ln q", by_amount_unsaid(622)),
        ("needs units such as", lambda data: data.rename({JACOBIANS[1]: "water_vapour_jacobian"})),
        ("must be by ln q", scaled("log_water_vapour_jacobian", 1e3)),
        ("needs a newer sondeval", lambda data: data.assign_attrs(sondeval_calculated_version=2)),
    ],
)
def test_a_bad_file_is_refused(calculated, cause, change):
    with pytest.raises(InputError, match=f"theirs.nc: .*{cause}"):
        load_calculated(calculated(change))


@pytest.mark.parametrize("kind", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_a_file_that_is_cut_off_is_refused(calculated, saved, kind):
    whole = calculated(format=kind)
    assert len(load_calculated(whole).channel) > 3000
    with pytest.raises(InputError, match="cut off"):
        load_calculated(saved(whole.read_bytes()[:-200]))
