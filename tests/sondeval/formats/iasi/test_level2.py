import netCDF4
import numpy as np
import pytest

from harness import made_products as made
from sondeval import InputError, read_file
from sondeval.collocation import near_any

GUESS, ESTIMATE = "eumetsat-first-guess", "eumetsat-optimal-estimation"
BOTH = pytest.mark.parametrize("write", [made.l2_file, made.l2_netcdf_file])


def at(place, value, others=0):
    return np.where(np.arange(120) == place, value, others)


def mole_fraction(mixing_ratio):
    return mixing_ratio / (18.015 / 28.964 + mixing_ratio)


def assert_seen_as(views, where):
    assert abs(views.time - where.times).max() <= np.timedelta64(1, "ms")
    assert views.latitude == pytest.approx(where.latitude.ravel(), abs=1e-4)
    assert views.longitude == pytest.approx(where.longitude.ravel(), abs=1e-4)
    assert views.satellite_zenith_angle == pytest.approx(abs(where.zenith.ravel()), abs=0.01)


@BOTH
def test_first_guess_and_optimal_estimation_are_kept_apart(path, write):
    where, air = made.scan(2), made.air()
    found = read_file(write(path, where))
    assert_seen_as(found.views, where)
    assert (found.platform, found.version, found.warnings) == ("Metop-B", "8.2", ())
    guess, estimate = found[150]
    above = air.pressure < 985
    assert (guess.product, estimate.product) == (GUESS, ESTIMATE)
    assert estimate.pressure == pytest.approx(air.pressure[above])
    assert estimate.temperature == pytest.approx(air.temperature[30, above], abs=0.0051)
    assert guess.temperature == pytest.approx(air.temperature[30, above] - 1, abs=0.0051)
    water = mole_fraction(air.mixing_ratio[30, above])
    assert estimate.water_vapour == pytest.approx(water, rel=1e-4, abs=1e-7)
    assert (estimate.water_vapour_prior == guess.water_vapour).all()
    assert (guess.skin_temperature, estimate.skin_temperature) == (289, 290)
    assert all((guess.usable, estimate.usable, estimate.simulated))


@BOTH
def test_flags_and_fill_values(path, write):
    temperature, water = made.air().temperature, made.air().mixing_ratio
    temperature[5] = water[5] = np.nan
    cover = np.full((120, 3), np.nan)
    cover[1, :2] = 20, 15
    fields = {
        "FLG_ITCONV": at(1, 3, 5), "FLG_RETCHECK": at(2, 256), "FLG_FGCHECK": at(3, 1),
        "FLG_IASIBAD": at(4, 1), "FLG_CLDNES": at(1, 3, 1) + at(2, 3), "FLG_LANSEA": at(1, 2),
        "ATMOSPHERIC_TEMPERATURE": temperature, "ATMOSPHERIC_WATER_VAPOUR": water,
        "FRACTIONAL_CLOUD_COVER": cover,
    }  # fmt: skip
    found = read_file(write(path, made.scan(), **fields), lambda views: views.index < 6)
    assert [[one.usable for one in both] for both in found.profiles] == [
        [True, True], [True, False], [True, False], [False, True], [False, False], [True],
    ]  # fmt: skip
    assert "converge" in found[1][1].flags[0]
    assert found.views.cloud_fraction[:3] == pytest.approx([0, 0.35, 1])
    assert found.views.land_fraction[:2].tolist() == [0, 1]


def test_format_10_says_which_method_made_its_one_profile(path):
    where, air = made.scan(), made.air(90)
    fields = {
        "FLG_FINCHC": at(1, 0b11), "FLG_ITCONV": 2 - at(1, 2) - at(2, 1), "FLG_ITRBOU": at(3, 1),
        "FLG_IASIBAD": at(4, 1), "FLG_IASICLR": at(1, 2), "DEGRADED_PROC_MDR": 1,
    }  # fmt: skip
    found = read_file(made.l2_file(path, where, version=10, **fields))
    assert_seen_as(found.views, where)
    assert [(one.product, one.usable) for (one,) in found.profiles[:5]] == [
        (ESTIMATE, True), (GUESS, True), (ESTIMATE, False), (ESTIMATE, False), (ESTIMATE, False),
    ]  # fmt: skip
    (last,), above = found[119], air.pressure < 985
    assert last.temperature == pytest.approx(air.temperature[119, above], abs=0.0051)
    water = mole_fraction(air.mixing_ratio[119, above])
    assert last.water_vapour == pytest.approx(water, rel=1e-4, abs=1e-6)
    assert (last.skin_temperature, found.views.cloud_fraction[:2].tolist()) == (290, [0, 1])
    assert found.views.degraded.all()


@pytest.mark.parametrize("version", [3, 4, 10])
def test_the_older_formats_flag_residuals_and_quality(path, version):
    fields = {"FLG_RESID": at(7, 0, 1), "FLG_QUAL": np.r_[0:7, np.ones(113)]}
    made.l2_file(path, made.scan(), version=version, **fields)
    found = read_file(path, lambda views: views.index < 9)
    assert [at for at, (one,) in enumerate(found.profiles) if not one.usable] == [0, 5, 6, 7]
    assert (found[7][0].flags, found[7][0].temperature_quality) == (
        ("the residuals did not pass their check",), None,
    )  # fmt: skip


@pytest.mark.parametrize(
    "write", [made.l2_file, made.l2_netcdf_file, made.l2_hdf5_file, made.l2_climate_file]
)
def test_quality_indicators_are_kept(path, write):
    found = read_file(write(path, made.scan()), lambda views: views.index == 5)
    assert {(one.temperature_quality, one.humidity_quality) for one in found[0]} == {(1.2, 2.7)}


@BOTH
def test_a_diverged_retrieval_is_unusable_whatever_its_flags_say(path, write):
    air = made.air()
    air.temperature[1, 90], air.mixing_ratio[2, 90], air.temperature[3, 90] = 380, 0.3, 655.35
    fields = {
        "SURFACE_TEMPERATURE": at(0, 520, 290), "FG_QI_ATMOSPHERIC_TEMPERATURE": at(3, np.nan, 2),
        "ATMOSPHERIC_TEMPERATURE": air.temperature, "ATMOSPHERIC_WATER_VAPOUR": air.mixing_ratio,
    }  # fmt: skip
    found = read_file(write(path, made.scan(), **fields), lambda views: views.index < 4)
    skin, hot, wet, filled = (estimate for _, estimate in found.profiles)
    assert [one.usable for one in (skin, hot, wet, filled)] == [False, False, False, True]
    assert skin.flags == ("a skin temperature of 520 K is not plausible",)
    assert np.isnan([hot.temperature[90], wet.water_vapour[90], filled.temperature[90]]).all()
    assert (wet.temperature_quality, filled.temperature_quality) == (2, None)


def test_real_musica_retrievals_that_diverged_and_that_failed(shared):
    folder = shared / "field" / "retrievals"
    (diverged,) = read_file(folder / "MOTIV-complex-eigenvecors.nc")[0]
    assert not diverged.usable
    assert "7,277 K" in diverged.flags[0]
    failed = read_file(folder / "MOTIV-invalid-altitude.nc")
    assert failed[0] == ()
    assert "failed" in failed.warnings[0]


def test_levels_may_run_upwards(path):
    air = made.air()
    upwards = made.Air(*(values[..., ::-1] for values in vars(air).values()))
    _, estimate = read_file(made.l2_file(path, made.scan(), upwards))[0]
    assert estimate.temperature == pytest.approx(air.temperature[0, air.pressure < 985], abs=0.0051)


@pytest.mark.parametrize(
    ("write", "product"),
    [(made.l2_hdf5_file, GUESS), (made.l2_climate_file, "eumetsat-climate-record")],
)
def test_the_statistical_retrieval_alone(path, write, product):
    where, air = made.scan(2), made.air(138)
    found = read_file(write(path, where))
    assert_seen_as(found.views, where)
    (bad,), absent, (good,) = found.profiles[:3]
    assert (bad.usable, absent, good.usable, good.product) == (False, (), True, product)
    assert good.pressure[-1] == pytest.approx(985)
    assert good.temperature == pytest.approx(air.temperature[2])
    assert good.water_vapour == pytest.approx(mole_fraction(air.mixing_ratio[2]), rel=1e-4)


@pytest.mark.parametrize(
    "write", [made.l2_file, made.l2_netcdf_file, made.l2_hdf5_file, made.l2_climate_file]
)
def test_only_what_is_near_is_kept(path, write):
    write(path, made.scan(3))
    found = read_file(path, near_any([(45, 7, 20)]))
    assert (found.footprints_in_file, found.views.index.tolist()) == (360, [180, 181])
    assert [some[-1].temperature[0] for some in found.profiles] == pytest.approx([223, 223.1])
    assert len(read_file(path, near_any([(0, 0, 20)]))) == 0


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda file: file["pressure_levels"].setncattr("units", "Pa"), "check the unit"),
        (lambda file: file["W"].setncattr("units", "%"), "W: '%' is not a unit"),
        (lambda file: file.renameVariable("SensingTime_day", "day"), "SensingTime_day is missing"),
    ],
)
def test_what_is_not_as_expected_is_named(path, change, cause):
    with netCDF4.Dataset(made.l2_climate_file(path, made.scan()), "a") as file:
        change(file)
    with pytest.raises(InputError, match=cause):
        read_file(path)


def test_a_declared_size_is_checked_before_anything_is_made(path):
    with netCDF4.Dataset(path, "w") as file:
        file.createDimension("many", 10**10)
        for name in ("lat", "musica_wv"):
            file.createVariable(name, "f4", ["many"], chunksizes=[1000])
    with pytest.raises(InputError, match="limit"):
        read_file(path)


PRESSURE, PPMV = np.array([1000.0, 700, 400, 200]), np.array([9000.0, 3000, 300, 20])
KERNEL = np.random.default_rng(0).normal(size=(2, 4, 2, 4))


@pytest.mark.parametrize("order", [1, -1])
def test_musica_3_smooths_as_its_kernel_says(path, order):
    """Where H₂O and HDO change together, by the definition in MUSICA's terms."""
    kernel = KERNEL[:, ::order, :, ::order]
    found = read_file(made.musica_file(path, PRESSURE[::order], PPMV[::order], kernel, (3, 2, 1)))
    (profile,), change = found[0], np.array([0.1, -0.3, 0.2, 0.5])
    response = np.einsum("sitj,tj->si", KERNEL, [change, change])[0]
    assert profile.water_vapour_kernel @ change[::-1] == pytest.approx(response[::-1])
    assert profile.pressure == pytest.approx(PRESSURE[::-1])
    assert profile.water_vapour == pytest.approx(1e-6 * PPMV[::-1])
    assert profile.water_vapour_prior == pytest.approx(2e-6 * PPMV[::-1])
    assert [one.usable for (one,) in found.profiles] == [True, True, False]
    assert (found.platform, found.views[0].time) == ("Metop-B", made.START)


def test_musica_4_is_refused(path):
    with pytest.raises(InputError, match=r"version 4\.0"):
        read_file(made.musica_file(path, PRESSURE, PPMV, KERNEL, version="4.0"))
