"""Correcting and withdrawing launches, and merging and retiring sites."""

from datetime import timedelta

import numpy as np
import pytest
from django.core.files.base import ContentFile
from django.core.files.uploadedfile import SimpleUploadedFile

from collocations import intake
from collocations.models import Launch, Matchup, Site, SiteIdentifier
from harness.made_files import sounding_file, spectrum_file
from reports.models import ReportSchedule, Subscription
from sondeval.simulation import sodankyla
from validation.ensembles.selection import Selection
from validation.models import Assessment, Ensemble

RIGHT = sodankyla.truth().launch_time
WRONG = RIGHT + timedelta(days=1)
SITES = "/admin/collocations/site/"


@pytest.fixture
def desk(client, operator):
    client.force_login(operator)
    return client


@pytest.fixture
def change(desk, work):
    def post(launch, verb, **body):
        answer = desk.post(f"/api/v1/launches/{launch.pk}/{verb}/", body, "application/json")
        work()
        launch.refresh_from_db()
        return answer

    return post


@pytest.fixture
def mistyped(operator, send):
    send(spectrum_file())
    send(sounding_file(launch_time=None), launch_time=WRONG)
    return Launch.objects.get()


def standing():
    return list(Matchup.objects.filter(withdrawn=False).values_list("verdict__decision", flat=True))


def test_a_corrected_time_is_matched_kept_on_record_and_outlasts_files(change, mistyped, send):
    assert standing() == []
    for _ in range(2):
        told = change(mistyped, "correct", launch_time=RIGHT, reason="Wrong day.").json()
    assert standing() == ["accept"]
    assert mistyped.sounding().launch_time == mistyped.launch_time == RIGHT
    (record,) = told["changes"]
    assert (record["user"], record["reason"]) == ("operator", "Wrong day.")
    assert record["before"] == {"launch_time": f"{WRONG:%Y-%m-%dT%H:%M:%SZ}"}
    send(sounding_file(launch_time=RIGHT + timedelta(minutes=1), moisture=0.5))
    assert (Launch.objects.get().launch_time, standing()) == (RIGHT, ["reject"])
    change(mistyped, "correct", launch_time=WRONG)
    assert (standing(), Assessment.objects.count()) == ([], 2)


def test_sending_it_again_with_another_time_says_what_to_do(desk, mistyped):
    def again(path, time):
        file = SimpleUploadedFile("again", sounding_file(launch_time=None))
        return desk.post(path, {"file": file, "launch_time": time.isoformat()}, follow=True)

    assert "correct the launch" in again("/api/v1/uploads/", RIGHT).json()["notice"]
    assert again("/api/v1/uploads/", WRONG).json()["notice"] == ""
    assert "was not used" in again("/uploads/", RIGHT).text


def test_the_page_corrects_only_what_was_edited(desk, mistyped, change):
    form = desk.get(mistyped.get_absolute_url()).context["form"]
    shown = {name: form[name].value() for name in ("launch_time", "latitude", "longitude", "site")}
    answer = shown | {f"initial-{name}": value for name, value in shown.items()}
    change(mistyped, "correct", latitude=67.4)  # a colleague, meanwhile
    answer |= {"action": "correct", "launch_time": "2207-07-17T08:00"}
    assert "or in the future" in desk.post(mistyped.get_absolute_url(), answer).text
    answer["launch_time"] = "2007-07-17T08:00"
    page = desk.post(mistyped.get_absolute_url(), answer, follow=True)
    assert f"launch time from {WRONG:%Y-%m-%d %H:%M:%S} to 2007-07-17 08:00:00" in page.text
    assert Launch.objects.get().latitude == 67.4


def test_a_withdrawn_launch_counts_nowhere_until_it_is_restored(change, desk, matchup, send):
    launch = matchup.launch
    assert change(launch, "withdraw", reason="A ground test.").json()["withdrawn"]
    assert standing() == desk.get("/api/v1/launches/").json()["results"] == []
    assert not Selection(simulated=True).flights()
    assert desk.get("/api/v1/launches/?changed_since=2000-01-01").json()["results"]
    assert "This launch is withdrawn" in desk.get(launch.get_absolute_url()).text
    assert change(launch, "correct", latitude=60).status_code == 400
    change(launch, "restore")
    assert standing() == ["accept"]

    change(launch, "withdraw")
    send(sounding_file(moisture=0.5))
    assert standing() == ["reject"], "another file of that flight is a launch of its own"
    assert "would count twice" in change(launch, "restore").json()["error"]["message"]
    assert launch.withdrawn


def test_a_correction_makes_no_twin(change, mistyped, send):
    send(sounding_file())
    assert change(mistyped, "correct", launch_time=RIGHT).status_code == 400
    assert (mistyped.launch_time, mistyped.changes.count()) == (WRONG, 0)


def test_a_neighbours_reference_lets_go_of_a_launch_that_moved(change, operator, send, tmp_path):
    for path in sodankyla.write_experiment(tmp_path):
        send(path.read_bytes())
    best = Matchup.objects.filter(recipe="best_estimate", withdrawn=False)
    made = set(best.values_list("sounding_sha256"))
    assert made
    change(
        Launch.objects.filter(sonde_type="frost point").latest("launch_time"),
        "correct",
        launch_time=WRONG,
    )
    assert not made & set(best.values_list("sounding_sha256"))


def test_site_and_position_follow_each_other_within_the_operators_sites(change, operator, send):
    home = operator.sites.get()
    wrong = Site.objects.create(name="Wrong", latitude=10, longitude=10)
    send(spectrum_file())
    send(sounding_file(latitude=None, longitude=None), site=wrong)
    launch = Launch.objects.get()
    assert change(launch, "correct", site=home.pk).status_code == 403
    wrong.operators.add(operator)
    change(launch, "correct", site=home.pk)
    assert (launch.latitude, Matchup.objects.get().site) == (home.latitude, home)
    change(launch, "correct", latitude=10.01, longitude=10)
    assert (launch.site, standing()) == (wrong, [])
    assert change(launch, "correct", site=Site.objects.create(name="X").pk).status_code == 403
    for body in ({}, {"latitude": 91}, {"latitude": "nan"}, {"time": "2007-01-01", "latitude": 1}):
        assert change(launch, "correct", **body).status_code == 400


def test_a_track_that_starts_at_the_wrong_place_is_set_aside(change, operator, send):
    drift = np.linspace(0.2, 0, len(sodankyla.truth().pressure))
    track = {"track_latitude": 67.368 + drift, "track_longitude": 26.633 + drift}
    send(sounding_file(**track))
    change(launch := Launch.objects.get(), "correct", latitude=67.38)
    assert launch.sounding().track_latitude is not None
    change(launch, "correct", latitude=60)
    assert launch.sounding().track_latitude is None
    assert "was set aside" in launch.warnings[-1]


def test_a_merge_moves_everything_and_later_files_follow(admin_client, operator, matchup, send):
    old, kept = matchup.site, Site.objects.create(name="Kept", latitude=67.6, longitude=26.6)
    SiteIdentifier.objects.create(site=old, code="02836")
    for site in (old, kept):
        Subscription.objects.create(user=operator, site=site)
    Ensemble.objects.create(name="Both").sites.add(old, kept)
    Ensemble.objects.create(name="Old").sites.add(old)
    ReportSchedule.objects.create(name="Old", site=old, active=False)
    form = {"action": "merge", "_selected_action": [old.pk, kept.pk]}
    assert "Merge these 2 sites" in admin_client.post(SITES, form).text
    admin_client.post(SITES, form | {"into": kept.pk})
    send(sounding_file(launch_time=WRONG))
    for model in (Launch, Matchup, SiteIdentifier, Subscription, ReportSchedule):
        assert {row.site for row in model.objects.all()} == {kept}
    assert [list(one.sites.all()) for one in Ensemble.objects.all()] == [[kept]] * 2
    assert (list(operator.sites.all()), standing()) == ([kept], ["accept"])
    assert admin_client.get(old.get_absolute_url())["Location"] == kept.get_absolute_url()
    assert matchup.launch.changes.get().differences() == [f"site from {old} to Kept"]

    made_up = Site.objects.create(name="Made up", simulated=True)
    form = {"action": "merge", "_selected_action": [kept.pk, made_up.pk], "into": made_up.pk}
    assert "cannot be merged" in admin_client.post(SITES, form).text


def test_a_retired_site_keeps_its_past_and_takes_no_uploads(admin_client, operator, matchup, work):
    admin_client.post(SITES, {"action": "retire", "_selected_action": [matchup.site_id]})
    upload, _ = intake.receive(ContentFile(sounding_file(launch_time=WRONG)), "late", operator)
    work()
    upload.refresh_from_db()
    assert (upload.status, standing()) == ("refused", ["accept"])
    assert "has retired" in upload.error
    assert not admin_client.get("/sites/").context["page"]
    assert "retired" in admin_client.get("/sites/?q=soda").text
