"""The real service, started as a user starts it, on loopback."""

import json
import os
import re
import secrets
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from http.client import HTTPConnection
from pathlib import Path

import psycopg
import redis
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

SONDEVAL = str(Path(sys.executable).with_name("sondeval"))


def wait_for(condition, seconds=120):
    """The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.2)
    return result


@contextmanager
def installation(home):
    """The environment of a service with a data folder, a database and a queue of its own."""
    name = f"sondeval_test_{secrets.token_hex(6)}"
    server = os.environ.get("SONDEVAL_TEST_DATABASE_URL")
    broker = os.environ.get("SONDEVAL_TEST_BROKER_URL")
    environment = {k: v for k, v in os.environ.items() if k != "DJANGO_SETTINGS_MODULE"} | {
        "SONDEVAL_HOME": str(home),
        "SONDEVAL_QUEUE": name,
        "DATABASE_URL": f"{server.rpartition('/')[0]}/{name}" if server else "",
        "CELERY_BROKER_URL": broker or "",
    }
    if server:
        with psycopg.connect(server, autocommit=True) as database:
            database.execute(f"CREATE DATABASE {name}")
    try:
        yield environment
    finally:
        if server:
            with psycopg.connect(server, autocommit=True) as database:
                database.execute(f"DROP DATABASE {name} WITH (FORCE)")
        if broker:
            redis.Redis.from_url(broker).delete(name, f"_kombu.binding.{name}")


def command(environment, *words):
    return subprocess.run(
        [SONDEVAL, *map(str, words)], env=environment, capture_output=True, text=True, timeout=120
    )


class Service:
    def __init__(self, environment, *options):
        self.environment = environment
        self.process = subprocess.Popen(
            [SONDEVAL, "serve", "--port", "0", *options],
            env=environment,
            stdout=subprocess.PIPE,
            text=True,
        )

    def __enter__(self):
        try:
            self.banner = "".join(self.process.stdout.readline() for _ in range(6))
            self.port = int(re.search(r"http://127\.0\.0\.1:(\d+)/", self.banner)[1])
            self.url = f"http://127.0.0.1:{self.port}"
            self.password = re.search(r"Password: +(.*)", self.banner)[1]
            self.token = command(self.environment, "manage", "create_token", "admin").stdout.strip()
        except BaseException:
            self.stop()
            raise
        return self

    def __exit__(self, *details):
        self.stop()

    def stop(self):
        self.process.send_signal(signal.SIGINT)
        self.process.stdout.close()
        return self.process.wait(60)

    def descendants(self):
        """Process identifiers, each with its command line."""
        table = subprocess.check_output(["ps", "-Aww", "-o", "pid=,ppid=,args="], text=True)
        rows = [row.split(None, 2) for row in table.splitlines()]
        found = {self.process.pid: ""}
        for _ in range(3):
            found |= {int(pid): words for pid, parent, words in rows if int(parent) in found}
        del found[self.process.pid]
        return found

    def api(self, path, body=None):
        headers = {"Authorization": f"Token {self.token}", "Content-Type": MULTIPART_CONTENT}
        connection = HTTPConnection("127.0.0.1", self.port, timeout=60)
        try:
            connection.request("POST" if body else "GET", f"/api/v1/{path}", body, headers)
            response = connection.getresponse()
            assert response.status in (200, 201), response.read()
            return json.load(response)
        finally:
            connection.close()

    def upload(self, name, content):
        form = {"file": SimpleUploadedFile(name, content)}
        return self.api("uploads/", encode_multipart(BOUNDARY, form))

    def is_idle(self):
        """Whether all jobs but the routines are done, or have failed."""
        code = "from jobs.registry import ROUTINES\n"
        code += "print(Job.objects.exclude(kind__in=ROUTINES).exclude(status='failed').count())"
        return command(self.environment, "manage", "shell", "-v0", "-c", code).stdout == "0\n"

    def assessed(self, count, query=""):
        """Waits until that many matchups have a decision."""

        def found():
            matchups = self.api(f"matchups/?page_size=1000&{query}")["results"]
            return sum(bool(one["decision"]) for one in matchups) >= count and matchups

        return wait_for(found)
