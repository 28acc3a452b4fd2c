from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sondeval import InputError, read_soundings
from sondeval.formats.known import Known
from sondeval.formats.sondes.sounding_table import write_sounding_table
from tests.sondeval.support import SOUNDING_TABLE


@pytest.mark.parametrize(
    ("heading", "value"),
    [
        ("relative_humidity [%]", 100 * 6.1166 / 23.393),
        ("dewpoint [degC]", 0.01),
        ("frostpoint [K]", 273.16),
        ("mixing_ratio [g/kg]", 622 * 6.1166 / (1000 - 6.1166)),
        ("specific_humidity [g/kg]", 622 * 6.1166 / (1000 - 0.378 * 6.1166)),
        ("water_vapour_vmr [ppmv]", 6116.6),
    ],
)
def test_each_humidity_column_gives_the_vapour_of_the_triple_point(saved, heading, value):
    text = f"pressure [Pa],temperature [degC],{heading}\n100000,20,{value}\n90000,15,\n"
    assert read_soundings(saved(text))[0].water_vapour[-1] == pytest.approx(6.1166e-3, rel=3e-4)


def test_a_dewpoint_in_celsius_labelled_kelvin_is_put_right_with_a_warning(saved):
    text = "pressure [hPa],temperature [K],dewpoint [K]\n1000,290,0.01\n900,285,-5\n"
    (sounding,) = read_soundings(saved(text))
    assert sounding.water_vapour[-1] == pytest.approx(6.1166e-3, rel=3e-4)
    assert sounding.warnings[0] == "The dewpoint is labelled K but is in °C; it was converted."


def test_a_dewpoint_in_no_known_unit_is_refused(saved):
    with pytest.raises(InputError, match="check the unit"):
        read_soundings(
            saved("pressure [hPa],temperature [K],dewpoint [K]\n1000,290,90\n900,285,85\n")
        )


def test_times_and_a_track_stand_in_for_the_launch(saved):
    text = (
        "time,pressure [hPa],temperature [K],relative_humidity [%],latitude,longitude\n"
        "2020-07-01T12:00:00Z,1000,290,50,10,350\n2020-07-01T12:15:00Z,500,255,50,11,351\n"
    )
    (sounding,) = read_soundings(saved(text))
    assert sounding.launch_time.isoformat() == "2020-07-01T12:00:00+00:00"
    assert (sounding.latitude, sounding.longitude) == (10, -10)
    assert sounding.elapsed.tolist() == [900, 0]


def test_what_is_written_is_read_back(sonde, tmp_path):
    written = replace(sonde, station="Ny-Ålesund", elapsed=np.arange(399.0, -1, -1))
    write_sounding_table(written, tmp_path / "table")
    (read,) = read_soundings(tmp_path / "table")
    assert (read.station, read.launch_time, read.simulated) == (
        "Ny-Ålesund",
        sonde.launch_time,
        True,
    )
    for name, values in written.columns.items():
        assert read.columns[name] == pytest.approx(values, rel=1e-6)


@pytest.mark.parametrize("corrected", [True, False, None])
@pytest.mark.parametrize("flags", [True, False])
def test_what_describes_a_launch_is_read_back(sonde, tmp_path, corrected, flags):
    facts = {"identifier": "01234", "instrument": "RS92-GDP", "humidity_corrected": corrected}
    facts |= {"mobile": flags, "nominal_time": flags}
    write_sounding_table(replace(sonde, **facts), tmp_path / "table")
    (read,) = read_soundings(tmp_path / "table")
    assert {key: getattr(read, key) for key in facts} == facts


@pytest.mark.parametrize(
    ("instrument", "corrected"),
    [
        ("RS92", False),
        ("GRUAN RS92", True),
        ("RS92-GDP", True),
        ("RS92, corrected", True),
        ("RS92, uncorrected", False),
        ("RS92, not corrected", False),
    ],
)
def test_only_the_instruments_name_makes_humidity_corrected(read_one, instrument, corrected):
    table = SOUNDING_TABLE.replace("RS41", instrument)
    assert read_one(table, Known()).humidity_corrected is corrected


def test_a_clock_runs_on_over_midnight(read_one):
    text = (
        "time,pressure [hPa],temperature [K],dewpoint [K]\n23:50:00,1000,290,\n00:05:30,500,255,\n"
    )
    assert read_one(text).elapsed.tolist() == [930, 0]


@given(st.permutations(range(5)), st.permutations(range(3)))
def test_the_order_of_rows_and_columns_is_irrelevant(tmp_path_factory, rows, columns):
    header, *cells = [line.split(",") for line in SOUNDING_TABLE.splitlines()[5:]]
    lines = [",".join(row[at] for at in columns) for row in (header, *(cells[at] for at in rows))]
    (path := tmp_path_factory.mktemp("order") / "table").write_text("\n".join([*lines, ""]))
    (sounding,) = read_soundings(path)
    assert sounding.pressure.tolist() == [100, 300, 500, 850, 1003.5]
    assert sounding.relative_humidity == pytest.approx([1.5, 41.5, 35.4, 60.2, 71.5])
