from datetime import UTC, datetime

import numpy as np
import pytest

from benchmarks.accuracy.false_alarms import flagged
from sondeval.simulation.ensembles import Linear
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


def test_a_site_that_joins_is_no_change_of_the_satellite(path):
    def joins(arrays):
        late = (arrays["launch"] >= 4 * 45) & (arrays["launch"] % 2 == 1)
        arrays["site"], arrays["platform"] = np.where(late, "New", "Old"), np.full(360, "Metop-B")
        arrays["retrieved"][late] += 4

    assert drift_flags(analyse(changed(path, Linear(footprints=1), 360, joins), "drift")) == []
