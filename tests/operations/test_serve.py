"""With real processes: broker, worker, beat and web."""

import json
import os
import signal
import socket
from datetime import timedelta

import pytest

from harness.made_files import sounding_file, spectrum_file
from harness.running import Service, command, installation, wait_for
from sondeval.simulation.sodankyla import OVERPASS


@pytest.fixture
def environment(tmp_path):
    with installation(tmp_path / "home") as variables:
        yield variables


def is_running(pid):
    try:
        os.kill(pid, 0)
    except ProcessLookupError:
        return False
    return True


@pytest.mark.slow
def test_first_use_then_ctrl_c_then_second_use(environment):
    with Service(environment, "--demo") as service:
        demo = wait_for(lambda: service.is_idle() and service.assessed(5))
        assert sorted(one["cause"] or one["decision"] for one in demo) == [
            "accept",
            "accept",
            "cloud",
            "reference",
            "reference",
        ]
        assert all(one["simulated"] for one in demo)
        assert len(service.password) == 20

        twice = command(environment, "serve", "--port", "0")
        assert (twice.returncode, "running already" in twice.stderr) == (2, True)

        children = service.descendants()
        assert len(children) >= 6
        assert service.stop() == 0
        assert not list(filter(is_running, children))
    with Service(environment, "--demo") as again:
        assert again.assessed(5) == demo
        assert service.password not in again.banner


def test_a_port_in_use_is_named(environment):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        result = command(environment, "serve", "--port", port)
    assert result.returncode == 2
    assert f"port {port}" in result.stderr


def test_what_was_ingested_while_nothing_ran_is_assessed_later_and_so_is_an_upload(
    environment, tmp_path
):
    folder = tmp_path / "in"
    folder.mkdir()
    for name, content in (("a", sounding_file()), ("b", b""), ("c", spectrum_file())):
        (folder / name).write_bytes(content)
    result = command(environment, "ingest", "--json", folder, tmp_path / "absent")
    assert result.returncode == 2
    assert "b: the file is empty" in result.stderr
    assert "absent: No such file" in result.stderr
    assert "Traceback" not in result.stderr
    statuses = [one["status"] for one in json.loads(result.stdout)["uploads"]]
    assert statuses == ["done", "failed", "done"]
    with Service(environment) as service:
        assert service.assessed(1)[0]["decision"] == "accept"
        service.upload("later", spectrum_file(time=OVERPASS + timedelta(minutes=5)))
        assert [one["decision"] for one in service.assessed(2)] == ["accept", "accept"]


@pytest.mark.slow
def test_beats_sweep_finishes_the_work_of_a_killed_worker(environment):
    count = 30
    with Service(environment | {"SONDEVAL_JOB_SILENCE_SECONDS": "3"}) as service:
        service.upload("sounding", sounding_file())
        for minute in range(count):
            service.upload("spectrum", spectrum_file(time=OVERPASS + timedelta(minutes=minute)))
        service.assessed(1)
        for pid, words in service.descendants().items():
            if " worker" in words or "valkey" in words:
                os.kill(pid, signal.SIGKILL)
        assert len(service.assessed(count)) == count
        assert len(service.api("assessments/")["results"]) == count
        wait_for(lambda: service.api("uploads/?status=pending")["results"] == [])
