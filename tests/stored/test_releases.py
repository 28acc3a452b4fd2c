"""What each release stored opens whole: as a data folder, and restored from its backup."""

import json
import tarfile
from pathlib import Path

import pytest
import xarray

from harness.running import command, in_shell, installation
from sondeval import load_fast_model
from sondeval.figures.interactive import plotly_figure
from sondeval.figures.statistics import panels
from tests.sondeval.support import standard_scene

RELEASES = sorted(Path(__file__).parent.glob("*/stored.tar.xz"))
#: Prints whether a job was queued, and how many are left after all have run. The empty
#: upload's had failed before it was stored. Then whether a site's chart is filled.
FINISH_JOBS = """
from core.jobs import runner
queued = runner.due().exists()
while runner.run_next(): pass
print(int(queued), Job.objects.exclude(error__contains="the file is empty").count())
from validation.differences import of_site
print(any(map(of_site, Site.objects.all())))
"""


def assert_kept(then, now, place=""):
    """A later release may add keys, and may change nothing."""
    if isinstance(then, dict):
        for key in then:
            assert_kept(then[key], now[key], f"{place} {key}")
    elif isinstance(then, list):
        for one, other in zip(then, now, strict=True):
            assert_kept(one, other, place)
    else:
        assert now == then, place


def test_there_is_a_release_to_open():
    assert RELEASES


@pytest.mark.parametrize("way", ["folder", pytest.param("backup", marks=pytest.mark.slow)])
@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.parent.name)
def test_it_opens_whole(release, way, tmp_path):
    with tarfile.open(release) as archive:
        archive.extractall(tmp_path / "folder", filter="data")
    with installation(tmp_path / way) as environment:
        environment["PYTHONPATH"] = str(Path(__file__).parents[2])
        if way == "folder":
            environment["DATABASE_URL"] = ""
            result = command(environment, "manage", "migrate")
        else:
            result = command(environment, "restore", tmp_path / "folder/backup.zip")
        assert result.returncode == 0, result.stderr
        code = "import json, tests.stored.opening as o; print(json.dumps(o.everything()))"
        now = json.loads(in_shell(environment, code))
        assert in_shell(environment, FINISH_JOBS).splitlines() == ["1 0", "True"]
    assert_kept(json.loads((tmp_path / "folder/expected.json").read_text()), now)


def test_the_statistics_of_format_1_are_still_drawn(tmp_path):
    """Release 1's result of each method, for 24 simulated launches."""
    with tarfile.open(Path(__file__).with_name("format-1") / "statistics.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    results = {path.stem: xarray.load_dataset(path) for path in tmp_path.iterdir()}
    assert len(results) == 7
    for method, result in results.items():
        assert [plotly_figure(panel) for panel in panels(method, result)], method


def test_a_coefficient_file_of_format_1_gives_the_radiances_that_it_gave():
    """Of every 150th usable channel. The halocarbons' profiles now follow the tropopause."""
    folder = Path(__file__).with_name("format-1")
    model, then = (
        load_fast_model(folder / "coefficients.nc"),
        json.loads((folder / "coefficients.json").read_text()),
    )
    assert model.radiance(standard_scene()) == pytest.approx(then["plain"], rel=3e-4)
    assert model.corrected_radiance(standard_scene()) == pytest.approx(then["corrected"], rel=3e-4)
