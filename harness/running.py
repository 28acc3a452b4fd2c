"""The real service, started as a user starts it, on loopback."""

import json
import os
import re
import secrets
import signal
import sqlite3
import subprocess
import sys
import threading
import time
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from pathlib import Path

import psycopg
import redis
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

SONDEVAL = str(Path(sys.executable).with_name("sondeval"))


def wait_for(condition, seconds=240):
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
        "SONDEVAL_BROKER_PREFIX": name,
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
            with redis.Redis.from_url(broker) as keys:
                for key in keys.scan_iter(f"{name}:*"):
                    keys.delete(key)


def command(environment, *words):
    return subprocess.run(
        [SONDEVAL, *map(str, words)], env=environment, capture_output=True, text=True, timeout=300
    )


def upload_form(name, content):
    return encode_multipart(BOUNDARY, {"file": SimpleUploadedFile(name, content)})


def query(environment, statement, *values):
    """Straight to the database, which is quicker than a command and works with no web server."""
    address = environment["DATABASE_URL"]
    if address.startswith("postgres"):
        database = psycopg.connect(address, autocommit=True)
    else:
        path = (
            address.removeprefix("sqlite:///") or f"{environment['SONDEVAL_HOME']}/sondeval.sqlite3"
        )
        database, statement = (
            sqlite3.connect(path, timeout=60, isolation_level=None),
            statement.replace("%s", "?"),
        )
    with closing(database):
        cursor = database.execute(statement, values or ())
        return cursor.fetchall() if cursor.description else []


def in_shell(environment, code):
    """Runs Python in the service's own settings, with its models imported; gives what it prints."""
    result = command(environment, "manage", "shell", "-v0", "-c", code)
    assert result.returncode == 0, result.stderr
    return result.stdout.strip()


class Client:
    """Talks to a running service, which sets ``environment``, ``port`` and ``token``."""

    def request(self, path, body=None):
        headers = {"Authorization": f"Token {self.token}", "Content-Type": MULTIPART_CONTENT}
        headers["X-Forwarded-Proto"] = "https"
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=90)) as connection:
            connection.request("POST" if body else "GET", path, body, headers)
            response = connection.getresponse()
            return response.status, response.read()

    def api(self, path, body=None):
        status, content = self.request(f"/api/v1/{path}", body)
        assert status in (200, 201), content
        return json.loads(content)

    def upload(self, name, content):
        return self.api("uploads/", upload_form(name, content))

    def is_idle(self):
        """Whether all jobs but the routines are done, or have failed."""
        from core.jobs.registry import ROUTINES  # it needs Django to be set up

        kinds = query(
            self.environment, "SELECT DISTINCT kind FROM jobs_job WHERE status <> 'failed'"
        )
        return all(kind in ROUTINES for (kind,) in kinds)

    def assessed(self, count, filters=""):
        """Waits until that many matchups have a decision."""

        def found():
            matchups = self.api(f"matchups/?page_size=1000&{filters}")["results"]
            return sum(bool(one["decision"]) for one in matchups) >= count and matchups

        return wait_for(found)


class Service(Client):
    """``sondeval serve``."""

    def __init__(self, environment, *options):
        self.environment = environment
        self.process = subprocess.Popen(
            [SONDEVAL, "serve", "--port", "0", *options],
            env=environment,
            stdout=subprocess.PIPE,
            text=True,
        )

    def __enter__(self):
        (watchdog := threading.Timer(240, self.process.terminate)).start()
        try:
            self.banner = "".join(self.process.stdout.readline() for _ in range(6))
            self.port = int(re.search(r"http://127\.0\.0\.1:(\d+)/", self.banner)[1])
            self.url = f"http://127.0.0.1:{self.port}"
            self.password = re.search(r"Password: +(.*)", self.banner)[1]
            words = ("manage", "create_token", "--skip-checks", "admin")
            self.token = command(self.environment, *words).stdout.strip()
        except BaseException:
            self.stop()
            raise
        finally:
            watchdog.cancel()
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
