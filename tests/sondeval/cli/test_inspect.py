import pytest

from tests.sondeval.made_files import bufr_message
from tests.sondeval.support import SOUNDING_TABLE


def test_a_sounding(run_json, saved):
    data = run_json("inspect", saved(SOUNDING_TABLE))
    assert (data["kind"], data["format"]) == ("soundings", "sounding table")
    assert data["soundings"] == [
        {
            "format": "sounding table",
            "station": "Sodankylä",
            "identifier": "",
            "instrument": "RS41",
            "launch_time": "2020-03-21T04:56:53Z",
            "nominal_time": False,
            "latitude": 67.37,
            "longitude": 26.63,
            "direction": "ascent",
            "levels": 5,
            "top_pressure_hpa": 100,
            "temperature_500hpa_k": 247.75,
            "relative_humidity_500hpa_percent": pytest.approx(35.4),
            "simulated": False,
            "warnings": [],
        }
    ]


def test_what_is_unknown_is_null(run, run_json, saved):
    path = saved("pressure [hPa],temperature [K],dewpoint [K]\n1000,290,\n900,285,\n")
    (sounding,) = run_json("inspect", path)["soundings"]
    assert sounding["launch_time"] is sounding["temperature_500hpa_k"] is None
    assert "temperature unknown" in run("inspect", path)[1]


def test_spectra(run, run_json, saved):
    path = saved(bufr_message([44.0, 45.0]) * 2)
    data = run_json("inspect", path)
    assert (data["kind"], data["footprints"], data["channels"]) == ("spectra", 4, 2)
    expected = {
        "time": "2020-07-01T12:10:30Z",
        "latitude": pytest.approx(44),
        "longitude": pytest.approx(7),
        "satellite_zenith_angle": 20.5,
        "brightness_temperature_900_k": pytest.approx(282.75, abs=0.01),
    }
    assert {key: data["first"][key] for key in expected} == expected
    assert "282.75 K at 900 cm-1" in run("inspect", path)[1]
