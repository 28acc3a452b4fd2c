"""Tables with short names and no units."""

import numpy as np
import pytest

from sondeval import InputError
from sondeval.profiles import humidity
from tests.sondeval import made_soundings as flight
from tests.sondeval.made_soundings import CELSIUS, HECTOPASCALS, KELVIN, PERCENT

VAPOUR = PERCENT / 100 * humidity.saturation_pressure_over_water(KELVIN) / HECTOPASCALS


def table(header, *columns, separator=","):
    rows = (separator.join(f"{value:.6g}" for value in row) for row in np.transpose(columns))
    return "\n".join([header, *rows, ""])


@pytest.mark.parametrize(
    ("text", "inferred"),
    [
        (table("pres,temp,rh", HECTOPASCALS, CELSIUS, PERCENT), ["°C", "hPa", "%"]),
        (table("P,T,RH", 100 * HECTOPASCALS, KELVIN, PERCENT / 100), ["K", "Pa", "fractions of 1"]),
        (table("p t td", HECTOPASCALS / 10, KELVIN, flight.DEWPOINT, separator=" "),
         ["K", "kPa", "°C"]),
        (table("# p T rh", HECTOPASCALS, KELVIN, PERCENT, separator=" "), ["K", "hPa", "%"]),
        (table("p_hPa,T_C,mixr", HECTOPASCALS, CELSIUS, 622 * VAPOUR / (1 - VAPOUR)), ["g/kg"]),
        (table("pressure_mb,tmpc,dwpc", HECTOPASCALS, CELSIUS, flight.DEWPOINT), []),
        (table("u,P (Pa),theta,T (K),RH (%)",
               PERCENT / 9, 100 * HECTOPASCALS, KELVIN + 9, KELVIN, PERCENT), []),
    ],
    ids=lambda value: value.split("\n")[0] if isinstance(value, str) else "",
)  # fmt: skip
def test_the_only_possible_unit_is_taken_and_told(read_one, text, inferred):
    sounding = read_one(text).select(slice(None, None, -1))
    assert sounding.pressure == pytest.approx(HECTOPASCALS)
    assert sounding.temperature == pytest.approx(KELVIN)
    assert sounding.relative_humidity == pytest.approx(PERCENT, abs=0.8)
    assert [text.split(" be in ")[1][:-1] for text in sounding.warnings] == inferred


@pytest.mark.parametrize(
    ("column", "columns"),
    [
        ("temp", (HECTOPASCALS, 1.8 * CELSIUS + 32, PERCENT)),
        ("temp", (HECTOPASCALS, 10 * CELSIUS, PERCENT)),
        ("pres", (10 * HECTOPASCALS, CELSIUS, PERCENT)),
        ("pres", (HECTOPASCALS[11:], CELSIUS[11:], PERCENT[11:])),
        ("rh", (HECTOPASCALS[8:], CELSIUS[8:], PERCENT[8:] / 100)),
    ],
    ids=["Fahrenheit", "tenths of a degree", "tenths of a hPa", "hPa or kPa", "dry or fractions"],
)
def test_a_column_whose_unit_is_unclear_is_named(read_one, column, columns):
    with pytest.raises(InputError, match=f"line 1: the column {column} has no unit"):
        read_one(table("pres,temp,rh", *columns))


def test_heights_and_times_are_told_by_the_pressure(read_one):
    air, fall = (HECTOPASCALS, CELSIUS, PERCENT), (flight.SECONDS[-1] - flight.SECONDS) / 60
    sounding = read_one(table("p,temp,rh,alt,time", *air, flight.METRES / 0.3048, fall))
    assert sounding.altitude[::-1] == pytest.approx(flight.METRES, abs=0.1)
    assert (sounding.direction, sounding.elapsed[-1]) == ("descent", pytest.approx(4798, abs=0.1))
    odd = read_one(table("p,temp,rh,z", *air, 9.81 * flight.METRES))
    assert odd.altitude is None
    assert "column z was not read" in odd.warnings[-1]


def test_two_flights_in_one_table_are_not_mixed(read_one):
    twice = np.tile([HECTOPASCALS, CELSIUS, PERCENT], 2)
    assert len(read_one(table("p,t,rh", *twice)).pressure) == 30
    twice[1, 15:] += 2
    with pytest.raises(InputError, match="line 17: a second flight starts"):
        read_one(table("p,t,rh", *twice))


@pytest.mark.parametrize(
    ("header", "columns", "cause"),
    [
        ("p,temp,humidity", (CELSIUS, 622 * VAPOUR), "the column humidity has no unit"),
        ("p,temp (F),rh", (1.8 * CELSIUS + 32, PERCENT), "temp: 'F' is not a unit"),
        ("p,t,T,rh", (np.arange(15), CELSIUS, PERCENT), "two temperature columns"),
    ],
)
def test_a_name_that_may_mean_something_else_is_not_guessed(read_one, header, columns, cause):
    with pytest.raises(InputError, match=cause):
        read_one(table(header, HECTOPASCALS, *columns))
