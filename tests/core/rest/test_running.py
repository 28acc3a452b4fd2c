"""The API of the running demo, as its schema and its manual describe it."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from harness.made_files import sounding_file
from harness.running import Service, command, in_shell, installation, wait_for

pytestmark = pytest.mark.slow

MANUAL = Path(__file__).parents[3] / "docs" / "reference" / "api.md"


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with installation(tmp_path_factory.mktemp("home")) as environment:
        environment["SONDEVAL_API_REQUESTS_A_MINUTE"] = "100000"
        with Service(environment, "--demo") as up:
            wait_for(up.is_idle)
            yield up


def test_the_manuals_examples_run(service, tmp_path):
    (tmp_path / "flight.csv").write_bytes(sounding_file(latitude=0, station="Simulated"))
    environment = service.environment | {"KEY": service.token, "URL": service.url, "no_proxy": "*"}
    interpreters = {"sh": ["sh", "-e"], "python": [sys.executable]}
    printed = {}
    for language, code in re.findall(r"```(sh|python)\n(.*?)```", MANUAL.read_text(), re.DOTALL):
        words = [*interpreters[language], "-c", code]
        printed[language] = subprocess.check_output(words, cwd=tmp_path, env=environment, text=True)
    assert '"name":"flight.csv"' in printed["sh"]
    assert printed["sh"].count('"recipe"') == 2
    assert len((tmp_path / "matchups.csv").read_text().splitlines()) == 6
    means = dict(re.findall(r"(accept|reject) +([\d.]+)", printed["python"]))
    assert float(means["accept"]) < 1.4 < float(means["reject"])
    assert "Water band, K:" in printed["python"]


def test_the_schema_is_valid_and_has_no_warnings(service):
    result = command(service.environment, "manage", "spectacular", "--validate", "--fail-on-warn")
    assert (result.returncode, result.stderr) == (0, "")


def test_schemathesis_finds_no_server_error_and_no_departure_from_the_schema(service, tmp_path):
    in_shell(
        service.environment,
        "from reports.tasks import start_due_reports; from validation.ensembles import runs\n"
        "Ensemble.objects.create(name='Empty')\n"
        "from validation.verdicts import record_review as review\n"
        "review(Assessment.objects.last(), User.objects.get(), 'reject', 'To have one.', None)\n"
        "ReportSchedule.objects.create(name='Demo', simulated=True, schedule='0 0 1 1 *',"
        " starts_at='2007-06-01T00:00Z')\n"
        "from unittest.mock import patch\n"
        "with patch('reports.tasks._MOST_UNMADE', 1): start_due_reports.run()\n"
        "ReportSchedule.objects.update(active=False)",
    )
    wait_for(lambda: service.api("reports/1/")["files"])
    (tmp_path / "schemathesis.toml").write_text(
        '[parameters]\n"path.id" = 1\n"path.name" = "radiance"\n'
        '[[operations]]\ninclude-path-regex = "/reports/.*/files/"\n'
        'parameters = {"path.name" = "report.pdf"}\n'
    )
    checks = (
        "not_a_server_error,status_code_conformance,content_type_conformance,"
        "response_headers_conformance,response_schema_conformance,ignored_auth"
    )
    words = [Path(sys.executable).with_name("schemathesis"), "run", f"{service.url}/api/schema/"]
    words += ["--header", f"Authorization: Bearer {service.token}", "--checks", checks]
    words += ["--seed", "0", "--max-examples", os.environ.get("SONDEVAL_TEST_API_EXAMPLES", "8")]
    words += ["--phases", "coverage,fuzzing", "--suppress-health-check", "all"]
    environment = service.environment | {"no_proxy": "*"}
    result = subprocess.run(words, cwd=tmp_path, env=environment, capture_output=True, text=True)
    print(result.stdout)
    assert result.returncode == 0
    assert int(re.search(r"Tested: (\d+)", result.stdout)[1]) > 30
