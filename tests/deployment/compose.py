"""The commands of docker-compose.yml, as plain processes in production mode."""

import hashlib
import itertools
import json
import os
import secrets
import shlex
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path

import yaml

from harness.made_files import pair_of_day
from harness.running import Client, in_shell, query, wait_for
from tests.deployment import servers

ROOT = Path(__file__).parents[2]
SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]


class Deployment(Client):
    def __init__(self, folder, exits, bucket):
        self.folder, self._exits, self._days = folder, exits, itertools.count()
        self.database = servers.Postgres() if servers.ON_POSTGRES else servers.Sqlite(folder)
        exits.callback(self.database.kill)
        self.broker = servers.Broker(folder)
        exits.callback(self.broker.kill)
        self.port, self.faults = servers.free_port(), folder / "faults"
        self.faults.mkdir()
        self.environment = os.environ | {
            "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
            "PYTHONPATH": str(ROOT),
            "DJANGO_SETTINGS_MODULE": "config.settings"
            if bucket
            else f"{__package__}.faulty_settings",
            "FAULTS": str(self.faults),
            "DATABASE_URL": self.database.url,
            "CELERY_BROKER_URL": self.broker.url,
            "GUNICORN_CMD_ARGS": f"--bind 127.0.0.1:{self.port}",
            "OMP_NUM_THREADS": "1",
            "SONDEVAL_HOME": str(folder / "home"),
            "SONDEVAL_PRODUCTION": "true",
            "SONDEVAL_SECRET_KEY": secrets.token_hex(32),
            "SONDEVAL_JOB_SILENCE_SECONDS": "6",
            "SONDEVAL_API_REQUESTS_A_MINUTE": "100000",
            "SONDEVAL_LOG_LEVEL": "INFO",
        }
        self.bucket = bucket and servers.Bucket(folder)
        if self.bucket:
            exits.callback(self.bucket.kill)
            self.environment |= self.bucket.environment
        assert self.run(SERVICES["migrate"]["command"]) == 0
        self.processes = {
            name: self.start(name) for name in ("web", "fresh-worker", "worker", "beat")
        }
        code = "print(Token.issue(User.objects.create_superuser('admin'), 'test', can_write=True))"
        self.token = in_shell(self.environment, code)
        wait_for(lambda: servers.answers(self.port) and not self.failing())

    def run(self, line):
        words = shlex.split(line.replace(":8000", f":{self.port}"))
        return subprocess.run(words, env=self.environment, stdout=subprocess.DEVNULL).returncode

    def start(self, name, first="", **changes):
        if self.bucket:  # as if on a machine of its own
            changes["SONDEVAL_HOME"] = str(self.folder / f"home-of-{name}")
        words, log = (
            ["sh", "-c", f"{first} exec {SERVICES[name]['command']}"],
            self.folder / f"{name}.log",
        )
        process = servers.Process(words, log, env=self.environment | changes, cwd=self.folder)
        self._exits.callback(process.kill)
        return process

    def failing(self):
        status, content = self.request("/healthz")
        names = {name for name, passes in json.loads(content)["checks"].items() if not passes}
        assert status == (503 if names else 200)
        return names

    @contextmanager
    def fault(self, name):
        (self.faults / name).touch()
        try:
            yield
        finally:
            (self.faults / name).unlink(missing_ok=True)

    @contextmanager
    def stalling(self, work):
        """Gives a function that waits until a worker is in the middle of that work."""
        (stalled := self.faults / f"stalled-{work}").unlink(missing_ok=True)
        with self.fault(f"stall-{work}"):
            yield lambda: wait_for(stalled.exists)

    def new_pairs(self, count):
        return [file for _ in range(count) for file in pair_of_day(next(self._days))]

    def send_pairs(self, count):
        return [self.upload("simulated.csv", file)["id"] for file in self.new_pairs(count)]

    def value(self, statement, *values):
        return query(self.environment, statement, *values)[0][0]

    def assert_one_result_each(self, upload_ids):
        """They are a sounding and its spectrum, by turns."""
        wait_for(self.is_idle)
        assert {self.api(f"uploads/{pk}/")["status"] for pk in upload_ids} == {"done"}
        for sounding, spectrum in zip(upload_ids[::2], upload_ids[1::2], strict=True):
            (launch,) = self.api(f"launches/?upload={sounding}")["results"]
            (granule,) = self.api(f"granules/?upload={spectrum}")["results"]
            (footprint,) = self.api(f"footprints/?granule={granule['id']}")["results"]
            (matchup,) = self.api(f"matchups/?launch={launch['id']}")["results"]
            (assessment,) = self.api(f"assessments/?matchup={matchup['id']}")["results"]
            assert matchup["footprint"] == footprint["id"]
            assert (matchup["decision"], matchup["assessment"]) == ("accept", assessment)
            assert len(self.api(f"retrievals/?footprint={footprint['id']}")["results"]) == 1
        for path in (self.folder / "home/files").glob("*/??/[!.]*"):
            assert hashlib.sha256(path.read_bytes()).hexdigest() == path.name


@contextmanager
def deployed(folder, *, bucket=False):
    with ExitStack() as exits:
        yield Deployment(folder, exits, bucket)
