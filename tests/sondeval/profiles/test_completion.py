from dataclasses import replace

import numpy as np
import pytest

from sondeval.profiles.climatology import shipped_climatology
from sondeval.profiles.completion import complete
from sondeval.profiles.humidity import specific_humidity
from sondeval.references.corrections import rs92_daytime_response
from tests.sondeval.support import LAUNCH, standard_sounding


def completed(sounding):
    return complete(sounding, 45.0, LAUNCH)


def test_the_water_column_is_kept(sonde):
    air = completed(replace(sonde, instrument="CFH")).atmosphere
    column = specific_humidity(air.water_vapour) @ np.diff(air.level_pressure)
    measured = np.trapezoid(specific_humidity(sonde.water_vapour), sonde.pressure)
    assert column == pytest.approx(measured, rel=1e-3)


def test_the_tropopause_is_the_standard_atmospheres(sonde):
    assert completed(sonde).tropopause_pressure == pytest.approx(226.3, abs=12)


def test_the_top_up_joins_without_a_step_and_fades_into_the_climatology():
    low = standard_sounding(top=80)
    profile = completed(replace(low, temperature=low.temperature - 20))
    air, measured = profile.atmosphere, profile.temperature_measured
    climate = shipped_climatology().mean("temperature", 45.0, LAUNCH)[: len(measured)]
    departure, last = air.temperature - climate, np.argmax(measured)
    assert measured.tolist() == (air.pressure > 80).tolist()
    assert abs(departure[last]) > 10
    assert abs(departure[last - 1] - departure[last]) < 0.15 * abs(departure[last])
    assert departure[air.pressure < 1] == pytest.approx(0, abs=0.1)


@pytest.mark.parametrize(
    ("instrument", "believed"),
    [("RS41", False), ("", False), ("Sonde model RS92", False), ("CFH", True), ("ERA5", True)],
)
def test_a_capacitive_sensor_is_not_believed_in_the_stratosphere(sonde, instrument, believed):
    water = np.where(sonde.pressure < 100, 4e-5, sonde.water_vapour)
    profile = completed(replace(sonde, water_vapour=water, instrument=instrument))
    layer = np.searchsorted(profile.atmosphere.pressure, 50)
    assert profile.humidity_measured[layer] == believed
    assert (profile.atmosphere.water_vapour[layer] > 1e-5) == believed


def test_a_wide_gap_is_bridged_but_not_measured(sonde):
    profile = completed(sonde.select((sonde.pressure < 400) | (sonde.pressure > 700)))
    air = profile.atmosphere
    gap = (air.pressure > 410) & (air.pressure < 690)
    assert not profile.temperature_measured[gap].any()
    assert air.temperature[gap] == pytest.approx(
        completed(sonde).atmosphere.temperature[gap], abs=1
    )


def test_an_rs92_by_day_is_9_percent_dry_at_the_ground_and_about_half_at_15_km():
    ground, aloft = rs92_daytime_response(np.array([1000.0, 130]), np.array([300.0, 200]))
    assert ground / 0.98 == pytest.approx(0.91, abs=0.01)
    assert aloft == pytest.approx(0.5, abs=0.03)
