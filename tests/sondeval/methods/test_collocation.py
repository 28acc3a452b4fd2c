from datetime import timedelta

import pytest

from sondeval.methods.collocation import Separation
from tests.sondeval.support import LAUNCH


def test_a_separation_across_the_date_line():
    earlier = LAUNCH - timedelta(minutes=30)
    separation = Separation.between((LAUNCH, 0, 179.9), (earlier, 0, -179.9))
    assert separation.distance_km == pytest.approx(0.2 * 111.195, abs=1e-3)
    assert separation.time_offset_s == -1800
    assert separation.within(25, 30)
    assert not separation.within(20, 30)
    assert not separation.within(25, 29)
