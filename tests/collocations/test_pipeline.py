from dataclasses import replace
from datetime import timedelta
from itertools import permutations

import numpy as np
import pytest
from django.apps import apps

import sondeval
from collocations import arrays, storage, tasks
from collocations.models import Footprint, Granule, Launch, Matchup, Site, Upload
from core.jobs.models import Job
from harness.made_files import sounding_file, spectrum_file
from sondeval.geometry import distance_km
from sondeval.simulation import sodankyla
from sondeval.simulation.sodankyla import OVERPASS, truth
from validation.tasks import assess_matchups

pytestmark = pytest.mark.django_db


def every_row():
    models = [m for app in ("collocations", "validation") for m in apps.all_models[app].values()]
    return {model: list(model.objects.order_by("pk").values()) for model in models}


@pytest.mark.parametrize("order", list(permutations([sounding_file, spectrum_file])))
def test_either_side_may_arrive_first(send, order):
    for make in order:
        assert send(make()).status == "done"
    matchup = Matchup.objects.get()
    assert matchup.distance_km == pytest.approx(3.97, abs=0.02)
    assert (matchup.time_offset_s, matchup.simulated) == (0, True)
    assert matchup.verdict.decision == "accept"
    assert not Job.objects.exists()


def test_the_same_file_or_task_again_changes_nothing(send, work, matchup):
    before = every_row()
    send(sounding_file(), "another name.csv")
    send(spectrum_file())
    for kind, model in (
        (tasks.read_upload, Upload),
        (tasks.collocate_launch, Launch),
        (tasks.collocate_granule, Granule),
        (tasks.collocate_site, Site),
    ):
        kind.request_many(model.objects.values_list("pk"))
    assess_matchups.request(None, matchup.pk)
    work()
    assert every_row() == before
    assert not Job.objects.exists()


@pytest.mark.parametrize(
    ("view", "matches"),
    [
        ({"time": OVERPASS + timedelta(minutes=119)}, 1),
        ({"time": OVERPASS - timedelta(minutes=119)}, 1),
        ({"time": OVERPASS + timedelta(minutes=121)}, 0),
        ({"latitude": 67.368 + 49 / 111.2, "longitude": 26.633}, 1),
        ({"latitude": 67.368 + 51 / 111.2, "longitude": 26.633}, 0),
        ({"longitude": 28.0}, 0),
    ],
)
def test_the_sites_criteria_decide(send, view, matches):
    send(sounding_file())
    send(spectrum_file(**view))
    assert Matchup.objects.count() == matches


def test_a_wider_radius_finds_footprints_that_were_not_kept(send, work):
    send(sounding_file())
    send(spectrum_file(latitude=68.0))
    assert not Footprint.objects.exists()
    site = Site.objects.get()
    site.criteria_changes = {"radius_km": 100}
    site.save()
    work()
    assert Matchup.objects.get().verdict.decision == "accept"
    site.criteria_changes = {}
    site.save()
    work()
    assert Matchup.objects.get().withdrawn


def test_a_match_across_the_date_line(send):
    send(spectrum_file(longitude=-179.9))
    send(sounding_file(longitude=179.9))
    assert Matchup.objects.get().distance_km < 10


def test_launches_near_each_other_share_a_site(send):
    for day, latitude in enumerate((67.368, 67.4, 68.0)):
        send(sounding_file(latitude=latitude, launch_time=OVERPASS + timedelta(days=day)))
    first, second, third = Launch.objects.order_by("id")
    assert first.site == second.site != third.site


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"Dear colleague,\nthe file follows.\n", "unknown"),
        (b"CDF\x01\0\0\0\5\0\0\0\x0a\0\0", "cut off"),
        (sounding_file(temperature=3 * truth().temperature), "impossible"),
        (sounding_file().replace(b"\n985,", b"\nmany,"), "line"),
    ],
    ids=["empty", "unknown", "cut", "impossible", "word"],
)
def test_a_bad_file_fails_alone_by_name_and_is_kept(send, content, cause):
    upload = send(content, "flight 7.dat")
    assert upload.status == "failed"
    assert upload.error.startswith("flight 7.dat")
    assert cause in upload.error
    with storage.open_kept("uploads", upload.sha256) as kept:
        assert kept.read() == content
    assert send(sounding_file()).status == "done"


def test_control_characters_reach_no_database(send):
    content = sounding_file(station="a" * 2000 + "\0", instrument="RS\x1b41")
    assert send(content, "a\0b\udcff").name == "a\\x00b\\udcff"
    assert Launch.objects.get().instrument == "RS\\x1b41"


def test_only_footprints_near_a_launch_are_kept_from_a_real_granule(send, shared):
    path = shared / "iasi" / "iasi_241.bufr"
    views = sondeval.read_spectra(path).views
    first = views[0]
    send(path.read_bytes())
    assert (Granule.objects.get().footprints_in_file, Footprint.objects.count()) == (59, 0)
    send(sounding_file(latitude=first.latitude, longitude=first.longitude, launch_time=first.time))
    near = distance_km(first.latitude, first.longitude, views.latitude, views.longitude) <= 50
    assert 1 < near.sum() < 59
    matched = Matchup.objects.filter(verdict__isnull=False).values_list("footprint__index")
    assert sorted(index for (index,) in matched) == list(views.index[near])


def test_stored_arrays_come_back_exactly():
    sounding = replace(sodankyla.truth(), warnings=("Ä",), elapsed=np.full(400, np.nan))
    np.testing.assert_equal(
        vars(arrays.load_sounding(arrays.save_sounding(sounding))), vars(sounding)
    )
    spectrum = sodankyla.spectrum()
    np.testing.assert_equal(
        vars(arrays.load_spectrum(arrays.save_spectrum(spectrum))), vars(spectrum)
    )


def test_a_write_that_fails_leaves_no_file(tmp_path):
    class Failing:
        def chunks(self):
            yield b"half"
            raise OSError("no space left")

    with pytest.raises(OSError, match="no space"):
        storage.WholeFileStorage(tmp_path).save("name", Failing())
    assert not list(tmp_path.iterdir())
