"""After each fault, every acknowledged upload has exactly one result, or a visible failure."""

import json
import time
from contextlib import closing
from http.client import HTTPConnection

import pytest
import redis

from harness.running import in_shell, query, upload_form, wait_for
from tests.deployment.compose import SERVICES, deployed
from tests.deployment.servers import answers, free_port

pytestmark = pytest.mark.slow

WORKERS = ("fresh-worker", "worker")


@pytest.fixture(scope="module")
def up(tmp_path_factory):
    with deployed(tmp_path_factory.mktemp("deployment")) as deployment:
        yield deployment


def test_the_containers_health_checks_pass(up):
    for name in ("web", "worker", "beat"):
        assert up.run(SERVICES[name]["healthcheck"]["test"]) == 0


def test_requests_past_a_limit_are_refused_by_a_server_with_little_memory_and_time(up):
    port = free_port()
    redis.Redis.from_url(up.broker.url).flushall()  # it holds the counts of requests
    capped = up.start(
        "web",
        "ulimit -d 1000000; ulimit -t 60;",
        GUNICORN_CMD_ARGS=f"--bind 127.0.0.1:{port}",
        SONDEVAL_API_REQUESTS_A_MINUTE="20",
    )
    wait_for(lambda: answers(port))
    headers = {"Authorization": f"Token {up.token}", "X-Forwarded-Proto": "https"}

    def status(method, path, **more):
        with closing(HTTPConnection("127.0.0.1", port, timeout=90)) as connection:
            connection.request(method, path, headers=headers | more)
            return connection.getresponse().status

    # No body is ever sent, so an answer shows that none was waited for.
    assert status("POST", "/api/v1/uploads/", **{"Content-Length": str(2**32 + 1)}) == 413
    assert status("POST", "/uploads/", **{"Content-Length": str(2**32)}) == 302, "it has no login"
    assert status("GET", f"/api/v1/matchups/?page_size={10**12}") == 400
    assert 429 in {status("GET", "/api/v1/sites/") for _ in range(42)}
    capped.kill()


def test_workers_killed_in_the_middle_of_a_task(up):
    with up.stalling("assess") as until_stalled:
        sent = up.send_pairs(2)
        until_stalled()
        for name in WORKERS:
            up.processes[name].kill()
    wait_for(lambda: up.failing() == {"worker"})
    assert up.run(SERVICES["worker"]["healthcheck"]["test"]) == 1
    for name in WORKERS:
        up.processes[name].start()
    up.assert_one_result_each(sent)


def test_the_broker_is_emptied(up):
    with up.stalling("assess") as until_stalled, redis.Redis.from_url(up.broker.url) as broker:
        sent = up.send_pairs(4)
        until_stalled()
        wait_for(lambda: broker.keys("sondeval:fresh*"))
        broker.flushall()
    up.assert_one_result_each(sent)


def test_the_broker_is_restarted(up):
    sent = up.send_pairs(1)
    up.broker.kill()
    sent += up.send_pairs(1)
    wait_for(lambda: up.failing() == {"broker"})
    up.broker.start()
    up.assert_one_result_each(sent)


def test_the_database_is_briefly_away(up):
    with up.stalling("assess") as until_stalled:
        sent = up.send_pairs(2)
        until_stalled()
        with up.database.away():
            (up.faults / "stall-assess").unlink()
            time.sleep(3)
    wait_for(lambda: not up.failing())
    up.assert_one_result_each(sent + up.send_pairs(1))


def test_two_workers_and_two_beats_race(up):
    second_beat = up.start("beat")
    in_shell(
        up.environment,
        "Ensemble.objects.create(name='R', schedule='0 0 1 1 *', created_at='2020-01-01T00:00Z')",
    )
    files = up.new_pairs(6)
    sent = [up.upload("simulated.csv", file)["id"] for file in files]
    assert [up.upload("again.csv", file)["id"] for file in files] == sent
    wait_for(lambda: up.api("runs/?status=done")["results"])
    up.assert_one_result_each(sent)
    assert second_beat.running.poll() is None
    second_beat.kill()
    assert len(up.api("runs/")["results"]) == 1
    assert up.value("SELECT COUNT(*) FROM jobs_job WHERE kind = 'send_mail'") == 1


def test_an_upload_that_a_full_disk_cuts_short_is_not_acknowledged(up):
    files, before = up.new_pairs(1), up.value("SELECT COUNT(*) FROM collocations_upload")
    with up.fault("full-writing-uploads"), up.fault("full-writing-health"):
        status, content = up.request("/api/v1/uploads/", upload_form("simulated.csv", files[0]))
        assert (status, json.loads(content)["error"]["code"]) == (500, "server_error")
        wait_for(lambda: up.failing() == {"storage"})
    assert up.value("SELECT COUNT(*) FROM collocations_upload") == before
    up.assert_one_result_each([up.upload("simulated.csv", file)["id"] for file in files])


def test_a_disk_that_stays_full_fails_visibly_and_the_retry_succeeds(up):
    with up.fault("full-writing-arrays"):
        sent = up.send_pairs(1)
        wait_for(up.is_idle)
        for upload in (up.api(f"uploads/{pk}/") for pk in sent):
            assert upload["status"] == "failed"
            assert "No space left on device" in upload["error"]
        assert b'sondeval_jobs_failed{kind="read_upload"} 2.0' in up.request("/metrics")[1]
    in_shell(up.environment, "from core.jobs import runner; runner.retry(Job.objects.all())")
    up.assert_one_result_each(sent)


def test_a_worker_dies_halfway_through_writing_a_file(up):
    with up.fault("die-writing-arrays"):
        sent = up.send_pairs(1)
        wait_for(lambda: not (up.faults / "die-writing-arrays").exists())
    up.assert_one_result_each(sent)
    assert list((up.folder / "home/files").glob("arrays/*/.partial-*")), "it died before renaming"


def test_a_file_that_crashes_its_decoder_fails_alone(up):
    poison = up.upload("poison.nc", b"CRASH")["id"]
    up.assert_one_result_each(up.send_pairs(2))
    upload = up.api(f"uploads/{poison}/")
    assert upload["status"] == "failed"
    assert upload["error"].startswith("poison.nc: given up after 3 attempts: the worker crashed")


def test_reprocessing_does_not_delay_a_fresh_upload(up):
    with up.stalling("retrieve") as until_stalled:  # it holds the only worker of the bulk queue
        sent = up.send_pairs(1)
        until_stalled()
        in_shell(up.environment, "from validation.tasks import *; reassess.run(None)")
        before = len(up.assessed(1))
        sent += up.send_pairs(1)
        up.assessed(before + 1)
        assert up.value("SELECT COUNT(*) FROM jobs_job WHERE priority = 20") > 0
        assert b'sondeval_queue_age_seconds{queue="bulk"} 0.0\n' not in up.request("/metrics")[1]
    up.assert_one_result_each(sent)


def test_a_task_that_hangs_is_stopped_and_fails_alone(up):
    for name in WORKERS:
        up.processes[name].kill()
    hasty = [up.start(name, SONDEVAL_JOB_TIME_LIMIT_SECONDS="8") for name in WORKERS]
    hanging = up.upload("hang.nc", b"HANG!")["id"]
    # Its last attempt, to spare the wait for the first two.
    query(up.environment, "UPDATE jobs_job SET attempts = 2 WHERE kind = 'read_upload'")
    up.assert_one_result_each(up.send_pairs(1))
    upload = up.api(f"uploads/{hanging}/")
    assert (upload["status"], "out of memory or time" in upload["error"]) == ("failed", True)
    assert all(worker.running.poll() is None for worker in hasty)


def test_the_logs_of_all_that_are_json_and_hold_no_secret(up):
    lines = [line for log in up.folder.glob("*.log") for line in log.read_text().splitlines()]
    assert len(lines) > 20
    secrets = [
        up.token,
        up.environment["SONDEVAL_SECRET_KEY"],
        getattr(up.database, "password", up.token),
    ]
    for line in lines:
        assert {"time", "level", "logger", "message"} <= set(json.loads(line)), line
        assert not [secret for secret in secrets if secret in line]
