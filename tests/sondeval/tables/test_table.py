import re

import pytest

from sondeval import InputError, read_soundings
from tests.sondeval.support import SOUNDING_TABLE as TABLE

HEADER = "pressure [hPa],temperature [K],relative_humidity [%]"

AS_SAVED = {
    "byte-order mark": TABLE.encode("utf-8-sig"),
    "UTF-16": TABLE.encode("utf-16"),
    "UTF-16 with no mark": TABLE.encode("utf-16-be"),
    "Windows-1252": TABLE.encode("cp1252"),
    "CRLF": TABLE.replace("\n", "\r\n"),
    "CR": TABLE.replace("\n", "\r"),
    "tabs": TABLE.replace(",", "\t"),
    "spaces": TABLE.replace(",", "   "),
    "decimal commas": TABLE.replace(",", ";").replace(".", ","),
    "quoted": re.sub(r"[^,\n]+", r'"\g<0>"', TABLE),
    "padded by a spreadsheet": TABLE.replace("\n", ",,\n"),
    "title and empty rows": "Air pressure by sonde\n" + TABLE.replace("\n", "\n\n"),
    "headings in words": TABLE.replace("relative_humidity [%]", "Relative Humidity (%)"),
    "units in a row": TABLE.replace(HEADER, "pressure,temperature,relative_humidity\nhPa,K,%"),
    "units twice": TABLE.replace(HEADER, HEADER + "\n[hPa],[K],[%]"),
    "header repeated": TABLE.replace("500.0", HEADER + "\n500.0"),
    "fenced": f"```csv\n{TABLE}```\n",
}


@pytest.mark.parametrize("form", AS_SAVED)
def test_a_table_reads_the_same_however_it_was_saved(saved, form):
    (sounding,) = read_soundings(saved(AS_SAVED[form]))
    assert (sounding.station, sounding.latitude) == ("Sodankylä", 67.37)
    assert sounding.pressure.tolist() == [100, 300, 500, 850, 1003.5]
    assert sounding.temperature[2] == 247.75
    assert sounding.relative_humidity[2] == pytest.approx(35.4)
    assert len(sounding.warnings) == (form == "Windows-1252")


@pytest.mark.parametrize("cold", ["(25.4)", "25.4-"])
def test_an_accountants_negative_counts_where_the_column_has_no_other(saved, cold):
    text = f"pressure [hPa],temperature [C],relative_humidity [%]\n900,5.1,50\n500,{cold},50\n"
    assert read_soundings(saved(text))[0].temperature[0] == pytest.approx(247.75)
    with pytest.raises(InputError, match=r"line 3: .* is not a number"):
        read_soundings(saved(text.replace("5.1", "-5.1")))


@pytest.mark.parametrize("pressure", ["1003.5", "500.0"])
def test_a_spreadsheet_error_is_not_taken_for_a_comment(saved, pressure):
    (sounding,) = read_soundings(saved(TABLE.replace(pressure, "#DIV/0!")))
    assert sounding.warnings == ("Left out 1 level with no pressure.",)


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("247.75", "cold", 9, "'cold' is not a number"),
        ("1003.5", "high", 7, "two units"),
        ("247.75,35.4", "247,75,35,4", 9, "5 values under 3 headings"),
        (",1.5\n", "", 11, "cut off"),
        ("[K]", "[F]", 6, "'F' is not a unit of temperature"),
        ("relative_humidity", "temperature", 6, "two temperature columns"),
        ("relative_humidity", "wind", 6, "no column named relative_humidity or"),
        ("# longitude", "# latitude", 5, "given twice"),
        ("67.37", "197.37", 4, "not between -90 and 90"),
        (HEADER, HEADER + "\nPa,K,%", 7, "two units, 'hPa' and 'Pa'"),
    ],
)
def test_a_fault_is_given_with_its_line(saved, old, new, line, cause):
    path = saved(TABLE.replace(old, new))
    with pytest.raises(InputError, match=cause) as refusal:
        read_soundings(path)
    assert str(refusal.value).startswith(f"{path}, line {line}: ")
