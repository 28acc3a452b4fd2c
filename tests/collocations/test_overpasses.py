import csv
import html
import re
import threading
from dataclasses import replace
from datetime import datetime, timedelta
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest
import vobject
from django.core.files.base import ContentFile
from django.test import Client
from django.utils import timezone

from collocations import elements, intake, matching
from collocations.models import ElementSet, Launch, Matchup, Site
from collocations.planning import Timetable
from core.jobs import runner
from core.jobs.models import Job
from harness.made_elements import omm_csv, two_line_text
from harness.made_files import sounding_file, spectrum_file
from operations.demo import load_demo
from sondeval import overpasses
from sondeval.simulation import sodankyla
from sondeval.simulation.orbits import made_up_elements


def unlabelled(epoch):
    """Made up too, but the service takes them for real ones."""
    return [replace(one, simulated=False) for one in made_up_elements(epoch)]


@pytest.fixture
def site(reader, client):
    client.force_login(reader)
    return Site.objects.create(name="Lindenberg; <b>, x", latitude=52.2, longitude=14.1)


def feed_address(page):
    return html.unescape(re.search(r'href="([^"]+\.ics[^"]*)"', page.text)[1])


def test_the_demo_shows_made_up_passes_and_another_library_reads_its_feed(client, site):
    load_demo()
    page = client.get(Site.objects.get(simulated=True).get_absolute_url())
    assert "Simulated: these passes come from made-up elements" in page.text
    events = vobject.readOne(Client().get(feed_address(page)).text).vevent_list
    assert {one.launch_time for one in page.context["passes"]} < {e.dtstart.value for e in events}
    assert len({event.uid.value for event in events}) == len(events) > 100
    assert all("(simulated)" in event.summary.value for event in events)
    assert "no orbital elements yet" in client.get(site.get_absolute_url()).text


def test_a_feeds_key_opens_that_feed_alone_and_lapses_with_the_password(client, site, reader):
    elements.store(unlabelled(timezone.now()))
    address = feed_address(client.get(site.get_absolute_url(), {"two_launches": "true"}))
    first, second, *_ = vobject.readOne(Client().get(address).text).vevent_list
    assert second.dtstart.value - first.dtstart.value == timedelta(minutes=55)
    assert first.location.value == site.name
    other = Site.objects.create(name="Other")
    assert Client().get(address.replace(f"/{site.pk}/", f"/{other.pk}/")).status_code == 403
    reader.set_password("another")
    reader.save()
    assert Client().get(address).status_code == 403


def test_uploaded_elements_serve_the_page_the_api_and_the_csv_alike(client, site, send):
    sets = unlabelled(timezone.now() - timedelta(days=30))
    upload = send(omm_csv(sets).encode())
    assert (upload.status, upload.summary[:18]) == ("done", "5 sets of elements")
    page = client.get(site.get_absolute_url())
    assert re.search(r"up to 3[67] days from these passes, .* wrong by about 10\d s", page.text)

    def get(**query):
        return client.get("/api/v1/overpasses/", query)

    served = get(site=site.pk).json()["results"]
    times = [datetime.fromisoformat(one["time"]) for one in served]
    assert times == [one.time for one in page.context["passes"]]
    assert times == [one.time for one in overpasses(52.2, 14.1, sets, timezone.now())]
    assert "wrong by about" in served[0]["warnings"][0]
    rows = csv.DictReader(get(site=site.pk, format="csv").getvalue().decode().splitlines())
    assert [row["launch_time"] for row in rows] == [one["launch_time"] for one in served]
    assert len(get(latitude=52.2, longitude=14.1).json()["results"]) == len(served)
    assert get(site=site.pk, format="netcdf").status_code == 200
    assert client.options("/api/v1/overpasses/?format=csv").status_code == 405
    for wrong in ({"latitude": 5}, {"days": 99}, {"start": "0001-01-01"}, {"dys": 1}):
        assert get(**wrong).status_code == 400

    site.criteria_changes = {"largest_zenith_angle": 30, "daylight": "day", "window_minutes": 10}
    site.save()
    allowed = client.get(site.get_absolute_url()).context["passes"]
    assert sorted(one.rank for one in allowed) == list(range(1, len(allowed) + 1))
    assert [one.time for one in allowed] == [
        time
        for time, one in zip(times, served, strict=True)
        if one["satellite_zenith_angle"] <= 30 and one["solar_zenith_angle"] < 90
    ]
    assert max(one.time - one.launch_time for one in allowed) < timedelta(minutes=10)


def test_an_operators_elements_are_refused_and_damaged_ones_fail(operator, work, send):
    text = two_line_text(unlabelled(timezone.now()))
    upload, _ = intake.receive(ContentFile(text.encode()), "weather.txt", operator)
    failed = send(text.replace("98.7", "98.8").encode(), "bad.txt")
    upload.refresh_from_db()
    assert (upload.status, failed.status) == ("refused", "failed")
    assert failed.error.startswith("bad.txt, line 3: Metop-B's line fails its checksum")
    assert not ElementSet.objects.exists()


def test_elements_are_fetched_daily_only_from_addresses_that_are_set(work, settings, tmp_path):
    runner.start_routines()
    fetching = Job.objects.filter(kind="fetch_elements")
    assert not fetching.exists()
    (tmp_path / "weather").write_text(two_line_text(unlabelled(timezone.now())))
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        root = f"http://127.0.0.1:{server.server_port}"
        settings.ELEMENTS_URLS = [f"{root}/gone?key=secret", f"{root}/weather", f"{root}/weather"]
        runner.start_routines()
        work()
        server.shutdown()
    assert ElementSet.objects.count() == 5
    assert fetching.get().error == "127.0.0.1: it answered 404 File not found"
    assert fetching.get().due_at > timezone.now() + timedelta(hours=23)


def test_the_launch_time_that_a_miss_advises_does_get_a_matchup(client, site, send):
    send(spectrum_file())
    send(sounding_file(launch_time=sodankyla.OVERPASS + timedelta(hours=3)))
    launch = Launch.objects.get()
    assert "A launch at 07:58 UTC on 2007-07-17" in client.get(launch.get_absolute_url()).text
    advised = client.get(f"/api/v1/launches/{launch.pk}/collocation/").json()["launch_time"]
    assert not Matchup.objects.exists()
    send(sounding_file(launch_time=datetime.fromisoformat(advised)))
    assert Matchup.objects.exists()


def test_with_no_footprints_the_advice_comes_from_the_elements(send):
    day = sodankyla.OVERPASS.replace(year=2024, hour=0, minute=0)
    elements.store(sets := unlabelled(day)[:1])
    (morning, *_) = overpasses(20, 0, sets, day, 1)
    for hours in (3, 1):
        time = morning.time - timedelta(hours=hours)
        send(sounding_file(launch_time=time, latitude=20, longitude=0))
    early, timely = map(matching.why_no_matchup, Launch.objects.order_by("id"))
    assert early.launch_time == morning.launch_time
    assert f"would have met Metop-B's pass at {morning.time:%H:%M}." in early.message
    assert timely.launch_time is None
    assert "The launch was in time for Metop-B's pass" in timely.message


def test_each_period_takes_the_stored_sets_that_are_nearest_to_it(site):
    start = timezone.now()
    for days in (-40, -10, 30, 50):
        elements.store(unlabelled(start + timedelta(days=days))[:1])
    for days, age in ((-60, 20), (0, 10), (25, 5), (29, 1), (70, 20)):
        first = Timetable(start + timedelta(days=days), 2).of(site)[0]
        assert first.elements_age_days == pytest.approx(age, abs=0.7)
