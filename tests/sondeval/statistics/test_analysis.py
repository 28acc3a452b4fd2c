import io
import json

import numpy as np
import pytest
import xarray
from matplotlib.figure import Figure

from sondeval import InputError
from sondeval.figures.interactive import plotly_figure
from sondeval.figures.panel import Axis, Band, Curve, Panel
from sondeval.figures.static import draw
from sondeval.figures.statistics import panels
from sondeval.simulation.ensembles import Linear
from sondeval.statistics.analysis import METHODS, analyse, findings, statements
from tests.sondeval.statistics.support import changed

SMALL = Linear("water_vapour", levels=4, rejected=1)
REQUIRED = ("pressure", "retrieved", "reference_pressure", "reference")


def holes(arrays):
    random = np.random.default_rng(0)
    for values in arrays.values():
        if values.dtype.kind == "f" and len(values) > 12:
            values[random.random(values.shape) < 0.2] = np.nan
    arrays["reference"][:4] = np.nan
    arrays["retrieved"][5:9, 0] = 0


def alike(arrays):
    for name in ("retrieved", "reference", "latitude", "longitude"):
        arrays[name][:] = arrays[name][0]


CASES = {
    "whole": lambda path: changed(path, SMALL, 24),
    "holes": lambda path: changed(path, SMALL, 24, holes),
    "all alike": lambda path: changed(path, SMALL, 24, alike),
    "one pair": lambda path: changed(path, Linear(footprints=1), 1),
    "one level": lambda path: changed(path, Linear(levels=1), 14),
    "no reference": lambda path: changed(path, SMALL, 6, lambda a: a["reference"].fill(np.nan)),
    "minimal": lambda path: changed(
        path, SMALL, 6, lambda arrays: [arrays.pop(name) for name in set(arrays) - set(REQUIRED)]
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_every_method_gives_numbers_or_says_why_not(path, case):
    CASES[case](path)
    results = {}
    for method in METHODS:
        found = analyse(path, method)
        stored = xarray.load_dataset(io.BytesIO(found.to_netcdf(engine="scipy")), engine="scipy")
        xarray.testing.assert_equal(stored, found)
        has_numbers = "bias" in stored and bool(stored.bias.sel(selection="all").count())
        assert has_numbers or statements(stored), method
        if case == "whole":
            for name in ("median_bias", "robust_scatter", "bias_reference_uncertainty"):
                assert stored[name].count() == stored.bias.count(), (method, name)
        drawn = panels(method, stored)
        json.dumps([plotly_figure(panel) for panel in drawn], allow_nan=False)
        if case in ("whole", "holes"):
            assert has_numbers, method
            assert drawn, method
        results[stored.quantity, method] = stored
    assert "nan" not in " ".join(findings(results))


def test_findings_give_the_figures_and_say_that_they_are_simulated(path):
    Linear(rejected=1, noise=0, sonde=0.001, lag_h=0, radius_km=0).write(path, 30, 0)
    said = findings({("temperature", name): analyse(path, name) for name in ("kernel", "layers")})
    assert said[0] == "These results are of simulated data."
    assert "accepted pairs (20 launches) have a bias from +0.40 K to +0.40 K" in said[1]
    assert "IASI's requirement of 1 K" in said[2]


def test_the_same_seed_gives_the_same_result(path):
    changed(path, SMALL, 30, without=["time"])
    first, second, other = (analyse(path, "harmonise", seed=seed) for seed in (1, 1, 2))
    xarray.testing.assert_identical(first, second)
    assert not first.bias_upper.equals(other.bias_upper)


def test_progress_may_cancel(path):
    def cancel(done, total):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        analyse(SMALL.write(path, 6, 0), "kernel", progress=cancel)


def test_an_unknown_method_is_refused(path):
    with pytest.raises(InputError, match="use one of kernel"):
        analyse(path, "guess")


def test_a_sites_name_stays_text_in_figures(path):
    name = r"<b>$\nonsense$"
    changed(path, SMALL, 6, lambda arrays: arrays.update(site=np.full(24, name)))
    (panel,) = panels("drift", analyse(path, "drift"))
    figure = Figure()
    draw(figure.add_subplot(), panel)
    figure.savefig(io.BytesIO(), format="svg")
    assert figure.axes[0].get_title() == f"Site {name}"


@pytest.mark.parametrize("count", [1, 9])
def test_a_legend_is_on_the_sheet_and_clear_of_the_curves_and_labels(count):
    line = np.arange(3.0)
    curves = [Curve(f"The curve of number {n}", line, line + n, "#000000") for n in range(count)]
    figure = Figure(figsize=(5, 4), layout="constrained")
    draw(axes := figure.add_subplot(), Panel("Title", Axis("K"), Axis("hPa"), curves))
    figure.draw_without_rendering()
    legend = axes.get_legend().get_window_extent()
    assert legend.y1 <= axes.xaxis.label.get_window_extent().y0 < axes.bbox.y0
    assert figure.bbox.contains(*legend.p0)
    assert figure.bbox.contains(*legend.p1)


def test_a_band_breaks_where_it_has_no_value():
    low = np.array([1, 2, np.nan, 4, 5])
    band = Band("", low, low + 10, np.arange(5.0), "#000000")
    (trace,) = plotly_figure(Panel("", Axis(""), Axis(""), [], [band]))["data"]
    assert trace["x"] == [1, 2, 12, 11, None, 4, 5, 15, 14, None]
