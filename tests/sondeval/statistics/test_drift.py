from datetime import UTC, datetime

import numpy as np
import pytest

from benchmarks.accuracy.false_alarms import SEASONS, flagged
from sondeval.simulation.ensembles import START, Linear
from sondeval.statistics.analysis import analyse, drift_flags, findings
from sondeval.statistics.changes import changes
from tests.sondeval.statistics.support import changed

DAY = np.arange(150.0)
NOISE = np.random.default_rng(0).standard_normal(150)


@pytest.mark.parametrize("kind", ["independent", "correlated", "outliers"])
def test_steady_series_are_seldom_flagged(kind):
    assert flagged(kind, np.zeros(60), 200) <= 0.015


def test_a_drift_is_told_from_a_step():
    (drift,) = changes(DAY, NOISE + (DAY - 70).clip(0) / 12, 0)
    assert (drift.kind, drift.index) == ("drift", pytest.approx(70, abs=10))
    assert drift.size == pytest.approx(79 / 12, rel=0.15)


def test_a_second_step_is_not_hidden_by_the_first():
    found = changes(DAY, NOISE + 12 * (DAY >= 50) - 4 * (DAY >= 100), 0)
    assert [(one.kind, one.index) for one in found] == [("step", 50), ("step", 100)]


def test_a_bad_batch_is_flagged_at_its_own_site_only(path):
    def batch(arrays):
        arrays["site"] = np.where(arrays["launch"] % 2, "North", "South")
        arrays["reference"][(arrays["site"] == "North") & (arrays["launch"] >= 4 * 60)] += 2

    result = analyse(changed(path, Linear(footprints=1), 4 * 90, batch), "drift")
    ((group, start, message),) = drift_flags(result)
    assert (group, start) == ("site North", datetime(2024, 3, 1, tzinfo=UTC))
    assert float(result.flag_size[0]) == pytest.approx(-0.9 * 2, abs=0.25)
    assert message in findings({("temperature", "drift"): result})


def year(path, change, latitudes, days=365):
    """A launch a day at each of the sites, where ``change`` is of the day and the site's number."""

    def place(arrays):
        day, site = np.divmod(arrays["launch"], len(latitudes))
        arrays["time"] = START + 86400.0 * day
        arrays["site"], arrays["latitude"] = site.astype(str), np.array(latitudes, float)[site]
        arrays["platform"] = np.full(len(day), "Metop-B")
        arrays["retrieved"] += change(day, site)[:, None]

    model = Linear(footprints=1, lag_h=0, levels=4, refinement=1)
    result = analyse(changed(path, model, days * len(latitudes), place), "drift")
    return [(group, (start.timestamp() - START) / 86400) for group, start, _ in drift_flags(result)]


def season(day, site):
    return (0.8 - 0.5 * site) * np.sin(2 * np.pi * day / 365.25)


@pytest.mark.parametrize("latitudes", [[50], [50, 45, 55], [60, 0, -40]])
@pytest.mark.parametrize("days", [150, 365])
def test_a_seasonal_cycle_is_no_change(path, latitudes, days):
    """Over a few months, like sites must share the season, though not its strength."""
    unlike = 0.4 if days < 240 and latitudes == [50, 45, 55] else 1
    assert year(path, lambda day, site: season(day, unlike * site), latitudes, days) == []


@pytest.mark.parametrize("shape", ["a monsoon", "a short season"])
@pytest.mark.parametrize("step", [0, 1.5])
def test_a_sharp_season_is_no_step_and_hides_none(path, shape, step):
    def change(day, site):
        return 0.8 * SEASONS[shape](2 * np.pi * day / 365.25 + 2) + step * (day >= 150)

    expected = [("satellite Metop-B", pytest.approx(150, abs=3))] * bool(step)
    assert year(path, change, [15, 10, 20]) == expected


def test_a_sites_step_shows_through_the_seasons(path):
    found = year(path, lambda day, site: season(day, 0) + (site == 1) * (day >= 200), [50, 45, 55])
    assert found == [("site 1", pytest.approx(200, abs=3))]


def test_a_step_that_all_sites_share_is_the_satellites(path):
    found = year(path, lambda day, site: season(day, 0) + (day >= 200), [50, 45, 55])
    assert found == [("satellite Metop-B", pytest.approx(200, abs=3))]


@pytest.mark.parametrize(("size", "flags"), [(0.01, 0), (0.3, 1)])
def test_a_change_must_be_large_enough_to_matter(path, size, flags):
    def step(arrays):
        arrays["retrieved"][120:] += size

    exact = Linear(footprints=1, lag_h=0, radius_km=0, noise=0.002, sonde=0)
    assert len(drift_flags(analyse(changed(path, exact, 240, step), "drift"))) == flags


def test_a_site_that_joins_is_no_change_of_the_satellite(path):
    def joins(arrays):
        late = (arrays["launch"] >= 4 * 45) & (arrays["launch"] % 2 == 1)
        arrays["site"], arrays["platform"] = np.where(late, "New", "Old"), np.full(360, "Metop-B")
        arrays["retrieved"][late] += 4

    assert drift_flags(analyse(changed(path, Linear(footprints=1), 360, joins), "drift")) == []
