from datetime import UTC, datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sondeval import InputError
from sondeval.tables.numbers import NumberStyle
from sondeval.tables.times import parse_time
from sondeval.tables.units import convert


@given(st.integers(0, 10**8), st.sampled_from([",.", ".,", " ,", "'."]))
def test_grouped_numbers_are_read_with_either_decimal_mark(hundredths, marks):
    cell = f"{hundredths / 100:,.2f}".translate(str.maketrans(",.", marks))
    assert NumberStyle.of([cell]).parse(cell) == hundredths / 100


@pytest.mark.parametrize("cell", ["", "NaN", "n/a", "///", "-9999", "#N/A", "#DIV/0!", "#VALUE!"])
def test_missing_values(cell):
    assert np.isnan(NumberStyle(".").parse(cell))


@pytest.mark.parametrize("cell", ["1,013", "inf", "1e999", "about 5", "1.2.3"])
def test_unclear_numbers_are_refused(cell):
    with pytest.raises(ValueError, match=cell):
        NumberStyle(None).parse(cell)


@pytest.mark.parametrize(
    "text",
    ["2020-03-21T04:56Z", "2020-03-21 06:56 UTC+2", "21.03.2020 04:56", "3/21/2020 4:56 AM"],
)
def test_times_are_read_into_utc(text):
    assert parse_time(text) == datetime(2020, 3, 21, 4, 56, tzinfo=UTC)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("01/02/2020 04:56", "which is the day"),
        ("2020-03-21", "lacks part"),
        ("2020-03-21 04:56 XYZ", "not a time"),
        ("1020-03-21 04:56", "impossible year"),
    ],
)
def test_unclear_times_are_refused(text, cause):
    with pytest.raises(ValueError, match=cause):
        parse_time(text)


@pytest.mark.parametrize(
    ("unit", "kind", "one"),
    [
        ("°C", "temperature", 274.15),
        ("kPa", "pressure", 10),
        ("g kg-1", "mass fraction", 1e-3),
        ("cm⁻¹", "wavenumber", 1),
        ("W/(m2 sr m-1)", "radiance", 1e3 * 100),
        ("nW/(cm2 sr cm-1)", "radiance", 1e-6 * 1e4),
    ],
)
def test_units(unit, kind, one):
    assert convert(np.ones(1), unit, kind) == pytest.approx(one)


def test_a_unit_is_never_guessed():
    with pytest.raises(InputError, match="has no unit"):
        convert(np.ones(1), "", "temperature")
