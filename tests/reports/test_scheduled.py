import csv
import email
import email.policy
import io
from datetime import UTC, datetime, timedelta
from unittest.mock import Mock, patch

import pytest
import xarray
from django.core.exceptions import ValidationError
from django.core.files.base import ContentFile
from django.db.models import F
from django.utils import timezone
from pypdf import PdfReader

from collocations import storage
from collocations.models import Network, Site
from config import settings as production
from core.jobs import runner
from core.jobs.models import Job
from harness.made_files import pair_of_day, sounding_file
from reports import tasks
from reports.models import Mail, Report, ReportSchedule, Subscription
from reports.scheduled.documents import files, parts
from tests.deployment.servers import free_port
from tests.mail_server import mail_server
from validation.models import Verdict

HOSTILE = '=1+1 <b>x</b> #panic("x") $a^2$ \\frac =?utf-8?q?A?=\r\nBcc: other@example.org'


def at(time):
    return patch("django.utils.timezone.now", return_value=time)


def day(number, month=1):
    return datetime(2024, month, number, tzinfo=UTC)


def content(report, name):
    with storage.open_kept("reports", report.files[name]) as stream:
        return stream.read()


def pdf_text(report):
    pages = PdfReader(io.BytesIO(content(report, "report.pdf"))).pages
    return " ".join(" ".join(page.extract_text() for page in pages).split())


@pytest.fixture
def inbox(settings):
    with mail_server() as server:
        settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
        settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", server.port
        yield server


@pytest.mark.parametrize(
    ("schedule", "ends"),
    [
        ("daily", [day(31), day(1, 2), day(2, 2), day(3, 2), day(4, 2), day(5, 2)]),
        ("Weekly", [day(5, 2)]),
        ("monthly", [day(1, 2)]),
        ("0 0 * * 3,6", [day(31), day(3, 2)]),
    ],
)
def test_missed_periods_are_made_up_once_and_leave_no_gap(db, schedule, ends):
    ReportSchedule.objects.create(
        name="A", schedule=schedule, starts_at=day(30) + timedelta(hours=9)
    )
    for now in (day(30), day(2, 2), day(5, 2), day(5, 2) + timedelta(hours=23)):
        with at(now):
            tasks.start_due_reports.run()
    periods = list(Report.objects.order_by("id").values_list("start", "end"))
    assert [end for _, end in periods] == ends
    assert [start for start, _ in periods[1:]] == ends[:-1]
    assert periods[0][0] <= day(30)


def test_a_report_waits_for_late_data_if_asked_to(db):
    ReportSchedule.objects.create(name="A", schedule="daily", starts_at=day(1), delay_hours=6)
    for hours, reports in ((5, 0), (6, 1)):
        with at(day(2) + timedelta(hours=hours)):
            tasks.start_due_reports.run()
        assert Report.objects.count() == reports


@pytest.mark.parametrize(
    "wrong",
    [{"schedule": "sometimes"}, {"schedule": "0 0 30 2 *"}, {"recipients": "a@example.org b"}],
)
def test_a_schedule_that_cannot_work_is_refused(db, wrong):
    with pytest.raises(ValidationError) as refusal:
        ReportSchedule(name="A", **wrong).full_clean()
    assert set(refusal.value.message_dict) == set(wrong)


def test_a_report_holds_its_periods_matchups_in_every_form(report, matchup):
    assert report.findings[0] == "All data in this report are simulated."
    assert "too few pairs" in report.findings[1]
    assert "1 flight and 1 matchup: 1 accepted." in report.findings[2]
    assert "sondeval's own clear-sky retrieval" in pdf_text(report)
    assert report.findings[1] in pdf_text(report)
    assert report.findings[1].encode() in content(report, "report.html")
    (row,) = csv.DictReader(io.StringIO(content(report, "matchups.csv").decode()))
    with storage.local_path("reports", report.files["matchups.nc"]) as path:
        table = xarray.load_dataset(path, engine="netcdf4")
    ratio = matchup.verdict.assessment.humidity_ratio
    assert float(row["humidity_ratio"]) == table.humidity_ratio.item() == ratio
    assert str(table.time.values[0]).startswith(f"{matchup.time:%Y-%m-%dT%H:%M:%S}")


def test_an_empty_period_says_so_and_is_not_mailed(matchup, work):
    """The one matchup is of another network, and is simulated."""
    start, network = matchup.time - timedelta(hours=1), Network.objects.create(name="Other")
    ReportSchedule.objects.create(name="A", starts_at=start, network=network, simulated=True)
    ReportSchedule.objects.create(name="B", starts_at=start, site=matchup.site)
    ReportSchedule.objects.update(recipients="a@example.org")
    with at(start + timedelta(days=31)):
        tasks.start_due_reports.run()
    work()
    assert (Report.objects.count(), Mail.objects.count()) == (2, 0)
    for report in Report.objects.all():
        assert "This period is empty: no sounding of it has arrived." in pdf_text(report)


@pytest.mark.slow
def test_mail_is_tried_until_it_is_taken_and_then_never_again(report, inbox, settings):
    def send_after(hours):
        with at(timezone.now() + timedelta(hours=hours)):
            tasks.make_report.run(report.pk)
            tasks.send_mail.run()

    settings.EMAIL_PORT = free_port()
    send_after(0)
    assert "ConnectionRefusedError" in Mail.objects.get().error
    settings.EMAIL_PORT, inbox.is_refusing = inbox.port, True
    for hours in (0, 2, 2):
        send_after(hours)
    assert (inbox.refusals, "Try again later" in Mail.objects.get().error) == (1, True)
    inbox.is_refusing = False
    for hours in (4, 6):
        send_after(hours)
    (message,) = inbox.messages
    assert report.findings[1] in message.get_body().get_content()
    attached = {part.get_filename(): part.get_content() for part in message.iter_attachments()}
    fitting = set(report.files) - {"statistics.nc"}
    assert attached == {report.download_name(name): content(report, name) for name in fitting}


@pytest.mark.slow
def test_a_message_stays_under_two_megabytes_and_links_to_the_rest(report, inbox):
    sizes = {"report.pdf": 1_399_000, "report.html": 2000, "matchups.csv": 1000}
    kept = {name: storage.keep("reports", ContentFile(bytes(n))) for name, n in sizes.items()}
    Report.objects.update(files=kept)
    tasks.send_mail.run()
    (message,) = inbox.messages
    assert len(message.as_bytes(policy=email.policy.SMTP)) < 2_000_000
    attached = [part.get_filename() for part in message.iter_attachments()]
    assert attached == [report.download_name(name) for name in ("report.pdf", "matchups.csv")]
    assert f"/api/v1/reports/{report.pk}/files/report.html" in message.get_body().get_content()


@pytest.mark.slow
def test_of_a_backlog_only_the_latest_period_with_matchups_is_mailed(matchup, send, monkeypatch):
    def catch_up(days):
        with at(matchup.time + timedelta(days=days)):
            tasks.start_due_reports.run()
            for report in Report.objects.order_by("id"):
                tasks.make_report.run(report.pk)
        return [mail.report.start.date() - matchup.time.date() for mail in Mail.objects.all()]

    monkeypatch.setattr(tasks, "run_ensemble", Mock())
    monkeypatch.setattr(files, "make_files", lambda report: (parts.Content({}, [], [], []), {}))
    ReportSchedule.objects.create(
        name="A", schedule="daily", starts_at=matchup.time, simulated=True, recipients="a@b.org"
    )
    for later in (1, 3):
        for file in pair_of_day(later):
            send(file)
    assert catch_up(days=3) == [timedelta(days=1)]
    assert "overtaken by this one: 1 report" in Mail.objects.get().body
    assert catch_up(days=4) == [timedelta(days=3)], "no server has taken the earlier one"


@pytest.mark.slow
def test_every_site_is_listed_with_why_it_gave_nothing(matchup, work):
    Site.objects.create(name="Quiet", latitude=-45, longitude=170, simulated=True)
    Site.objects.create(name="Closed", simulated=True, retired=True)
    ReportSchedule.objects.create(name="A", starts_at=matchup.time, simulated=True)
    with at(matchup.time + timedelta(days=31)):
        tasks.start_due_reports.run()
    work()
    text = pdf_text(Report.objects.get())
    assert "Figure 1. Matchups came from 1 of 2 sites" in text
    assert "Quiet 0 – – No flight arrived" in text
    assert "Closed" not in text


@pytest.mark.slow
def test_with_no_server_mail_goes_to_a_folder(report, settings, tmp_path):
    settings.EMAIL_BACKEND, settings.SONDEVAL_HOME = production.EMAIL_BACKEND, tmp_path
    tasks.send_mail.run()
    Mail.objects.update(sent_at=None, due_at=timezone.now())  # as if it died before noting that
    tasks.send_mail.run()
    (path,) = (tmp_path / "mail").iterdir()
    assert email.message_from_bytes(path.read_bytes())["To"] == "a@example.org"


@pytest.mark.slow
def test_a_report_that_failed_is_shown_and_can_be_retried(matchup, work, admin_client):
    ReportSchedule.objects.create(
        name="A", starts_at=matchup.time, simulated=True, recipients="a@example.org"
    )
    with at(matchup.time + timedelta(days=31)):
        tasks.start_due_reports.run()
    Job.objects.update(attempts=runner.MOST_ATTEMPTS - 1)
    with patch("typst.compile", side_effect=OSError("no room")):
        work()
    assert "no room" in admin_client.get(Report.objects.get().get_absolute_url()).text
    runner.retry(Job.objects.all())
    work()
    assert (Report.objects.get().error, Mail.objects.count()) == ("", 1)


@pytest.mark.slow
def test_users_text_stays_text_in_the_report_and_its_mail(matchup, work, inbox):
    Site.objects.update(name=HOSTILE)
    ReportSchedule.objects.create(
        name=HOSTILE, starts_at=matchup.time, simulated=True, recipients="a@example.org"
    )
    with at(matchup.time + timedelta(days=31)):
        tasks.start_due_reports.run()
    work()
    tasks.send_mail.run()
    report, (message,), flat = Report.objects.get(), inbox.messages, " ".join(HOSTILE.split())
    assert pdf_text(report).replace(" ", "").count(flat.replace(" ", "")) >= 3
    assert b"<b>" not in content(report, "report.html")
    assert message["Subject"].lstrip().startswith(flat)
    assert (message["Bcc"], message.recipients) == (None, ["a@example.org"])
    (row,) = csv.DictReader(io.StringIO(content(report, "matchups.csv").decode(), newline=""))
    assert row["site_name"] == f"'{HOSTILE}"


def test_a_subscriber_is_told_once_of_each_new_result(matchup, send, client, operator):
    def announce():
        Verdict.objects.update(decided_at=F("decided_at") - timedelta(minutes=1))
        Subscription.objects.update(told_until=F("told_until") - timedelta(minutes=1))
        tasks.announce_results.run()
        return list(Mail.objects.order_by("id"))

    client.force_login(operator)
    path = f"/sites/{matchup.site_id}/mail/"
    client.post(path, {"email": "operator@example.org"})
    assert not announce(), "what was decided before is no news"
    launch = send(sounding_file(moisture=0.5, instrument="Dry")).sources.get().launch
    (mail,) = announce()
    assert mail.recipient == "operator@example.org"
    assert f"Matchups: 1 at fault\nhttp://127.0.0.1:8000/launches/{launch.pk}/" in mail.body
    assert announce() == [mail]
    client.post(path, {"stop": ""})
    send(sounding_file(instrument="Another"))
    assert announce() == [mail]
