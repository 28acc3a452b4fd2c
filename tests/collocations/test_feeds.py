"""Watched folders, and the Data Store's stand-in on loopback."""

import json
import os
from datetime import timedelta

import numpy as np
import pytest
from django.db.models import F
from django.utils import timezone

from collocations.feeds import data_store, folders, retention
from collocations.models import FetchedProduct, Footprint, Launch, Matchup, Upload, WatchedFile
from core.jobs.models import Job
from core.jobs.registry import ROUTINES
from harness import made_orbits, made_products, unattended
from harness.datastore_stand_in import KEY, L2, SECRET, StandIn
from harness.made_files import sounding_file
from sondeval import InputError
from sondeval.cli.main import main
from sondeval.simulation.sodankyla import OVERPASS

HOUR = timedelta(hours=1)


@pytest.fixture
def orbit(tmp_path):
    return made_products.l2_file(tmp_path / "orbit", made_orbits.scan(9))


@pytest.fixture
def watched(tmp_path, settings):
    (folder := tmp_path / "watched").mkdir()
    settings.WATCHED_FOLDERS, settings.WATCH_SETTLE_SECONDS = [str(folder)], 60
    return folder


@pytest.fixture
def poll(work):
    """After so many minutes; gives the sizes of the uploads."""

    def after(minutes):
        WatchedFile.objects.update(
            unchanged_since=F("unchanged_since") - timedelta(minutes=minutes)
        )
        folders.poll_folders.run()
        work()
        return list(Upload.objects.order_by("pk").values_list("size", flat=True))

    return after


def test_a_file_is_left_alone_while_it_grows(watched, poll):
    content, path = sounding_file(), watched / "sounding"
    path.write_bytes(content[:5000])
    os.utime(path, (0, 0))  # as a copy that keeps the original's time
    (watched / "other.part").write_bytes(b"x")
    (watched / "link").symlink_to(path)
    assert poll(0) == poll(0.1) == []
    path.write_bytes(content)
    assert poll(5) == []
    assert poll(5) == poll(5) == [len(content)]
    assert path.read_bytes() == content


def test_a_stalled_orbit_is_waited_for_but_not_for_ever(watched, poll, orbit):
    (watched / "orbit").write_bytes(orbit.read_bytes()[:1_000_000])
    assert poll(0) == poll(30) == []
    assert poll(31) == [1_000_000]
    assert "cut off" in Upload.objects.get().warnings[0]


def test_an_absent_folder_is_reported_and_nothing_is_forgotten(watched, poll):
    (watched / "file").write_bytes(b"x")
    poll(0)
    watched.rename(watched.with_name("away"))
    with pytest.raises(InputError, match="not there"):
        poll(0)
    assert WatchedFile.objects.count() == 1


@pytest.fixture
def server(tmp_path, settings, monkeypatch, orbit, send):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr("sondeval.datastore.client.time.sleep", lambda seconds: None)
    monkeypatch.setattr("operations.bootstrap.migrate", lambda: None)
    with StandIn(tmp_path) as server:
        settings.DATA_STORE_URL, settings.SONDEVAL_HOME = server.url, tmp_path
        settings.DATA_STORE_KEY, settings.DATA_STORE_SECRET = KEY, SECRET
        settings.FETCH_DAYS = (timezone.now() - OVERPASS).days + 2
        server.add("over", OVERPASS - HOUR, OVERPASS + HOUR, orbit, L2)
        server.add("elsewhere", OVERPASS, OVERPASS + HOUR, orbit, L2, box=(-90, -90, -60, 90))
        server.add("later", OVERPASS + 5 * HOUR, OVERPASS + 6 * HOUR, orbit, L2)
        send(sounding_file())
        yield server


@pytest.fixture
def search(server, work):
    def run():
        data_store.search_data_store.run()
        work()
        return len(server.requests["search"]), len(server.requests["download"])

    return run


def test_only_the_orbits_over_a_launch_are_fetched_and_only_once(search, orbit, tmp_path):
    assert search() == search() == (2, 1)
    upload = FetchedProduct.objects.get().upload
    assert (upload.name, upload.size) == ("over.nat", orbit.stat().st_size)
    assert Matchup.objects.exists()
    assert list((tmp_path / "downloads").iterdir()) == []


def test_a_fresh_launch_is_searched_for_again(search):
    search()
    Launch.objects.update(searched_at=OVERPASS + 3 * HOUR)
    assert search() == (4, 1)


def test_nothing_is_asked_without_credentials_or_for_old_launches(server, search, settings, capsys):
    settings.DATA_STORE_SECRET = ""
    assert (search(), ROUTINES["search_data_store"]()) == ((0, 0), None)
    assert main(["fetch"]) == 2
    assert "EUMETSAT_CONSUMER_SECRET" in capsys.readouterr().err
    settings.DATA_STORE_SECRET, settings.FETCH_DAYS = SECRET, 30
    assert (search(), server.tokens) == ((0, 0), [])


def test_an_outage_puts_a_download_off_and_it_then_resumes(server, search):
    server.faults["download"] = ["cut", *[503] * 4]
    assert search() == search() == (2, 5)
    job = Job.objects.get(kind="fetch_product")
    assert (job.status, "503" in job.error) == ("pending", True)
    Job.objects.update(due_at=timezone.now())
    search()
    assert server.requests["download"][-1]["range"] is not None
    assert Matchup.objects.exists()


def test_a_refusal_fails_the_job_once(server, search):
    server.faults["download"] = [403]
    assert search() == search() == (2, 1)
    assert "not licensed" in Job.objects.get(status="failed").error


def test_a_deleted_orbit_is_fetched_again_for_a_wider_radius(search, settings, work):
    search()
    settings.RETENTION_DAYS, before = 0, Footprint.objects.count()
    retention.apply_retention.run()
    site = Launch.objects.get().site
    site.criteria_changes = {"radius_km": 70}
    site.save()
    work()
    assert Footprint.objects.count() == before
    assert search() == (4, 2)
    assert Matchup.objects.count() == Footprint.objects.count() > before


def test_the_command(server, capsys, work):
    def fetch(*words, code=0):
        assert main(["fetch", "--json", *words]) == code
        return [one["status"] for one in json.loads(capsys.readouterr().out)["products"]]

    day = ["--since", "2007-07-17", "--until", "2007-07-17"]
    assert fetch("--until", "2007-07-16") == fetch("--since", "2007-07-18") == []
    assert fetch(*day, "--dry-run") == ["wanted"]
    assert (FetchedProduct.objects.count(), Launch.objects.get().searched_at) == (0, None)
    server.faults["download"] = [404]
    assert fetch(*day, code=2) == ["failed"]
    assert fetch(*day, "--site", Launch.objects.get().site.name) == ["fetched"]
    assert fetch(*day) == ["present"]
    work()
    assert Matchup.objects.exists()


@pytest.mark.slow
def test_dropped_and_fetched_orbits_end_as_assessed_matchups_with_a_real_worker(tmp_path):
    first, second = made_orbits.scan(), made_orbits.scan()
    second.seconds[:] += 600
    for where in (first, second):
        where.latitude[0, np.arange(120) != 60] -= 5  # one footprint each is work enough
    dropped = made_orbits.l1c_orbit(tmp_path / "first", first)
    fetched = made_orbits.l1c_orbit(tmp_path / "second", second)
    matchups = unattended.assessed(tmp_path, 2, dropped, fetched, silence_s=9)
    assert [one["decision"] for one in matchups] == ["accept"] * 2
