from datetime import timedelta

import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from collocations.models import Granule, Matchup, Upload
from harness.made_files import pair_of_day, sounding_file, spectrum_file
from operations.demo import load_demo
from reports.models import Report, ReportSchedule
from reports.tasks import start_due_reports
from validation import verdicts
from validation.ensembles import runs
from validation.models import Ensemble

MARKUP = "<b onclick=x>bold</b>"


@pytest.fixture
def browser(client, manager):
    client.force_login(manager)
    return client


def test_the_demo_comes_out_as_in_the_paper(browser, work):
    load_demo()
    work()
    page = browser.get(Matchup.objects.latest("time").get_absolute_url())
    side_by_side = [(one.label, one.assessment.decision) for one in page.context["candidates"]]
    assert [decision for _, decision in side_by_side] == ["accept", "accept", "reject", "reject"]
    assert "Simulated data" in page.text
    dry = Matchup.objects.get(recipe="as_measured", launch__instrument="RS92")
    assert dry.verdict.assessment.reasons[0]["message"].startswith("The reference is drier")
    cirrus = Matchup.objects.earliest("time").launch
    assert "Cloud was in the way" in browser.get(cirrus.get_absolute_url()).text
    load_demo()
    assert Upload.objects.count() == 7


def test_several_files_go_in_by_the_page(browser, work):
    contents = {"a.csv": sounding_file(), "b.csv": spectrum_file(), "c.csv": b""}
    files = [SimpleUploadedFile(*named) for named in contents.items()]
    assert "Received 3 files" in browser.post("/uploads/", {"file": files}, follow=True).text
    work()
    assert "c.csv: the file is empty" in browser.get("/uploads/").text
    assert "Accept" in browser.get(Upload.objects.get(name="a.csv").get_absolute_url()).text


def test_a_reader_cannot_upload(client, reader):
    client.force_login(reader)
    assert client.post("/uploads/", {"file": SimpleUploadedFile("a", b"a")}).status_code == 403


@pytest.mark.parametrize("rare", [1, 5000])
def test_the_list_filters_by_decision(browser, matchup, monkeypatch, rare):
    monkeypatch.setattr("reports.pages.matchups._RARE", rare)
    for decision, rows in (("accept", 1), ("reject", 0), ("nonsense", 0)):
        assert len(browser.get("/matchups/", {"decision": decision}).context["page"]) == rows


def test_an_inconclusive_matchup_says_why(browser, send):
    send(spectrum_file())
    send(sounding_file(moisture=np.nan))
    page = browser.get(Matchup.objects.get().get_absolute_url())
    assert "Inconclusive" in page.text
    assert "no humidity profile" in page.text


def test_users_text_stays_text(admin_client, admin_user, send, work):
    send(spectrum_file())
    upload = send(sounding_file(station=MARKUP, instrument=MARKUP), MARKUP)
    matchup = Matchup.objects.get()
    assessment = matchup.verdict.assessment
    verdicts.record_review(assessment, admin_user, "reject", MARKUP, None)
    ensemble = Ensemble.objects.create(name=MARKUP, simulated=True)
    ReportSchedule.objects.create(
        name=MARKUP, starts_at=timezone.now() - timedelta(days=1), schedule="daily"
    )
    start_due_reports.run()
    run = runs.start(ensemble)
    work()
    for path in (
        *("/", "/sites/", "/launches/", "/ensembles/", "/reports/"),
        *(one.get_absolute_url() for one in (matchup.site, matchup.launch, ensemble, run)),
        Report.objects.get().get_absolute_url(),
        "/uploads/",
        upload.get_absolute_url(),
        "/matchups/",
        "/admin/validation/assessment/",
        f"/admin/validation/assessment/{assessment.pk}/change/",
        matchup.get_absolute_url(),
    ):
        page = admin_client.get(path)
        assert "&lt;b onclick" in page.text
        assert "<b onclick" not in page.text
    assert "&lt;b onclick" in str(page.context["profile_figures"])
    assert "<" not in str(page.context["profile_figures"])


def test_the_dashboard_tells_of_late_data_and_drift(browser, send):
    now = timezone.now()
    for station, latitude, silence in (("Regular", 10, 0.6), ("Silent", 20, 4), ("Closed", 30, 99)):
        launch = send(sounding_file(station=station, latitude=latitude)).sources.get().launch
        for days in range(12):
            launch.pk, launch.simulated = None, False
            launch.launch_time = now - timedelta(days=silence + days)
            launch.save()
    send(spectrum_file())
    Granule.objects.update(simulated=False, platform="Metop-B", end_time=now - timedelta(days=3))
    ensemble = Ensemble.objects.create(name="Watched")
    for message in ("An old flag.", "A new flag."):
        flags = [{"quantity": "temperature", "message": message}]
        ensemble.runs.create(status="done", selection={}, drift_flags=flags)
    page = browser.get("/")
    assert [site.name for site, _ in page.context["late_sites"]] == ["Silent"]
    assert "Metop-B: nothing since" in page.text
    assert ("A new flag." in page.text, "An old flag." in page.text) == (True, False)


def test_the_dashboard_lists_the_matchups_that_its_tiles_count(client, reader, matchup, send):
    client.force_login(reader)
    assert list(client.get("/").context["page"]) == [matchup]
    for file in pair_of_day(-1):
        send(file)
    Matchup.objects.exclude(pk=matchup.pk).update(simulated=False)
    shown = client.get("/").context
    assert (shown["tally"].total, [one.simulated for one in shown["page"]]) == (1, [False])
