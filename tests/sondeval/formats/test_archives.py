"""The traps of the archives' and campaigns' formats, each made from the format's rules."""

import re
from datetime import UTC, date, datetime, timedelta

import numpy as np
import pytest

from sondeval import InputError, read_file, read_soundings
from sondeval.formats.known import Known
from sondeval.formats.sondes import instruments
from sondeval.references.corrections import vomel_corrected
from tests.sondeval import made_soundings as flight
from tests.sondeval.made_soundings import EAST, LAUNCH, NORTH

KELVIN = pytest.approx(flight.KELVIN[::-1], abs=0.051)
ALOFT = flight.HECTOPASCALS[::-1] < 300


def wyoming_rows(separator, potential=True):
    """Above 300 hPa the humidity's cells are gone, and so the wind stands in their place."""
    names = ["PRES", "HGHT", "TEMP", "DWPT", "RELH", "DRCT", "SKNT", "THTA"][: 7 + potential]
    rows = [names]
    for p, z, c, td, rh in np.c_[
        flight.HECTOPASCALS, flight.METRES, flight.CELSIUS, flight.DEWPOINT, flight.PERCENT
    ]:
        theta = [(c + 273.15) * (1000 / p) ** (2 / 7)] * potential
        rows.append([f"{one:.1f}" for one in (p, z, c, *[td, rh] * int(p >= 300), 250, 19, *theta)])
    return "".join(separator.join(row) + "\n" for row in rows)


@pytest.mark.parametrize("potential", [True, False])
@pytest.mark.parametrize("separator", [",", "\t", ";", " "])
def test_a_short_row_is_placed_where_only_one_way_fits(read_one, separator, potential):
    sounding = read_one(wyoming_rows(separator, potential))
    assert sounding.temperature == KELVIN
    assert (np.isnan(sounding.water_vapour) == ALOFT).all()
    assert sounding.eastward_wind == pytest.approx(flight.EASTWARD, abs=0.25)


def test_short_rows_that_a_spreadsheet_has_padded_are_put_back(read_one):
    padded = "".join(f"{row}{',' * (7 - row.count(','))}\n" for row in wyoming_rows(",").split())
    assert (np.isnan(read_one(padded).water_vapour) == ALOFT).all()


def test_a_remark_beside_the_headings_is_no_column(made, read_one):
    assert read_one(made("wyoming.txt").replace(b"SKNT", b"SKNT as sent")).temperature == KELVIN


def test_a_spreadsheets_count_of_days_needs_the_date(made, read_one):
    text = made("wyoming.csv").replace(b"2020-07-21 10:45:00", b"44033.4479166667")
    assert read_one(text).launch_time == LAUNCH
    with pytest.raises(InputError, match="1900 or in 1904"):
        read_one(text, Known())


def test_short_rows_that_fit_no_way_are_refused_by_their_line(read_one):
    with pytest.raises(InputError, match="line 10: 4 values under 7 headings"):
        read_one(re.sub(r"(?m)^((?:[^,\n]+,){3})250.0,19", r"\g<1>19", wyoming_rows(",", False)))


@pytest.mark.parametrize("name", ["wyoming.txt", "meteomodem.cor", "dwd.txt"])
def test_keys_count_above_any_table(made, read_one, name):
    keys = b"# station: Mine\n# launch_time: 2020-07-21T10:45Z\n# simulated: true\n"
    sounding = read_one(keys + made(name), Known())
    assert (sounding.station, sounding.launch_time) == ("Mine", LAUNCH)
    assert (sounding.simulated, sounding.nominal_time) == (True, False)


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace("Station information and sounding indices", ""),
        lambda text: re.sub(r"(?m)^(?! *\d+\.\d )(?=.)", "#", text),
        lambda text: re.sub(r"(?m)^(?! *\d+\.\d )(?=.)", "# ", text),
        lambda text: text.replace("  500.0", "# note: checked\n  500.0"),
        lambda text: text.split("\n", 1)[1] + "   Observation time: 200721/1200\n",
    ],
    ids=["no title over the block", "commented", "commented with a space", "remark", "no title"],
)
def test_wyoming_text_as_people_edit_it(made, read_one, change):
    text = made("wyoming.txt").decode() + "   1000 hPa to 500 hPa thickness: 5639.00\n"
    sounding = read_one(change(text))
    assert (sounding.temperature, sounding.launch_time.hour) == (KELVIN, 12)
    assert (sounding.latitude, sounding.longitude, sounding.identifier) == (NORTH, EAST, "01234")
    assert sounding.warnings == ("Left out 1 level below the ground.",)


@pytest.mark.parametrize("name", ["ncar_esc.cls", "spc.txt", "fsl.txt", "dwd.txt"])
def test_a_file_may_hold_many_soundings(made, saved, name):
    later = re.sub(rb"(07, |0?20?07|12     )21", rb"\g<1>22", made(name))
    soundings = read_soundings(saved(made(name) + later))
    assert [(one.launch_time.day, one.temperature) for one in soundings] == [
        (21, KELVIN),
        (22, KELVIN),
    ]


def test_escs_nines_differ_by_column_and_its_codes_count(made, read_one):
    text = made("ncar_esc.cls").replace(b" 990.0 ", b" 999.0 ").replace(b"-13.3", b"999.0")
    sounding = read_one(text.replace(b"7403.0 1.0 99.0 2.0", b"7403.0 1.0 99.0 3.0"))
    assert sounding.pressure[-1] == 999
    assert sounding.pressure[np.isnan(sounding.temperature)].tolist() == [500]
    assert sounding.pressure[np.isnan(sounding.water_vapour)].tolist() == [400, 500]


@pytest.mark.parametrize(
    "place", [b"107 30.00'W, 45 12.00'N, 107.5, 45.2, 190", b"-107.500,45.200,-9999"]
)
def test_a_class_position_in_its_other_forms(made, read_one, place):
    sounding = read_one(re.sub(rb"107 30.00'W.*", place, made("ncar_class.cls")))
    assert (sounding.latitude, sounding.longitude) == (NORTH, EAST)


@pytest.mark.parametrize(("west", "east"), [(b" 107.50", -107.5), (b"-107.50", 107.5)])
def test_a_gsd_model_profile_counts_its_longitude_west(made, read_one, west, east):
    text = made("fsl.txt").replace(b"    254", b"Op40   ").replace(b"N107.50W", west)
    sounding = read_one(text)
    assert (sounding.longitude, sounding.is_model, sounding.launch_time.hour) == (east, True, 12)


def test_an_fsl_release_before_midnight_is_on_the_day_before(made, read_one):
    text = made("fsl.txt").replace(b"     12     21", b"      0     21").replace(b"1045", b"2315")
    assert read_one(text, Known()).launch_time == datetime(2020, 7, 20, 23, 15, tzinfo=UTC)


def test_icartts_flags_and_its_count_past_midnight(made, read_one):
    late = re.sub(rb"(?m)^\d{5}(?=,)", lambda s: b"%d" % (int(s[0]) + 86400), made("icartt.ict"))
    sounding = read_one(late.replace(b"-13.3", b"-7777"), Known())
    assert sounding.launch_time == LAUNCH + timedelta(days=1)
    assert sounding.pressure[np.isnan(sounding.temperature)].tolist() == [500]


@pytest.mark.parametrize("layout", ["sounding level", "level sounding", "obs"])
def test_cf_profiles_in_each_layout(saved, layout):
    soundings = read_soundings(saved(flight.cf_profiles(3, layout)))
    assert [one.launch_time.day for one in soundings] == [21, 22, 23]
    assert [one.temperature - at for at, one in enumerate(soundings)] == [KELVIN] * 3


def test_an_unknown_file_gets_one_short_sentence(saved):
    with pytest.raises(InputError, match=r"docs/reference/formats\.md") as refusal:
        read_file(saved("Dear colleague,\nthe balloon burst.\n"))
    assert len(refusal.value.cause) < 100


@pytest.mark.parametrize(
    ("digits", "day", "name"),
    [
        (83, date(2009, 6, 1), "Sippican Mark II"),
        (83, date(2013, 6, 1), "RS92"),
        (73, date(2004, 6, 1), "RS90"),
        (73, date(2020, 6, 1), "ASPAN-15"),
        (63, date(2015, 6, 1), "RS80"),
        (63, date(2020, 6, 1), "Meteomodem M20"),
        (14, date(2011, 6, 1), "VIZ"),
        (77, date(2010, 6, 1), "Meteomodem M10"),
        (80, date(2020, 6, 1), "RS92"),
    ],
)
def test_temps_two_digits_mean_what_table_c2_gave_them_on_that_day(digits, day, name):
    assert instruments.from_bufr_code(instruments.code_of_temp(digits, day)) == name


@pytest.mark.parametrize(("digits", "corrected"), [("80", True), ("83", False)])
def test_a_sippican_gets_no_correction_for_an_rs92(made, read_one, digits, corrected):
    text = made("temp.txt").replace(b"42308", f"4{digits}08".encode())
    sounding = read_one(text, Known(date=date(2009, 7, 21), latitude=45, longitude=10))
    assert (vomel_corrected(sounding) is not None) == corrected
