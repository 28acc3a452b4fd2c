"""A backup of the running service on SQLite, restored on the database under test."""

import hashlib
import json
import threading
import zipfile
from collections import defaultdict
from pathlib import Path
from types import SimpleNamespace

import pytest

from harness.made_files import pair_of_day
from harness.running import Service, command, installation, query, wait_for
from sondeval.simulation.sodankyla import OVERPASS

pytestmark = pytest.mark.slow


def held(environment):
    """Every row by Django's own serializer, and the hash of every file."""
    apps = ["auth", "accounts", "collocations", "validation", "reports"]
    rows = defaultdict(dict)
    for row in json.loads(command(environment, "manage", "dumpdata", *apps).stdout):
        fields = row["fields"]
        for name in {"permissions", "groups", "operators"} & set(fields):
            fields[name].sort()
        rows[row["model"]][row["pk"]] = fields
    folder = Path(environment["SONDEVAL_HOME"], "files")
    paths = folder.glob("*/??/[!.]*")
    return rows, {p.relative_to(folder): hashlib.sha256(p.read_bytes()).hexdigest() for p in paths}


def tables(backup):
    with zipfile.ZipFile(backup) as archive:
        return {name: archive.read(name) for name in archive.namelist() if name != "manifest.json"}


@pytest.fixture(scope="module")
def taken(tmp_path_factory):
    """One backup while uploads pour in, and one when all is still."""
    folder = tmp_path_factory.mktemp("backup")
    with installation(folder / "home") as environment:
        environment |= {"DATABASE_URL": "", "SONDEVAL_API_REQUESTS_A_MINUTE": "100000"}
        with Service(environment, "--demo") as service:
            enough, acknowledged = threading.Event(), []

            def upload():
                while not enough.wait(0.3):
                    for file in pair_of_day(len(acknowledged) + 2):
                        acknowledged.append(service.upload("simulated.csv", file)["sha256"])

            (load := threading.Thread(target=upload)).start()
            try:
                service.assessed(5)
                before = list(acknowledged)
                result = command(environment, "backup", folder / "busy.zip")
                assert len(acknowledged) > len(before), "the load went on"
            finally:
                enough.set()
                load.join()
            assert result.returncode == 0, result.stderr
            wait_for(service.is_idle)
        assert command(environment, "backup", folder / "still.zip").returncode == 0
        yield SimpleNamespace(
            folder=folder, environment=environment, before=before, token=service.token
        )


@pytest.fixture
def empty(tmp_path):
    with installation(tmp_path / "home") as environment:
        yield environment


def test_a_backup_under_load_restores_to_the_same_rows_and_files_and_goes_on(
    taken, empty, tmp_path
):
    result = command(empty, "restore", taken.folder / "busy.zip")
    assert result.returncode == 0, result.stderr
    assert command(empty, "backup", tmp_path / "again.zip").returncode == 0
    assert tables(tmp_path / "again.zip") == tables(taken.folder / "busy.zip")

    (rows, files), (source_rows, source_files) = held(empty), held(taken.environment)
    assert files.items() <= source_files.items()
    assert set(taken.before) <= {one["sha256"] for one in rows["collocations.upload"].values()}
    assert len(rows["validation.assessment"]) >= 5
    assert rows["validation.assessment"].items() <= source_rows["validation.assessment"].items()
    for fields in (one for table in rows.values() for one in table.values()):
        named = {value for name, value in fields.items() if name.endswith("_sha256") and value}
        assert named - {fields.get("coefficients_sha256")} <= set(files.values())

    with Service(empty | {"SONDEVAL_JOB_SILENCE_SECONDS": "6"}) as service:
        service.token = taken.token
        for file in pair_of_day(-1):
            service.upload("simulated.csv", file)
        wait_for(service.is_idle)
        assert not service.api("uploads/?status=pending")["results"]
        assert all(one["decision"] for one in service.api("matchups/")["results"])
        assert service.api(f"matchups/?until={OVERPASS.date()}")["results"]


def test_a_still_service_comes_back_exactly_and_is_never_overwritten(taken, empty):
    assert command(empty, "manage", "migrate").returncode == 0
    assert command(empty, "restore", taken.folder / "still.zip").returncode == 0
    assert held(empty) == held(taken.environment)
    for words in (("restore", taken.folder / "busy.zip"), ("backup", taken.folder / "busy.zip")):
        result = command(empty, *words)
        assert (result.returncode, "overwrites nothing" in result.stderr) == (2, True)


def changed(source, target, change):
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w") as new:
        for name in old.namelist():
            new.writestr(*change(name, old.read(name)))
    return target


def test_a_backup_that_is_not_whole_is_refused_and_leaves_no_rows(taken, empty, tmp_path):
    whole = taken.folder / "still.zip"
    (cut := tmp_path / "cut").write_bytes(whole.read_bytes()[:-5000])
    faults = {
        "needs a newer sondeval": lambda n, c: (
            n,
            c.replace(b'backup_version": 1', b'backup_version": 2'),
        ),
        "has been changed": lambda n, c: (n, c + b"!" * n.startswith("files/uploads")),
        "of its": lambda n, c: (n.replace("files/uploads/", "files/uploads/../../../"), c),
        "rows of validation.verdict": lambda n, c: (n, b"" if "verdict" in n else c),
    }
    backups = {cause: changed(whole, tmp_path / cause, change) for cause, change in faults.items()}
    for cause, backup in {"not a whole sondeval backup": cut, **backups}.items():
        result = command(empty, "restore", backup)
        assert result.returncode == 2
        assert cause in result.stderr.rpartition(f"{backup}:")[2]
    assert query(empty, "SELECT COUNT(*) FROM collocations_upload") == [(0,)]


def test_a_backup_names_a_stored_file_that_has_rotted(taken, tmp_path):
    victim = next(Path(taken.environment["SONDEVAL_HOME"]).glob("files/arrays/??/*"))
    content = victim.read_bytes()
    victim.write_bytes(content[:-1])
    result = command(taken.environment, "backup", tmp_path / "backup.zip")
    victim.write_bytes(content)
    assert result.returncode == 2
    assert f"arrays/{victim.name}: damaged" in result.stderr
