import numpy as np
import pytest

from sondeval import read_soundings
from sondeval.profiles.regrid import interpolate, layer_means
from sondeval.statistics.pairs import regridding
from sondeval.statistics.pairs.curves import Curves
from sondeval.statistics.pairs.regridding import regridded

GRID = np.geomspace(200, 950, 12)


def regrid(pressure, values, grid=GRID, logarithmic=False):
    return regridded(Curves.of(pressure[None], values[None]), grid, logarithmic=logarithmic)[0]


@pytest.mark.parametrize("logarithmic", [False, True])
def test_a_profile_already_on_the_grid_is_left_alone_in_any_order(logarithmic):
    random = np.random.default_rng(0)
    values, order = 5 + random.standard_normal(len(GRID)), random.permutation(len(GRID))
    assert regrid(GRID[order], values[order], GRID, logarithmic) == pytest.approx(values)


def test_integrals_agree_with_dense_sums():
    random = np.random.default_rng(1)
    pressure, values = random.uniform(150, 1000, (3, 40)), random.standard_normal((3, 40))
    values[1, ::3] = np.nan
    cuts = Curves.of(pressure, values).cut(np.log([100.0, 400.0, 1050.0]))
    dense = np.linspace(np.log(400), np.log(1050), 200_001)
    for row in range(3):
        order = [i for i in np.argsort(pressure[row]) if np.isfinite(values[row, i])]
        curve = np.interp(dense, np.log(pressure[row, order]), values[row, order])
        assert cuts.integral()[row, 1] == pytest.approx(np.trapezoid(curve, dense), abs=1e-5)
        assert cuts.moment()[row, 1] == pytest.approx(np.trapezoid(curve * dense, dense), abs=1e-4)
        assert cuts.column()[row, 1] == pytest.approx(
            np.trapezoid(np.exp(curve), np.exp(dense)), rel=1e-4
        )


@pytest.mark.parametrize("is_stiff", [True, False])
def test_real_flights_keep_their_columns_without_a_zigzag(shared, monkeypatch, is_stiff):
    """Single layers miss their columns by 7 % RMS, and that is the price of the stiffness.

    Without it they keep them to 1 %, by bending more than twice as much as the air does.
    """
    if not is_stiff:
        monkeypatch.setattr(regridding, "_STIFFNESS", 1e-4)
        monkeypatch.setattr(regridding, "_NEWTON_STEPS", 8)
    errors, bends = [], []
    for path in sorted(shared.glob("sondes/gruan/*.nc")):
        (flight,) = read_soundings(path)
        pressure, water = (
            one[flight.water_vapour > 0] for one in (flight.pressure, flight.water_vapour)
        )
        true = layer_means(pressure, water, GRID, logarithmic=True)
        both = (
            np.exp(regrid(pressure, np.log(water), GRID, True)),
            interpolate(pressure, water, GRID),
        )
        means = np.array([layer_means(GRID, one, GRID, logarithmic=True) for one in both])
        assert means[0] @ np.diff(GRID) == pytest.approx(true @ np.diff(GRID), rel=0.01)
        errors.append(means / true - 1)
        bends.append(np.diff(np.log(both), 2))
    (kept, sampled), (bent, natural) = (
        np.sqrt(np.mean(np.square(x), (0, 2))) for x in (errors, bends)
    )
    assert kept < (0.4 * sampled if is_stiff else 0.01)
    assert bent < 1.25 * natural if is_stiff else bent > 2 * natural


def test_levels_beyond_the_flight_and_in_a_wide_gap_are_not_measured():
    pressure = np.concatenate([np.geomspace(30, 50, 9), np.geomspace(300, 995, 50)])
    found = regrid(pressure, np.log(pressure), np.array([10, 40, 120, 500, 700, 1000, 1050.0]))
    assert np.isfinite(found).tolist() == [False, True, False, True, True, True, False]
    assert found[[1, 3]] == pytest.approx(np.log([40, 500]), abs=1e-3)


def test_an_empty_flight_measures_nothing():
    assert np.isnan(regrid(GRID, np.full(len(GRID), np.nan))).all()
