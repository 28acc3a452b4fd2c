"""Lists and filtered queries among a million made-up matchups in PostgreSQL.

    DATABASE_URL=postgres://…/empty python -m benchmarks.speed.api

It fills an empty database, which takes a few minutes, and uses that again in later runs.
"""

import base64
import os
import random
import sys
import tempfile
import time
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from importlib import import_module
from typing import Any

import numpy as np

from operations.commands.common import set_up_django

MATCHUPS, SITES, REPEATS = 1_000_000, 1000, 100
START, STEP = datetime(2024, 1, 1, tzinfo=UTC), timedelta(seconds=60)
_NAME = "Simulated site"

_BLANK = {"Char": "''", "Text": "''", "JSON": "'[]'", "Boolean": "false", "DateTime": "now()"}
_LAUNCH = "(1 + (n - 1) / 10)"
_DECISION = (
    "CASE WHEN n % 997 = 0 THEN 'inconclusive' WHEN n % 7 < 3 THEN 'reject' ELSE 'accept' END"
)


def _time(matchup: str) -> str:
    return f"timestamptz '{START}' + ({matchup}) * interval '{STEP.seconds} s'"


def _place(site: str) -> dict[str, str]:
    return {
        "latitude": f"degrees(asin((({site}) * 0.618034 % 1) * 1.98 - 0.99))",
        "longitude": f"({site}) * 137.508 % 360 - 180",
    }


def _insert(label: str, count: int, **values: str) -> None:
    """Row n of ``count``; a column that is not given gets null, or else a blank."""
    from django.apps import apps
    from django.db import connection

    meta, columns = apps.get_model(label)._meta, {}
    for field in meta.concrete_fields:
        blank = _BLANK.get(field.get_internal_type().removesuffix("Field"), "1")
        usual = "n" if field.primary_key else "NULL" if field.null else blank
        usual = "repeat(md5(n::text), 2)" if field.name.endswith("sha256") else usual
        columns[f'"{field.column}"'] = values.get(field.name, usual)
    with connection.cursor() as cursor:
        cursor.execute(
            f"INSERT INTO {meta.db_table} ({', '.join(columns)}) "
            f"SELECT {', '.join(columns.values())} FROM generate_series(1, {count}) AS n"
        )


def fill() -> None:
    """Two years of ten matchups to a launch, in the order of time."""
    from django.db import connection

    from validation.models import Policy

    Policy.in_force()
    site, platform = f"(1 + {_LAUNCH} % {SITES})", f"'Metop-' || chr(65 + {_LAUNCH} % 3)"
    _insert(
        "collocations.site", SITES, name=f"'{_NAME} ' || n", criteria_changes="'{}'", **_place("n")
    )
    _insert("collocations.upload", MATCHUPS // 10, status="'done'", name="'simulated ' || n")
    _insert(
        "collocations.granule", MATCHUPS // 10, upload="n", platform="'Metop-B'", simulated="true"
    )
    flights = {"site": f"1 + n % {SITES}", "launch_time": _time("10 * n"), "simulated": "true"}
    _insert("collocations.launch", MATCHUPS // 10, **flights, **_place(flights["site"]))
    seen = {"time": _time("n"), **_place(site)}
    _insert("collocations.footprint", MATCHUPS, granule=_LAUNCH, **seen)
    _insert(
        "collocations.matchup",
        MATCHUPS,
        **seen | {"launch": _LAUNCH, "footprint": "n", "site": site, "platform": platform},
        **{"recipe": "'as_measured'", "simulated": "true", "changed_at": _time("n + 300")},
        **{"distance_km": "50 * sqrt(random())", "time_offset_s": "14400 * (random() - 0.5)"},
    )
    reasons = (
        """jsonb_build_array(jsonb_build_object('code', 'cloud', 'message', repeat('x', 250)))"""
    )
    ratios = dict.fromkeys(("temperature_ratio", "humidity_ratio", "margin"), "2 * random()")
    values = "jsonb_build_array(" + ", ".join(["round(random()::numeric - 0.5, 3)"] * 8) + ")"
    layers = f"jsonb_build_object('temperature', {values}, 'humidity', {values})"
    decided = {"matchup": "n", "decision": _DECISION, "simulated": "true", "reasons": reasons}
    _insert(
        "validation.assessment",
        MATCHUPS,
        **decided,
        **ratios,
        bands="'{}'",
        layer_differences=layers,
        diagnostics="'{}'",
    )
    _insert("validation.verdict", MATCHUPS, assessment="n", decision=_DECISION, best="n % 2 = 0")
    places = "random() + CASE WHEN random() < 0.1 THEN 0 ELSE 100 END"
    _insert("validation.queueentry", MATCHUPS, doubts="''", place=places)
    with connection.cursor() as cursor:
        cursor.execute("VACUUM ANALYZE")


def queries() -> dict[str, Callable[[], str]]:
    draw = random.Random(0)

    def moment(days: float = 0, share: float | None = None) -> str:
        return f"{START + (share or draw.random()) * MATCHUPS * STEP + timedelta(days):%FT%T}"

    def period() -> str:
        share = draw.random()
        return f"since={moment(0, share)}&until={moment(draw.choice([1, 30]), share)}"

    def box() -> str:
        west, south = draw.uniform(-180, 160), draw.uniform(-70, 50)
        return f"bbox={west},{south},{west + 20},{south + 20}"

    def cursor() -> str:
        return f"cursor={base64.b64encode(f'p={draw.randrange(MATCHUPS)}'.encode()).decode()}"

    filters: dict[str, Callable[[], str]] = {
        "a page anywhere": cursor,
        "site": lambda: f"site={draw.randint(1, SITES)}",
        "box": box,
        "radius": lambda: f"near={draw.uniform(-70, 70)},{draw.uniform(-180, 180)},500",
        "time": period,
        "satellite": lambda: f"satellite=Metop-{draw.choice('ABCD')}",
        "decision": lambda: (
            f"decision={draw.choice(['accept', 'reject', 'inconclusive', 'not_tested'])}"
        ),
        "distance": lambda: f"max_distance_km={draw.choice([0.5, 2, 25])}",
        "time offset": lambda: f"max_time_offset_s={draw.choice([1, 60, 1800])}",
        "changed since": lambda: f"changed_since={moment()}",
    }
    mixable = list(filters.values())[1:]
    filters["three at once"] = lambda: "&".join(one() for one in draw.sample(mixable, 3))
    paths: dict[str, Callable[[], str]] = {
        f"API matchups: {name}": lambda query=query: f"/api/v1/matchups/?{query()}"  # type: ignore[misc]
        for name, query in filters.items()
    }
    others = ["sites", "uploads", "launches", "granules", "footprints", "assessments"]
    return paths | {
        "API, other lists": lambda: f"/api/v1/{draw.choice(others)}/",
        "API launches, assessments: site": lambda: (
            f"/api/v1/{draw.choice(['launches', 'assessments'])}/?{filters['site']()}"
        ),
        "Matchup list": lambda: (
            f"/matchups/?{filters[draw.choice(['site', 'time', 'decision'])]()}"
        ),
        "Launch, upload and site lists": lambda: (
            f"/{draw.choice(['launches', 'uploads', 'sites'])}/"
        ),
        "Review queue": lambda: "/admin/validation/assessment/?review=waiting",
        "Site page": lambda: f"/sites/{draw.randint(1, SITES)}/",
    }


def measure(client: Any, path: str) -> tuple[float, int]:
    from django.db import connection
    from django.test.utils import CaptureQueriesContext

    connection.queries_log.clear()  # once full, it would count no more
    with CaptureQueriesContext(connection) as statements:
        start = time.perf_counter()
        response = client.get(path)
        seconds = time.perf_counter() - start
    assert response.status_code == 200, (path, response.content)
    return 1000 * seconds, len(statements)


def main() -> None:
    from django.contrib.auth.models import User
    from django.db import connection
    from django.test import Client

    from collocations.models import Site
    from operations.bootstrap import migrate

    migrate()
    import_module("config.wsgi")  # for the state that a web process is in
    if connection.vendor != "postgresql" or Site.objects.exclude(name__startswith=_NAME):
        sys.exit("DATABASE_URL must name an empty PostgreSQL database")
    if not Site.objects.exists():
        fill()
    client = Client(HTTP_HOST="localhost")
    client.force_login(
        User.objects.get_or_create(username="b", is_staff=True, is_superuser=True)[0]
    )
    print("| Request | Median (ms) | 95th centile (ms) |\n|---|---|---|")
    for name, path in queries().items():
        if all(word in name for word in sys.argv[1:]):
            measure(client, path())
            times = [measure(client, path())[0] for _ in range(REPEATS)]
            print(
                f"| {name} | {np.median(times):.0f} | {np.percentile(times, 95):.0f} |", flush=True
            )
    print(
        "Dashboard, first and second: {:.0f} and {:.0f} ms".format(
            *(measure(client, "/")[0] for _ in "12")
        )
    )
    counts = [measure(client, f"/api/v1/matchups/?page_size={n}")[1] for n in (1, 100, 1000)]
    print(f"Queries for pages of 1, 100 and 1,000 matchups: {counts}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ |= {"SONDEVAL_HOME": home, "SONDEVAL_API_REQUESTS_A_MINUTE": "1000000"}
        set_up_django()
        main()
