import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from collocations.models import Matchup, Upload
from config.demo import load_demo
from tests.made_files import sounding_file, spectrum_file
from validation import verdicts

MARKUP = "<b onclick=x>bold</b>"


@pytest.fixture
def browser(client, manager):
    client.force_login(manager)
    return client


def test_the_demo_comes_out_as_in_the_paper(browser, work):
    load_demo()
    work()
    page = browser.get(Matchup.objects.first().get_absolute_url())
    side_by_side = [(one.label, one.assessment.decision) for one in page.context["candidates"]]
    assert [decision for _, decision in side_by_side] == ["accept", "accept", "reject", "reject"]
    assert "Simulated data" in page.text
    load_demo()
    assert Upload.objects.count() == 5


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


def test_the_list_filters_by_decision(browser, matchup):
    for decision, rows in (("accept", 1), ("reject", 0), ("nonsense", 0)):
        assert len(browser.get("/matchups/", {"decision": decision}).context["page"]) == rows


def test_an_inconclusive_matchup_says_why(browser, send):
    send(spectrum_file())
    send(sounding_file(moisture=np.nan))
    page = browser.get(Matchup.objects.get().get_absolute_url())
    assert "Inconclusive" in page.text
    assert "no humidity profile" in page.text


def test_users_text_stays_text(admin_client, admin_user, send):
    send(spectrum_file())
    upload = send(sounding_file(station=MARKUP, instrument=MARKUP), MARKUP)
    matchup = Matchup.objects.get()
    assessment = matchup.verdict.assessment
    verdicts.record_review(assessment, admin_user, "reject", MARKUP, None)
    for path in (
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
    assert "<" not in str(page.context["figures"])
