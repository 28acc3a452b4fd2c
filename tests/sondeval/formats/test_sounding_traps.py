"""What each format has of its own: envelopes, several flights, gaps and damage."""

import gzip
import io
from datetime import UTC, date, datetime, timedelta

import numpy as np
import openpyxl
import pytest

from sondeval import InputError, read_file, read_soundings
from sondeval.formats.detect import is_one_source
from sondeval.formats.known import Known
from sondeval.profiles.merging import merged
from tests.sondeval import made_soundings as flight
from tests.sondeval.made_soundings import EAST, LAUNCH, NORTH, zipped

KELVIN = pytest.approx(flight.KELVIN[::-1], abs=0.051)


def warned(sounding):
    return " ".join(sounding.warnings)


def test_bufr_messages_in_envelopes_outlive_a_damaged_one(made, saved):
    message = made("309052.bufr")
    bulletins = (flight.bufr(subsets=2), message[:-30], flight.bufr(subsets=3, compressed=True))
    content = read_file(saved(b"".join(b"\1\r\nIUSD01 XXXX 211200\r\n" + one for one in bulletins)))
    assert [one.temperature for one in content.soundings] == [KELVIN] * 5
    assert content.warnings == ("Left out: BUFR message 2: it is damaged or cut off.",)


def test_temp_parts_are_merged_across_members_in_any_order(read_one):
    parts = flight.temp_parts()
    sounding = read_one(zipped({str(at): parts[at] for at in (3, 1, 0, 2)} | {"again": parts[0]}))
    assert (sounding.parts, sounding.launch_time, sounding.temperature) == ("ABCD", LAUNCH, KELVIN)


def test_temp_parts_read_apart_can_be_merged(read_one):
    parts = [read_one(part) for part in flight.temp_parts()]
    assert (parts[0].nominal_time, len(parts[0].pressure)) == (True, 11)
    whole = merged(parts)
    assert (whole.nominal_time, whole.launch_time, whole.temperature) == (False, LAUNCH, KELVIN)
    assert "ends low" not in warned(whole)


def test_a_temp_has_no_month_but_the_one_it_is_given(made, read_one):
    unknown = read_one(made("temp.txt"), Known())
    assert unknown.launch_time is None
    assert "day 21, but has no month or year" in warned(unknown)
    assert read_one(b"Bulletins of 21/07/2020\n" + made("temp.txt"), Known()).launch_time == LAUNCH
    with pytest.raises(InputError, match="of day 21, not of 2020-07-12"):
        read_one(made("temp.txt"), Known(date=date(2020, 7, 12)))


def test_fifty_added_to_a_temps_day_means_knots(read_one):
    sounding = read_one(flight.temp_parts()[0].replace("21121", "71121"))
    assert sounding.eastward_wind == pytest.approx(flight.EASTWARD * 1852 / 3600)


def test_a_corrected_temp_replaces_the_first(read_one):
    part = flight.temp_parts()[0]
    corrected = part.replace("99990 214", "99990 228")
    sounding = read_one(f"{part}USXX01 XXXX 211200 CCA\n{corrected}")
    assert sounding.temperature[-1] == pytest.approx(295.95)


def test_a_garbled_temp_keeps_what_came_before(read_one):
    sounding = read_one(flight.temp_parts()[0].replace(" 30943", " 3O94"))
    assert sounding.pressure.tolist() == [400, 500, 700, 850, 925, 990]
    assert "garbled at '3O94'" in warned(sounding)


@pytest.mark.parametrize(
    ("start", "place", "direction"),
    [
        ("UUAA SHIP1 21121 99452 51075 15557", (-45.2, -107.5), "ascent"),
        ("XXAA 21121 99452 11075 15557", (45.2, 107.5), "descent"),
    ],
)
def test_ships_and_dropsondes_give_their_quadrant(read_one, start, place, direction):
    sounding = read_one(flight.temp_parts()[0].replace("TTAA 21121 01234", start))
    assert (sounding.latitude, sounding.longitude, sounding.direction) == (*place, direction)
    assert sounding.mobile


@pytest.mark.parametrize(
    ("clock", "hours", "nominal"),
    [("12 9999", 12, True), ("00 2315", -0.75, False), ("99 1030", 10.5, False)],
)
def test_igras_release_time(made, read_one, clock, hours, nominal):
    sounding = read_one(made("igra.txt").replace(b"12 1045", clock.encode()), Known())
    assert sounding.launch_time == datetime(2020, 7, 21, tzinfo=UTC) + timedelta(hours=hours)
    assert sounding.nominal_time == nominal


def test_igras_two_fill_values(made, read_one):
    sounding = read_one(
        made("igra.txt").replace(b" -133B", b"-8888 ").replace(b" -249B", b"-9999 ")
    )
    assert sounding.pressure[np.isnan(sounding.temperature)].tolist() == [400, 500]
    assert "own checks removed 1 of" in warned(sounding)


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda data: zipped({"igra": data})])
def test_an_archive_cut_off_gives_the_soundings_before_the_cut(saved, pack):
    whole = pack(b"".join(flight.igra(day) for day in range(1, 29)))
    content = read_file(saved(whole[: int(0.8 * len(whole))]))
    *sound, last = content.soundings
    assert len(sound) >= 5
    assert [one.launch_time.day for one in sound] == list(range(1, len(sound) + 1))
    assert [one.temperature for one in sound] == [KELVIN] * len(sound)
    assert "cut off" in " ".join([*last.warnings, *content.warnings])


def test_dropsondes_of_one_hour_keep_their_own_parts(saved):
    upper, lower = (part.replace("TT", "XX") for part in flight.temp_parts()[:2])
    reports = [
        part.replace("01234", f"99{north} 71075 15557").replace("11600 047", f"11600 0{cold}")
        for part in (upper, lower)
        for north, cold in ((452, 47), (460, 67))
    ]
    drops = read_soundings(saved("".join(reports)))
    assert [(one.latitude, one.parts) for one in drops] == [(45.2, "AB"), (46, "AB")]
    assert [one.temperature[one.pressure == 600] for one in drops] == pytest.approx(
        [268.45, 266.45]
    )


def test_one_bad_member_stops_no_other(made, saved):
    members = {"a": made("graw.txt"), "notes": b"Rain.", "b": made("arm.cdf"), "._a": b"\0\5"}
    content = read_file(saved(zipped(members)))
    assert [one.format for one in content.soundings] == ["Graw text", "ARM netCDF"]
    assert [warning[:32] for warning in content.warnings] == ["Left out: notes: the format is u"]


@pytest.mark.parametrize("simulated", [True, False])
def test_an_unpacked_mw41_archive(tmp_path, simulated):
    for name, content in flight.mw41_tables(simulated).items():
        (tmp_path / name).write_bytes(content)
    (sounding,) = read_soundings(tmp_path)
    assert is_one_source(tmp_path)
    assert (sounding.launch_time, sounding.temperature) == (LAUNCH, KELVIN)
    assert (sounding.serial_number, sounding.simulated) == ("S0001", simulated)


def test_another_flights_mw41_tables_are_not_believed(read_one):
    tables = flight.mw41_tables()
    tables["Soundings.xml"] = tables["Soundings.xml"].replace(b'IdPk="a"', b'IdPk="b"')
    assert read_one(zipped(tables)).launch_time is None


def test_mw41s_short_date_is_day_first_unless_one_is_given(made, read_one):
    text = made("vaisala.txt").replace(
        b"date and time\t2020-07-21T", b"date\t05/02/20\nBalloon release time\t"
    )
    usual = read_one(text, Known())
    assert usual.launch_time.date() == date(2020, 2, 5)
    assert "05/02/20 was read as 2020-02-05" in warned(usual)
    assert read_one(text, Known(date=date(2020, 5, 2))).launch_time.date() == date(2020, 5, 2)


@pytest.mark.parametrize(
    ("name", "written"),
    [("shadoz.dat", b"20200721"), ("table.csv", b"2020-07-21"), ("wyoming.csv", b"2020-07-21")],
)
def test_an_unclear_date_is_refused_until_it_is_given(made, read_one, name, written):
    text = made(name).replace(written, b"03/07/2020")
    with pytest.raises(InputError, match=r"line \d+: .*which is the day and which the month"):
        read_one(text, Known())
    for day in (date(2020, 7, 3), date(2020, 3, 7)):
        assert read_one(text, Known(date=day)).launch_time.date() == day


def test_a_page_of_wyoming_soundings(made, saved):
    page = made("wyoming.html") + made("wyoming.html").replace(b"12Z 21", b"00Z 22")
    assert [one.launch_time.day for one in read_soundings(saved(page))] == [21, 22]


@pytest.mark.parametrize(
    ("name", "fill"),
    [
        ("vaisala.txt", b"/////"),
        ("vaisala.txt", b"*****"),
        ("vaisala.txt", b"     "),
        ("graw.txt", b"-----"),
        ("meteolabor.csv", b"-9999.990"),
        ("table.csv", b"-8888"),
        ("table.csv", b"999.9"),
        ("ames_2160.txt", b"999.9"),
        ("woudc.csv", b""),
        ("wyoming.txt", b"     "),
    ],
)
def test_a_fill_value_is_missing_and_moves_no_other(made, read_one, name, fill):
    sounding = read_one(made(name).replace(b"-13.3", fill))
    expected = np.where(flight.HECTOPASCALS == 500, np.nan, flight.KELVIN)[::-1]
    assert sounding.temperature == pytest.approx(expected, nan_ok=True)
    assert sounding.eastward_wind == pytest.approx(flight.EASTWARD, abs=0.25)


@pytest.mark.parametrize(
    "name",
    [
        "vaisala.txt",
        "shadoz.dat",
        "meteomodem.cor",
        "ames_2160.txt",
        "icartt.ict",
        "ncar.eol",
        "dwd.txt",
        "fsl.txt",
    ],
)
def test_a_row_cut_anywhere_never_gives_a_wrong_value(made, read_one, name):
    whole = made(name).rstrip()
    clean = read_one(whole)
    for length in range(whole.rindex(b"\n"), len(whole)):
        found = read_one(whole[:length]).select(slice(-15, None))
        for quantity in ("pressure", "temperature", "water_vapour"):
            expected = getattr(clean, quantity)[-len(found.pressure) :]
            assert getattr(found, quantity).tolist() == expected.tolist(), whole[
                length - 20 : length
            ]


@pytest.mark.parametrize("name", ["gruan_rs41.nc", "gruan_rs92.nc", "gruan_ims100.nc"])
def test_gruans_uncertainties_are_standard_whatever_their_coverage(made, read_one, name):
    sounding = read_one(made(name))
    assert sounding.temperature_uncertainty == pytest.approx(0.13)
    assert sounding.temperature_correlated_uncertainty == pytest.approx(0.05)
    assert sounding.relative_humidity_uncertainty == pytest.approx(5)
    assert sounding.relative_humidity_correlated_uncertainty == pytest.approx(4)


def test_a_model_field_is_taken_only_where_and_when_it_is_known(made, saved):
    field = read_file(path := saved(made("era5.nc")))
    with pytest.raises(InputError, match="needs the latitude and longitude"):
        read_soundings(path)
    with pytest.raises(InputError, match="outside the model field"):
        field.profile(NORTH + 1, EAST, LAUNCH)
    late = field.profile(NORTH, EAST, LAUNCH + timedelta(hours=5))
    assert (late.launch_time.hour, late.is_model) == (11, True)
    assert "nearest time" in warned(late)
    hill = field.profile(NORTH, EAST, LAUNCH, surface_altitude=flight.METRES[2] - 1e-3)
    assert hill.pressure[-1] == pytest.approx(850)


def test_what_the_user_knows_fills_a_gap_and_overrules_no_file(made, read_one):
    assert read_one(made("temp.txt"), Known(latitude=1, longitude=350)).longitude == -10
    exact = read_one(made("wyoming.txt"), Known(LAUNCH))
    assert (exact.launch_time, exact.nominal_time) == (LAUNCH, False)
    for known in (
        Known(LAUNCH + timedelta(hours=1)),
        Known(date=date(2020, 7, 22)),
        Known(latitude=NORTH + 1, longitude=EAST),
    ):
        with pytest.raises(InputError, match="given"):
            read_one(made("graw.txt"), known)


def test_the_page_of_wyomings_new_service(made, read_one):
    rows = made("wyoming.txt").decode().split("\n", 1)[1].split("Station information")[0]
    sounding = read_one(
        "<H1>Observations for Station 01234 at 12 UTC 21 Jul 2020</H1>\n<H3>SIMULATED</H3>\n"
        f"<I>Latitude: {NORTH} Longitude: {EAST}</I>\n<PRE>"
        f"{rows.replace('SKNT', 'SPED').replace('knot', ' m/s')}</PRE>\n"
    )
    assert (sounding.identifier, sounding.latitude, sounding.longitude) == ("01234", NORTH, EAST)
    assert sounding.station == "SIMULATED"
    assert np.hypot(sounding.eastward_wind, sounding.northward_wind) == pytest.approx(19)


def test_a_plain_table_with_a_heading_of_vaisalas_keeps_its_keys(made, read_one):
    sounding = read_one(made("table.csv").replace(b"time [s]", b"elapsed time [s]"))
    assert (sounding.format, sounding.simulated) == ("sounding table", True)


def test_a_workbooks_dates_and_percentages_are_read_as_shown(read_one):
    book = openpyxl.Workbook()
    book.active.append(["time", "pressure [hPa]", "temperature [K]", "relative_humidity [%]"])
    for minutes, *level in ((0, 1000, 290, 0.8), (15, 500, 255, 0.35)):
        book.active.append([LAUNCH.replace(tzinfo=None) + timedelta(minutes=minutes), *level])
        book.active.cell(book.active.max_row, 4).number_format = "0%"
    book.save(stream := io.BytesIO())
    sounding = read_one(stream.getvalue())
    assert (sounding.launch_time, sounding.elapsed.tolist()) == (LAUNCH, [900, 0])
    assert sounding.relative_humidity == pytest.approx([35, 80])
