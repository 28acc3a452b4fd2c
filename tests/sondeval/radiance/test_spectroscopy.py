import lzma

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import constants
from scipy.special import voigt_profile

from sondeval import InputError
from sondeval.radiance.spectroscopy.continua import WaterContinuum
from sondeval.radiance.spectroscopy.cross_sections import read_cross_sections
from sondeval.radiance.spectroscopy.database import find_folder
from sondeval.radiance.spectroscopy.grid import Grid
from sondeval.radiance.spectroscopy.line_lists import read_lines
from sondeval.radiance.spectroscopy.lines import Lines
from sondeval.radiance.spectroscopy.voigt import Profiles, sum_lines
from tests.sondeval.made_files import water_line

GRID = Grid(1470.0, 0.001, 60001)
LINES = f"{water_line(1500)}\n{water_line(1510, 2e-22)}\n"


@given(st.floats(1499, 1501), st.floats(-5, -0.7), st.floats(5e-4, 4e-3))
def test_a_line_is_scipys_voigt_less_its_pedestal(centre, log_lorentz, doppler):
    lorentz, offset = 10**log_lorentz, GRID.wavenumber - centre
    ours = sum_lines(GRID, Profiles(*np.array([[centre], [1.0], [lorentz], [doppler]])))
    exact, pedestal = (voigt_profile(x, doppler / np.sqrt(2), lorentz) for x in (offset, 25.0))
    near = abs(offset) < 24.8
    np.testing.assert_allclose(ours[near], exact[near] - pedestal, rtol=2e-3)
    assert not ours[abs(offset) > 25.2].any()


def test_a_line_has_its_strength_shift_and_width_at_296_k(saved):
    lines = Lines("h2o", read_lines([saved(water_line(1500))]))
    sigma = lines.cross_section(GRID, 1013.25, 296.0, 0.02)
    width = 0.98 * 0.08 + 0.02 * 0.4
    beyond_the_cut = 4 * width / (np.pi * 25)
    assert sigma.sum() * GRID.step / 1e-21 == pytest.approx(1 - beyond_the_cut, rel=1e-3)
    assert GRID.wavenumber[sigma.argmax()] == pytest.approx(1499.998, abs=5e-4)
    assert sigma.max() / 1e-21 == pytest.approx(1 / (np.pi * width), rel=1e-3)


def test_a_cold_line_in_thin_air_is_a_doppler_profile_of_a_rigid_rotor(saved):
    lines = Lines("h2o", read_lines([saved(water_line(1500))]))
    sigma = lines.cross_section(GRID, 0.001, 220.0, 0.0) / 1e-21
    strength = (296 / 220) ** 1.5 * np.exp(-1.4388 * 200 * (1 / 220 - 1 / 296))
    spread = 1500 * np.sqrt(constants.R * 220 / 0.01801) / constants.c
    assert sigma.max() == pytest.approx(strength / (spread * np.sqrt(2 * np.pi)), rel=0.01)


def test_the_water_continuum_follows_its_formula(made_spectroscopy):
    continuum = WaterContinuum(made_spectroscopy / "absco-ref_wv-mt-ckd.nc")
    sigma = continuum.cross_section(GRID, 500.0, 250.0, 0.01)[30000]
    coefficient = 0.01 * 2e-25 * (296 / 250) ** 5 + 0.99 * 1e-27
    scale = 1500 * np.tanh(1.4388 * 1500 / 500) * 500 / 1013 * 296 / 250
    assert sigma / coefficient == pytest.approx(scale, rel=1e-4)


def test_cross_sections_are_linear_between_temperatures(saved):
    paths = [
        saved(f"CCl4 1490 1510 2 {kelvin}\n{value:10.3E}{value:10.3E}\n", str(kelvin))
        for kelvin, value in ((200, 1e-18), (300, 3e-18))
    ]
    (band,) = read_cross_sections(paths)
    assert 1e18 * band.cross_section(GRID, 500, 225, 0)[[0, 30000]] == pytest.approx([0, 1.5])


@pytest.mark.parametrize(
    "content",
    [
        LINES.encode("utf-8-sig"),
        LINES.encode("utf-16-le"),
        f"# made up\n\n{LINES}\x1a",
        lzma.compress(LINES.encode()),
    ],
    ids=["byte-order mark", "UTF-16 with no mark", "comment and Ctrl-Z", "xz"],
)
def test_a_line_that_two_files_hold_counts_once(saved, content):
    records = read_lines([saved(content), saved(water_line(1510, 2e-22), "other")])
    assert records[["centre", "strength"]].tolist() == [(1500, 1e-21), (1510, 2e-22)]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "no lines"),
        (LINES[:200], "line 2: .*cut off"),
        (lzma.compress(LINES.encode())[:-20], "damaged or cut off"),
        (water_line(1500, np.nan), "not a finite number"),
    ],
)
def test_a_bad_line_list_is_refused(saved, content, cause):
    with pytest.raises(InputError, match=f"input.*{cause}"):
        read_lines([saved(content)])


def test_of_two_editions_the_first_wins_where_it_reaches(saved):
    def isotopologue_2(line):
        return " 12" + line[3:]

    second = [water_line(1499), water_line(1500.002, 1.05e-21), water_line(1505, 1e-23)]
    second += [isotopologue_2(water_line(1506)), water_line(1520)]
    records = read_lines([saved(LINES), saved("\n".join(second), "other")])
    assert records["centre"].tolist() == [1499, 1500, 1506, 1510, 1520]


def test_a_list_of_other_lines_adds_to_the_first(saved):
    records = read_lines([saved(LINES), saved(f"{water_line(1503)}\n{water_line(1507)}", "other")])
    assert records["centre"].tolist() == [1500, 1503, 1507, 1510]


def test_mixing_moves_absorption_from_the_wings_inwards_and_keeps_the_area(saved):
    def q_line(j):
        line = (
            " 21"
            + water_line(
                1500 + 0.002 * j * (j + 1), 1e-21 * (2 * j + 1) * np.exp(-0.002 * j * (j + 1))
            )[3:]
        )
        line = f"{line[:45]}{0.39 * j * (j + 1):10.4f}{line[55:]}"
        return f"{line[:117]}Q{j:3}e{line[122:]}"

    records = read_lines([saved("\n".join(map(q_line, range(2, 40, 2))))])
    apart = records.copy()
    apart["q_branch"] = 0
    mixed, plain = (
        Lines("co2", one).cross_section(GRID, 500.0, 296.0, 0) for one in (records, apart)
    )
    assert mixed.sum() == pytest.approx(plain.sum(), rel=0.005)
    # Far off, only the 40 % of collisions that lead out of the branch broaden it. The cut-off at
    # 25 cm⁻¹ lowers both the even and the odd part of the lines.
    far = [22000, 40000]
    cut = (
        (GRID.wavenumber[far] - np.average(apart["centre"], weights=apart["strength"])) / 25
    ) ** 2
    assert mixed[far] / plain[far] == pytest.approx((0.4 - 1.6 * cut) / (1 - cut), abs=0.03)


def test_the_folder_may_be_named_in_the_environment(made_spectroscopy, monkeypatch, tmp_path):
    monkeypatch.setenv("SONDEVAL_SPECTROSCOPY", str(made_spectroscopy))
    assert find_folder() == made_spectroscopy
    with pytest.raises(InputError, match="expected one file named"):
        find_folder(tmp_path)
