"""One simulated flight in every format, as it was written and as people save it."""

import gzip
import re

import numpy as np
import pytest

from sondeval.formats.known import Known
from sondeval.formats.sondes.registry import FIRST_FORMATS, MODEL_FORMATS, SONDE_FORMATS
from tests.sondeval import made_soundings as flight
from tests.sondeval.made_soundings import SOUNDING_FILES, zipped

WITH_OZONE = ("table", "digicora_l", "flight", "meteolabor", "shadoz", "woudc", "ames", "era5")
WITH_TRACK = ("table", "vais", "digicora_e", "flight", "graw", "meteom", "shadoz", "gruan", "arm")
WITH_TRACK += ("30905", "compressed", "local", "icartt", "ncar", "dwd", "aspen")
NO_POSITION = ("ames_1001.txt", "temp.txt")
NOMINAL = ("wyoming.txt", "wyoming.html", "spc.txt", "dwd.txt")
DESCENTS = ("309053.bufr", "309056.bufr", "aspen.nc")
REMARKS = "descent|below the ground|radians|Fill values .-9999.00."

#: Text whose values are parted by a mark, and that whose values stand in columns.
PARTED = {
    "table.csv": ",", "woudc.csv": ",", "wyoming.csv": ",", "meteolabor.csv": ";",
    "meteomodem.cor": "\t", "graw.txt": "\t", "digicora_edt.txt": "\t", "dwd.txt": ";",
}  # fmt: skip
SPACED = ["vaisala.txt", "digicora_listing.txt", "shadoz.dat", "wyoming.txt", "wyoming.html"]
TABLES = [*PARTED, *SPACED, "ames_2160.txt", "ames_1001.txt"]
TEXTS = [*TABLES, "igra.txt", "temp.txt", "temp_mobil.txt", "icartt.ict", "spc.txt"]
TEXTS += ["ncar.eol", "ncar_esc.cls", "fsl.txt"]


def known_of(name):
    return Known(flight.LAUNCH, None, flight.NORTH, flight.EAST) if "era5" in name else None


def assert_same(found, clean):
    assert found.columns.keys() == clean.columns.keys()
    for name, values in clean.columns.items():
        assert found.columns[name] == pytest.approx(values, nan_ok=True), name
    for name in ("launch_time", "latitude", "longitude", "direction", "format", "warnings"):
        assert getattr(found, name) == getattr(clean, name), name


def test_every_format_has_a_made_file():
    formats = {one.NAME for one in (*FIRST_FORMATS, *SONDE_FORMATS, *MODEL_FORMATS)}
    assert {name for _, name in SOUNDING_FILES.values()} == formats


@pytest.mark.parametrize("name", SOUNDING_FILES)
def test_the_flight_is_read_as_it_was_flown(made, read_one, name):
    found = read_one(made(name), known_of(name)).select(slice(None, None, -1))
    assert found.format == SOUNDING_FILES[name][1]
    assert found.nominal_time == (name in NOMINAL)
    noon = flight.LAUNCH.replace(hour=12, minute=0)
    assert found.launch_time == (noon if name in NOMINAL else flight.LAUNCH)
    place = (None, None) if name in NO_POSITION else (flight.NORTH, flight.EAST)
    assert (found.latitude, found.longitude) == pytest.approx(place, abs=1e-4)
    assert found.direction == ("descent" if name in DESCENTS else "ascent")
    assert found.pressure == pytest.approx(flight.HECTOPASCALS)
    assert found.temperature == pytest.approx(flight.KELVIN, abs=0.051)
    # Formulas for saturation over supercooled water differ by this much.
    assert found.relative_humidity == pytest.approx(flight.PERCENT, abs=0.8)
    measured = np.isfinite(found.altitude)
    assert measured.sum() == (13 if name.startswith("temp") else 15)
    assert found.altitude[measured] == pytest.approx(flight.METRES[measured], abs=5)
    if name != "digicora_listing.txt":
        assert found.eastward_wind == pytest.approx(flight.EASTWARD, abs=0.25)
        assert found.northward_wind == pytest.approx(flight.NORTHWARD, abs=0.25)
    if not name.startswith(("wyoming", "temp", "309007", "era5", "spc", "fsl", *DESCENTS)):
        assert found.elapsed == pytest.approx(flight.SECONDS)
    if name.startswith(WITH_TRACK):
        assert found.track_latitude == pytest.approx(flight.TRACK_NORTH, abs=0.005)
        assert found.track_longitude == pytest.approx(flight.TRACK_EAST, abs=0.005)
    if name.startswith(WITH_OZONE):
        assert 1e5 * found.ozone * found.pressure == pytest.approx(flight.OZONE_MPA, rel=1e-3)
    assert [warning for warning in found.warnings if not re.search(REMARKS, warning)] == []


@pytest.mark.parametrize("name", SOUNDING_FILES)
def test_packing_changes_nothing(made, read_one, name):
    clean = read_one(made(name), known_of(name))
    for packed in (gzip.compress(made(name)), zipped({"folder/file": made(name)})):
        assert_same(read_one(packed, known_of(name)), clean)


def text_of(content):
    return content.decode("cp1252").replace("\r\n", "\n")


def upside_down(text):
    lines = text.split("\n")
    rows = [at for at, line in enumerate(lines) if len(re.findall(r"\d+\.?\d*", line)) > 6]
    rows = [at for at in rows if not re.search("[A-Za-z]", lines[at].removesuffix("eor"))][-15:]
    lines[rows[0] : rows[-1] + 1] = lines[rows[-1] : rows[0] - 1 : -1]
    return "\n".join(lines)


def decimal_commas(text):
    return re.sub(r"(?<![\d.])(\d+)\.(\d+)(?![\d.])", r"\1,\2", text)


def as_rtf(text):
    """As TextEdit writes it."""
    body = re.sub(r"[^\x00-\x7f]", lambda wide: f"\\'{ord(wide[0]):02x}", text).replace(
        "\n", "\\\n"
    )
    return (
        "{\\rtf1\\ansi\\ansicpg1252\n{\\fonttbl\\f0\\fmodern\\fcharset0 Courier;}\n\\f0 "
        + body
        + "}"
    )


RESAVED = {
    "UTF-8": lambda text: text.encode(),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
    "GBK": lambda text: text.encode("gbk"),
    "Shift JIS": lambda text: text.encode("cp932"),
    "degree signs lost": lambda text: text.encode("ascii", "replace"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "no last line end": str.rstrip,
    "empty rows": lambda text: text.replace("\n", "\n\n"),
    "trailing spaces": lambda text: text.replace("\n", " \n"),
    "hard spaces": lambda text: text.replace(" ", "\xa0"),
    "title": lambda text: "Our sounding of that day\n\n" + text,
    "RTF": as_rtf,
    "capitals": str.upper,
    "small letters": str.lower,
}


@pytest.mark.parametrize("name", TEXTS)
def test_text_reads_the_same_however_it_was_saved(made, read_one, name, subtests):
    text, clean = text_of(made(name)), read_one(made(name))
    forms = dict(RESAVED)
    if name in TABLES:
        forms["upside down"] = upside_down
    if name in TABLES and PARTED.get(name) != ",":
        forms["decimal commas"] = decimal_commas
    for form, resave in forms.items():
        with subtests.test(form=form):
            assert_same(read_one(resave(text)), clean)


@pytest.mark.parametrize("name", PARTED)
def test_a_spreadsheet_may_part_the_values_as_it_likes(made, read_one, name, subtests):
    rows = [line.split(PARTED[name]) for line in text_of(made(name)).splitlines()]
    width, clean = max(map(len, rows)), read_one(made(name))
    rows = [row + [""] * (width - len(row)) for row in rows]
    forms = {
        "tabs": "".join("\t".join(row) + "\n" for row in rows),
        "semicolons": "".join(";".join(row) + "\n" for row in rows),
        "quoted commas": "".join('"' + '","'.join(row) + '"\n' for row in rows),
    }
    forms["semicolons and decimal commas"] = decimal_commas(forms["semicolons"])
    forms["a total"] = forms["tabs"] + "Total" + "\t1" * (width - 1) + "\n"
    forms["workbook"] = flight.workbook(forms["tabs"], "\t")
    for form, content in forms.items():
        with subtests.test(form=form):
            assert_same(read_one(content), clean)


@pytest.mark.parametrize(
    "date", ["21.07.2020", "21.07.20", "7/21/2020", "21/07/2020", "Dienstag, 21. Juli 2020"]
)
@pytest.mark.parametrize(
    ("name", "written"),
    [
        ("graw.txt", "Tuesday, 21 July 2020"),
        ("shadoz.dat", "20200721"),
        ("meteolabor.csv", "21.07.20"),
    ],
)
def test_a_date_may_be_spelt_in_any_clear_way(made, read_one, name, written, date):
    text = text_of(made(name))
    assert written in text
    assert read_one(text.replace(written, date), Known()).launch_time == flight.LAUNCH
