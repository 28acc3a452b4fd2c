"""Real flights as the truth, and spectra simulated line by line with IASI's noise.

Those spectra are slow to make, so the retrieval is tried on them here too.
"""

import numpy as np
import pytest

from sondeval import assess, read_soundings, retrieve
from sondeval.simulation.flights import FAULTS, Truth
from tests.sondeval.support import codes

pytestmark = pytest.mark.slow

FLIGHTS = {
    "Payerne by night": "gruan/PAY-*RS41*20170712*",
    "Payerne by day": "gruan/PAY-*RS41*20171024*",
    "Lamont in winter": "arm/sgp*",
    "Darwin": "arm/twp*20060121.231600*",
}
TWINS = {
    "Payerne by night": "gruan/PAY-*RS92*20170712*",
    "Payerne by day": "gruan/PAY-*RS92*20171024*",
}


def known_miss(request, reason):
    request.applymarker(
        pytest.mark.xfail(reason=f"a known miss: {reason}", strict=True, raises=AssertionError)
    )


@pytest.fixture(scope="module")
def flown(shared):
    def read(pattern):
        (path,) = (shared / "sondes").glob(pattern)
        return read_soundings(path)[0]

    return read


@pytest.fixture(scope="module")
def cases(flown, line_by_line):
    flights = {name: flown(pattern) for name, pattern in FLIGHTS.items()}
    return {
        name: (flight, Truth.of(flight).spectrum(seed, line_by_line))
        for seed, (name, flight) in enumerate(flights.items())
    }


@pytest.mark.parametrize("name", FLIGHTS)
def test_the_flight_itself_is_accepted(cases, name):
    assert assess(*cases[name]).decision == "accept"


@pytest.mark.parametrize("name", FLIGHTS)
def test_a_retrieval_with_no_first_guess_finds_the_flight(cases, name):
    flight, spectrum = cases[name]
    profile = retrieve(spectrum).profile
    assert np.interp(500, profile.pressure, profile.temperature) == pytest.approx(
        np.interp(500, flight.pressure, flight.temperature), abs=2
    )
    assert profile.humidity_dofs >= 3


@pytest.mark.parametrize("name", TWINS)
def test_its_twin_on_the_same_balloon_is_accepted(cases, flown, name):
    assert assess(flown(TWINS[name]), cases[name][1]).decision == "accept"


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("name", FLIGHTS)
def test_a_faulty_sonde_is_rejected(cases, name, fault):
    flight, spectrum = cases[name]
    result = assess(FAULTS[fault](flight), spectrum)
    assert result.decision == "reject"
    assert codes(result)[0] == {"moist": "reference_moister", "cold": "reference_colder"}.get(
        fault, "reference_drier"
    )


def test_a_thick_cloud_computed_line_by_line_is_rejected(flown, line_by_line):
    flight = flown(FLIGHTS["Darwin"])
    result = assess(flight, Truth.of(flight).overcast(300).spectrum(0, line_by_line))
    assert (result.decision, set(codes(result))) == ("reject", {"cloud"})


@pytest.mark.parametrize("top", [250, 400, 550, 700, 850])
@pytest.mark.parametrize("name", FLIGHTS)
def test_a_thick_cloud_computed_by_the_fast_model_is_rejected(flown, name, top, request):
    if (name, top) == ("Lamont in winter", 850):
        known_miss(request, "this cloud hides only air that is about as warm as its top")
    flight = flown(FLIGHTS[name])
    result = assess(flight, Truth.of(flight).overcast(top).spectrum(0))
    assert (result.decision, set(codes(result))) == ("reject", {"cloud"})


@pytest.mark.parametrize(
    ("launch", "code"),
    [("20060119.050300", "no_temperature"), ("20060120.043800", "no_humidity"),
     ("20060124.171700", "low_burst")],
)  # fmt: skip
def test_a_broken_flight_is_inconclusive(flown, spectrum, launch, code):
    result = assess(flown(f"arm/twp*{launch}*"), spectrum)
    assert (result.decision, codes(result)[0]) == ("inconclusive", code)
