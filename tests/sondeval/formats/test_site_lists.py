import pytest

from sondeval import InputError
from sondeval.formats.site_lists import Station, read_stations

HILL = Station("Hügel, north", ("HIL", "01234"), 50.25, -10.5, 120)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (
            "code,name,latitude,longitude,elevation_m,wmo_id\n"
            'HIL,"Hügel, north",50.25,349.5,120,1234\n',
            "utf-8",
        ),
        (
            "Our sites\r\n\r\nCode;Name;Latitude;Longitude;Elevation_m;WMO_id\r\n;;;\r\n"
            "hil;Hügel, north;50,25;-10,5;120;01234",
            "utf-16",
        ),
        (
            "```\nCode,Name,Latitude,Longitude,Elevation m,WMO ID\n"
            'HIL,"Hügel,\nnorth",50.25,-10.5,120,1234\n```\n',
            "cp1252",
        ),
    ],
)
def test_a_table_as_people_save_it(tmp_path, text, encoding):
    (tmp_path / "list").write_bytes(text.encode(encoding))
    assert read_stations(tmp_path / "list") == [HILL]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "neither"),
        ("name,latitude,longitude\n", "line 1: .* named code"),
        ("code,name,latitude,longitude\nA,B,95,0\n", "line 2: .* no position"),
        ("code,name,latitude,longitude\nA,B\n", "line 2: 2 values"),
        ("code,name,latitude,longitude\nA,B,50,25,10,5\n", "line 2: 6 values"),
    ],
)
def test_a_bad_list_is_refused_by_line(tmp_path, text, cause):
    (tmp_path / "list").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_stations(tmp_path / "list")


def test_the_real_lists(shared):
    igra = read_stations(shared / "sondes/lists/igra2-station-list.txt")
    assert (len(igra), sum(not one.identifiers for one in igra)) == (2923, 2)
    assert sum(one.latitude is None for one in igra if one.identifiers) == 100
    (lindenberg,) = (one for one in igra if "10393" in one.identifiers)
    assert (lindenberg.latitude, lindenberg.longitude) == (52.2085, 14.118)
    gruan = read_stations(shared / "sondes/lists/gruan_sites.csv")
    assert len(gruan) == 34
    assert ("PAY", "06610") in [one.identifiers for one in gruan]
