import json
import logging
import secrets
from datetime import timedelta
from unittest.mock import patch

import pytest
from axes.models import AccessAttempt
from django.core.cache import cache
from django.utils import timezone
from prometheus_client.parser import text_string_to_metric_families

from core.jobs.models import Job
from core.logs import JsonFormatter
from harness.running import command, installation


@pytest.fixture
def environment(tmp_path):
    with installation(tmp_path) as variables:
        yield variables


@pytest.mark.parametrize(
    "given",
    [
        {"SONDEVAL_PRODUCTION": "true"},
        {"SONDEVAL_HOSTS": "sondeval.example.org", "SONDEVAL_SECRET_KEY": "short"},
    ],
)
def test_production_refuses_to_start_without_its_secret(environment, given):
    result = command(environment | given, "serve", "--port", "0")
    assert result.returncode == 2
    assert "production needs SONDEVAL_SECRET_KEY" in result.stderr
    assert "Traceback" not in result.stderr


def test_the_deployment_check_is_clean(environment):
    given = {"SONDEVAL_HOSTS": "sondeval.example.org", "SONDEVAL_SECRET_KEY": secrets.token_hex(32)}
    result = command(environment | given, "manage", "check", "--deploy", "--fail-level=INFO")
    assert result.stdout == "System check identified no issues (0 silenced).\n", result.stderr


@pytest.mark.parametrize("path", ["/accounts/login/", "/admin/login/"])
def test_five_wrong_passwords_lock_the_account_for_a_while(client, reviewer, path):
    reviewer.set_password("right")
    reviewer.save()

    def attempt(password):
        return client.post(path, {"username": "reviewer", "password": password}).status_code

    assert [attempt("wrong") for _ in range(5)] == [200] * 4 + [429]
    assert attempt("right") == 429
    earlier = timezone.now() - timedelta(minutes=16)
    AccessAttempt.objects.update(attempt_time=earlier)
    assert attempt("right") == 302


def test_pages_may_run_only_the_services_own_scripts(client, db):
    policy = client.get("/accounts/login/")["Content-Security-Policy"]
    directives = dict(part.split(" ", 1) for part in policy.split("; "))
    assert (directives["default-src"], directives.get("script-src")) == ("'self'", None)


def test_requests_past_the_rate_are_refused_for_that_user_alone(client, reader, operator, settings):
    settings.API_REQUESTS_A_MINUTE = 3
    cache.clear()
    client.force_login(reader)
    with patch("core.rest.throttling.time") as clock:
        clock.time.return_value = 6015.0
        answers = [client.get("/api/v1/sites/") for _ in range(4)]
        assert [one.status_code for one in answers] == [200, 200, 200, 429]
        assert (answers[3]["Retry-After"], answers[3].json()["error"]["code"]) == (
            "45",
            "throttled",
        )
        client.force_login(operator)
        assert client.get("/api/v1/sites/").status_code == 200
        client.force_login(reader)
        clock.time.return_value = 6060.0
        assert client.get("/api/v1/sites/").status_code == 200


def test_only_the_routes_for_files_take_a_large_body(client, db):
    assert client.post("/accounts/login/", {"username": "x" * 3 * 2**20}).status_code == 413


def test_metrics_tell_queue_age_failures_and_decisions(client, reader, matchup):
    Job.objects.create(kind="reassess", priority=20, due_at=timezone.now() - timedelta(hours=1))
    Job.objects.create(kind="read_upload", status="failed", error="cause")
    client.force_login(reader)
    families = text_string_to_metric_families(client.get("/metrics").text)
    seen = {(s.name, *s.labels.values()): s.value for family in families for s in family.samples}
    assert seen["sondeval_queue_age_seconds", "bulk"] >= 3600
    assert seen["sondeval_queue_age_seconds", "fresh"] == 0
    assert seen["sondeval_jobs_failed", "read_upload"] == 1
    assert (seen["sondeval_matchups", "accept"], seen["sondeval_matchups", "reject"]) == (1, 0)


def test_logs_strike_out_secrets_wherever_they_stand(monkeypatch):
    monkeypatch.setenv("DATABASE_URL", "postgres://me:pass%2Fword@127.0.0.1/name")
    monkeypatch.setenv("EUMETSAT_CONSUMER_SECRET", "consumer-secret")
    key = secrets.token_hex(24)
    error = OSError(f"pass/word consumer-secret Bearer {key} redis://:another@127.0.0.1")
    fault = (OSError, error, None)
    for link in (f"/accounts/set-password/MQ/{key}/", f"/overpasses.ics?key=1-{key}"):
        assert key not in JsonFormatter().format(logging.makeLogRecord({"msg": link}))
    record = logging.LogRecord("test", logging.ERROR, "", 0, "two\nlines %s", (error,), fault)
    line = JsonFormatter().format(record)
    assert "\n" not in line
    struck = "[secret] [secret] Bearer [secret] redis://:[secret]@127.0.0.1"
    assert json.loads(line)["message"] == f"two\nlines {struck}"
    assert json.loads(line)["exception"] == f"OSError: {struck}"
