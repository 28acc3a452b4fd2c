from dataclasses import replace

import numpy as np
import pytest

import sondeval
from sondeval.profiles import humidity
from sondeval.profiles.clouds import cloud_layers, cloud_warning
from sondeval.simulation import sodankyla

CLEAR = sodankyla.truth()


def with_layers(*layers):
    """Each is a base, a top and a humidity in percent, over ice where it freezes."""
    over_water = humidity.from_dewpoint(CLEAR.temperature, CLEAR.pressure)
    over_ice = humidity.from_frostpoint(CLEAR.temperature, CLEAR.pressure)
    water = CLEAR.water_vapour
    for base, top, percent in layers:
        inside = (CLEAR.pressure <= base) & (CLEAR.pressure >= top)
        water = np.where(inside, percent / 100 * np.minimum(over_water, over_ice), water)
    return replace(CLEAR, water_vapour=water)


@pytest.mark.parametrize(
    ("layers", "found"),
    [
        ([], []),
        ([(850, 750, 99), (350, 300, 95)], [850, 750, 350, 300]),
        ([(850, 750, 92)], []),
        ([(985, 960, 100)], []),
        ([(850, 700, 99), (790, 770, 60)], [850, 700]),
        ([(850, 600, 99), (800, 680, 87)], [850, 600]),
        ([(850, 600, 99), (800, 680, 60)], [850, 800, 680, 600]),
    ],
    ids=["clear", "cirrus over water", "moist", "haze", "thin gap", "moist gap", "dry gap"],
)
def test_layers_follow_the_published_rules(layers, found):
    edges = [edge for one in cloud_layers(with_layers(*layers)) for edge in vars(one).values()]
    assert edges == pytest.approx(found, rel=0.012)


def test_no_humidity_shows_no_cloud():
    assert cloud_layers(replace(CLEAR, water_vapour=np.full(400, np.nan))) == []


def test_a_real_flight_that_is_saturated_at_500_hpa_is_in_cloud_there(shared):
    path = shared / "sondes/arm/twpsondewnpnC3.b1.20060123.111700.custom.cdf"
    (flight,) = sondeval.read_soundings(path)
    assert any(one.top_hpa < 500 < one.base_hpa for one in cloud_layers(flight))
    assert "suggests cloud" in cloud_warning(flight)[0]
