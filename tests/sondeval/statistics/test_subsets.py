"""Selections and their yield, splits, two products, and where the requirement holds."""

import json
from dataclasses import replace

import numpy as np
import pytest
import xarray

from sondeval import InputError, RetrievedProfile, analyse, read_soundings, write_pairs
from sondeval.figures.interactive import plotly_figure
from sondeval.figures.statistics import panels
from sondeval.profiles import humidity
from sondeval.simulation.ensembles import Linear, append, mean_temperature, sounding
from sondeval.statistics.analysis import METHODS, findings
from tests.sondeval.statistics.support import changed, member

STILL = Linear(footprints=1, spread=0, sonde=0.01, bias=0, levels=6)


def cirrus(arrays):
    """Of ten launches, four are under cirrus that chills the retrieval, and one has a bad sonde."""
    tenth = arrays["launch"] % 10
    arrays["cause"] = np.select([tenth < 4, tenth == 4], ["cloud", "reference"], "")
    arrays["decision"] = np.select([tenth < 4, tenth == 4], ["inconclusive", "reject"], "accept")
    arrays["retrieved"][tenth < 4] -= 3
    arrays["reference"][tenth == 4] += 20


def test_the_requirement_is_judged_on_sound_pairs_beside_the_clear_ones(path):
    result = analyse(changed(path, STILL, 200, cirrus), "layers")
    assert result.selection.values.tolist() == ["all", "accepted", "sound"]
    assert result["yield"].values == pytest.approx([1, 0.5, 0.9])
    assert result.rms.sel(selection="sound").mean() == pytest.approx(2.04, abs=0.05)
    said = " ".join(findings({("temperature", "layers"): result}))
    assert "For pairs with a sound reference it is within that in 0 of 16 layers" in said
    assert "For accepted pairs it is within that in 16 of 16 layers" in said
    assert "90 % also a sound reference and 50 % are accepted" in said


@pytest.mark.parametrize(
    ("causes", "sound"),
    [
        (["cloud", "cloud", "cloud"], 3),
        (["cloud", "cloud", "reference"], 0),
        (["cloud", "", "reference"], 2),
    ],
)
def test_a_sonde_that_its_clear_footprints_blame_is_not_sound_under_cloud(path, causes, sound):
    def judge(arrays):
        arrays["cause"] = np.array(causes + [""] * 3)
        arrays["decision"] = np.where(arrays["cause"] == "", "accept", "reject")

    result = analyse(changed(path, replace(STILL, footprints=3), 2, judge), "layers")
    assert result.pairs.sel(selection="sound") == sound + 3


def test_unexplained_pairs_are_not_sound_and_the_result_says_so(path):
    def doubt(arrays):
        cirrus(arrays)
        arrays["cause"] = np.where(arrays["cause"] == "cloud", "unexplained", arrays["cause"])

    result = analyse(changed(path, STILL, 50, doubt), "layers")
    assert "leaves out 20 pairs" in result.statements.sel(selection="sound").item()
    assert "For all pairs" in " ".join(findings({("temperature", "layers"): result}))


def test_without_causes_the_requirement_is_judged_on_all_pairs_too(path):
    result = analyse(changed(path, STILL, 50, cirrus, without=["cause"]), "layers")
    assert "For all pairs it is within that in 0" in " ".join(
        findings({("temperature", "layers"): result})
    )


@pytest.mark.parametrize(("latitude", "top"), [(0, 100), (45, 200), (80, 294)])
def test_the_requirement_holds_in_the_troposphere_only(path, latitude, top):
    pressure = np.geomspace(5, 1000, 60)
    air = mean_temperature(pressure)
    found = RetrievedProfile("made", "1", pressure, air + 1.5, 0 * air)
    members = [member(n, sounding(pressure, air), found) for n in range(6)]
    write_pairs(
        path,
        "temperature",
        [replace(one, view=replace(one.view, latitude=latitude)) for one in members],
    )
    result = analyse(path, "layers").sel(selection="all")
    assert result.rms.count() == 32
    assert (result.meets_requirement == np.where(result.pressure >= top, -1, 0)).all()
    assert (result.required_rms.notnull() == (result.pressure >= top)).all()


@pytest.mark.parametrize(
    ("split", "variable", "values", "classes"),
    [
        ("cloud", "cloud_fraction", [0, 0.5, 1], ["clear", "partly cloudy", "overcast"]),
        ("cloud", "cause", ["", "cloud"], ["clear", "cloud seen in the spectrum"]),
        ("surface", "land_fraction", [1, 0, 0.5, np.nan], ["land", "sea", "coast", "unknown"]),
        ("daylight", "solar_zenith_angle", [0, 95], ["day", "night"]),
        ("daylight", "time", [43200.0, 0.0], ["day", "night"]),
        ("latitude", "latitude", [60, 0, -30], ["60–90° N", "30° S–30° N", "30–60° S"]),
        ("sonde_type", "sonde_type", ["M10", "RS41", ""], ["M10", "RS41", "unknown"]),
        ("quality", "quality", [0.5, 2, 9], ["under 1", "2 to 3", "4 or more"]),
    ],
)
def test_each_class_of_a_split_has_its_own_bias(path, split, variable, values, classes):
    def sort(arrays):
        number = arrays["launch"] % len(values)
        arrays[variable] = np.array(values)[number]
        arrays["retrieved"] += number[:, None]

    result = analyse(changed(path, replace(STILL, noise=0.01), 24, sort), "kernel", split=split)
    each = result.sel(selection="all").isel(subset=slice(1, None))
    assert each.subset.values.tolist() == classes
    assert each.bias.mean("level").values == pytest.approx(range(len(values)), abs=0.02)
    assert (each.matchups == 24 // len(values)).all()


@pytest.mark.parametrize("method", METHODS)
def test_a_class_gives_what_a_file_of_it_alone_would(path, tmp_path, method):
    def sort(arrays):
        arrays["land_fraction"] = 1.0 * (arrays["launch"] < 8)
        arrays["time_offset"][:] = 0

    changed(path, Linear(levels=4, rejected=1), 14, sort)
    file = xarray.load_dataset(path, decode_times=False).drop_encoding()
    kernels = file.averaging_kernel * (1 - 0.3 * file.land_fraction)
    file = file.assign(averaging_kernel=kernels)
    file.to_netcdf(path)
    file.isel(matchup=file.land_fraction == 1).to_netcdf(tmp_path / "land.nc")
    result, alone = analyse(path, method, split="surface"), analyse(tmp_path / "land.nc", method)
    for name in {"bias", "bias_upper", "scatter", "yield", "mean_kernel"} & set(alone):
        xarray.testing.assert_allclose(result[name].sel(subset="land", drop=True), alone[name])
    assert (
        json.dumps([plotly_figure(one) for one in panels(method, result)], allow_nan=False) != "[]"
    )


def test_a_failed_retrieval_counts_against_the_yield(path):
    air = mean_temperature(STILL.pressure)
    grids = [STILL.pressure * (1 - n / 100) for n in range(10)]
    members = [
        member(
            n,
            sounding(grid, air),
            RetrievedProfile("made", "1", grid, air, 0 * air) if n % 5 else None,
        )
        for n, grid in enumerate(grids)
    ]
    write_pairs(path, "temperature", members)
    result = analyse(path, "layers").sel(selection="all")
    assert (result.matchups, result.pairs, result["yield"], result["count"].max()) == (
        10,
        8,
        0.8,
        8,
    )


def test_two_products_are_compared_on_the_pairs_that_they_share(path, tmp_path):
    """The other is 0.1 K warmer, in another order, and lacks the pairs at which ours is wild."""
    model = Linear(footprints=2)
    block = model.block(np.arange(60), np.random.default_rng(0))
    kept = np.random.default_rng(0).permutation(np.arange(20, 120))
    other = {
        name: (axes, one[kept] if axes[0] == "matchup" else one)
        for name, (axes, one) in block.items()
    }
    other["retrieved"][1][:] += 0.1
    block["retrieved"][1][:20] += 9
    append(path, "temperature", block)
    append(tmp_path / "other.nc", "temperature", other)
    result = analyse(path, "layers", against=tmp_path / "other.nc")
    every = result.sel(selection="all").dropna("level", subset=["bias"])
    assert every.shared_pairs == 100
    for end in ("", "_lower", "_upper"):
        assert every[f"bias_difference{end}"].values == pytest.approx(-0.1, abs=1e-3)
        assert every[f"scatter_difference{end}"].values == pytest.approx(0, abs=1e-3)
    assert (every.bias_upper - every.bias_lower > 0.2).all()
    assert len(panels("layers", result)) == 6
    assert "On 100 shared pairs" in " ".join(findings({("temperature", "products"): result}))


def test_products_that_cannot_be_compared_are_refused(path, tmp_path):
    other = tmp_path / "other.nc"
    Linear().write(path, 6, 0)
    assert "share no pair" in analyse(path, "layers", against=Linear().write(other, 6, 1)).refusal
    assert "different levels" in analyse(path, "kernel", against=STILL.write(other, 6, 0)).refusal
    with pytest.raises(InputError, match="layers or kernel"):
        analyse(path, "vam", against=other)
    with pytest.raises(InputError, match="of temperature, and the other"):
        analyse(path, "layers", against=Linear("water_vapour").write(other, 6, 0))


def test_the_total_column_is_that_of_the_real_flight(path, shared):
    (flight,) = read_soundings(next(shared.glob("sondes/gruan/PAY*RS92*20171024*")))
    known = flight.select(np.isfinite(flight.water_vapour) & (flight.pressure > 200))
    column = (
        np.trapezoid(humidity.specific_humidity(known.water_vapour), known.pressure) / 0.0980665
    )
    pressure = np.geomspace(100, known.pressure[-1], 300)
    water = np.interp(pressure, known.pressure, known.water_vapour)
    moist = RetrievedProfile("made", "1", pressure, 0 * water + 250, 1.1 * water)
    late = replace(
        flight, water_vapour=np.where(flight.pressure < 800, flight.water_vapour, np.nan)
    )
    write_pairs(path, "water_vapour", [member(n, flight if n else late, moist) for n in range(7)])
    result = analyse(path, "layers").sel(selection="all")
    assert result.column_count == 6
    assert result.column_reference == pytest.approx(column, rel=0.005)
    assert result.column_bias == pytest.approx(0.1 * column, rel=0.05)
    assert 0.03 < (result.column_bias_upper - result.column_bias) / column < 0.15
