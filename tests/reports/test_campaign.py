"""The simulated campaign in the running service: its claim, its schedules and its pages."""

import io
import json
import os
import signal
from contextlib import suppress

import pytest
from pypdf import PdfReader

from harness.running import Service, command, in_shell, installation, query, wait_for
from tests.mail_server import mail_server

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def inbox():
    with mail_server() as server:
        yield server


@pytest.fixture(scope="module")
def service(tmp_path_factory, inbox):
    with installation(tmp_path_factory.mktemp("home")) as environment:
        environment |= {
            "SONDEVAL_MAIL_URL": f"smtp://127.0.0.1:{inbox.port}",
            "SONDEVAL_MAIL_RETRY_SECONDS": "0.1",
            "SONDEVAL_JOB_SILENCE_SECONDS": "12",
            "SONDEVAL_API_REQUESTS_A_MINUTE": "100000",
            "OMP_NUM_THREADS": "1",
        }
        with Service(environment) as up:
            result = command(environment, "campaign", "--json", "--size", 7, "--footprints", 1)
            assert result.returncode == 0, result.stderr
            up.campaign = json.loads(result.stdout)
            yield up


def test_accepted_comes_closer_to_the_true_error_than_all(service):
    assert (service.campaign["simulated"], service.campaign["matchups"]) == (True, 21)
    for error in service.campaign["rms_error"].values():
        assert abs(error["accepted"] - error["true"]) < abs(error["all"] - error["true"])


def test_every_page_fits_a_narrow_screen_and_draws_its_figures(service, log_in):
    page, run = log_in(), service.campaign["run"]
    page.set_viewport_size({"width": 360, "height": 700})
    lists = ("sites", "launches", "matchups", "uploads", "ensembles")
    methods = ("temperature-kernel", "water_vapour-vam", "temperature-harmonise", "radiance")
    with_figures = ["/", "/sites/1/", "/launches/1/", "/matchups/1/"]
    with_figures += [f"/runs/{run}/?show={name}" for name in methods]
    for path in (*with_figures, *(f"/{name}/" for name in lists), "/ensembles/1/", "/uploads/1/"):
        page.goto(path)
        if path in with_figures:
            page.locator(".plot").last.locator(".main-svg").first.wait_for()
        assert page.evaluate("document.documentElement.scrollWidth") <= 360, path
        assert "simulated" in page.inner_text("main").lower(), path


def test_a_reviewer_drafts_the_proposed_bias_and_cancels_a_run(service, log_in):
    page = log_in()
    page.goto(f"/runs/{service.campaign['run']}/?show=radiance")
    page.get_by_role("button", name="Draft a policy with the proposed bias").click()
    page.get_by_text("It comes from simulated data.").wait_for()
    channels = [one for one, _ in service.api("policies/2/")["settings"]["channel_bias_k"]]
    assert 0 < max(channels) <= (1250 - 645) * 4

    page.goto("/ensembles/1/")
    page.get_by_role("button", name="Run now").click()
    page.get_by_role("button", name="Cancel").click()
    page.get_by_text("This run was cancelled.").wait_for()


def test_beat_starts_a_scheduled_run(service):
    in_shell(
        service.environment,
        "Ensemble.objects.update(schedule='0 0 1 1 *', created_at='2020-01-01T00:00Z')",
    )
    (run,) = wait_for(
        lambda: [r for r in service.api("runs/?status=done")["results"] if r["scheduled_for"]]
    )
    assert run["findings"] == service.api(f"runs/{service.campaign['run']}/")["findings"]


def test_a_scheduled_report_is_mailed_once_through_a_refusal_and_restarts(service, inbox):
    def restart_everything():
        for pid, words in service.descendants().items():
            if "celery" in words or "valkey" in words:
                with suppress(ProcessLookupError):
                    os.kill(pid, signal.SIGKILL)

    def rest(routine):
        """Waits until the routine has had another turn."""
        next_turn = "SELECT due_at FROM jobs_job WHERE kind = %s"
        before = query(service.environment, next_turn, routine)
        wait_for(lambda: query(service.environment, next_turn, routine) != before)

    inbox.is_refusing = True
    in_shell(
        service.environment,
        "ReportSchedule.objects.create(name='Campaign', network=Network.objects.get(),"
        " simulated=True, schedule='0 0 1 1 *', starts_at='2024-06-01T00:00Z',"
        " recipients='team@example.org')",
    )
    wait_for(lambda: service.api("runs/?status=running")["results"])
    restart_everything()
    wait_for(lambda: inbox.refusals)
    inbox.is_refusing = False
    unsent = "SELECT 1 FROM reports_mail WHERE sent_at IS NULL"
    wait_for(lambda: service.is_idle() and not query(service.environment, unsent))
    restart_everything()
    for routine in ("start_due_reports", "send_mail"):
        rest(routine)

    (message,) = inbox.messages  # the later years are empty
    assert ", 2024-01-01" in message["Subject"]
    assert len(message.as_bytes()) < 2_000_000
    pdf = PdfReader(io.BytesIO(next(message.iter_attachments()).get_content()))
    first, *others = (" ".join(page.extract_text().split()) for page in pdf.pages)
    parts = ("sondeval's own", "The yield is", "Findings", "21 matchups", "Table 1.", "Figure 1.")
    assert sorted(parts, key=first.index) == list(parts)
    parts = ("Temperature", "Figure 2.", "Figure 6.", "Sites", "Decisions", "Method and")
    assert sorted(parts, key=" ".join(others).index) == list(parts)
