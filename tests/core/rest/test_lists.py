"""Filters, paging, formats and errors, on rows that no worker made."""

import csv
import email
import io
import random
from datetime import timedelta

import numpy as np
import pytest
import xarray
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from collocations.models import Launch, Matchup, Network, Site, Upload
from config.urls import RESOURCES
from core.rest import tables
from harness.made_files import pair_of_day, sounding_file
from sondeval.geometry import distance_km
from validation import verdicts
from validation.models import Assessment, Ensemble


@pytest.fixture
def get(client, reader):
    client.force_login(reader)
    return lambda path, **query: client.get(f"/api/v1/{path}/", query)


def listed(get, path, **query):
    return [row["id"] for row in get(path, page_size=1000, **query).json()["results"]]


def test_a_circle_and_a_box_equal_brute_force_at_the_poles_and_the_date_line(get):
    draw = random.Random(0).uniform
    sites = Site.objects.bulk_create(
        Site(name="S", latitude=draw(-90, 90), longitude=draw(-180, 180)) for _ in range(600)
    )
    circles = [(89, 0, 900), (-90, 0, 1500), (10, 179, 2500), (-60, -175, 3000), (0, 0, 20_100)]
    for north, east, radius in circles + [
        (draw(-90, 90), draw(-180, 180), draw(1, 9000)) for _ in range(20)
    ]:
        inside = [
            s.pk for s in sites if distance_km(north, east, s.latitude, s.longitude) <= radius
        ]
        assert listed(get, "sites", near=f"{north},{east},{radius}") == inside
    across = [s.pk for s in sites if abs(s.longitude) >= 150 and -10 <= s.latitude <= 40]
    assert listed(get, "sites", bbox="150,-10,-150,40") == across != []


def test_each_filter_takes_a_matchup_in_or_leaves_it_out(get, matchup):
    Matchup.objects.update(distance_km=20, time_offset_s=-600)
    time, second = matchup.time, timedelta(seconds=1)
    cases = {
        "site": (matchup.site_id, matchup.site_id + 1),
        "bbox": ("20,60,30,70", "30,60,20,70"),
        "near": (
            f"{matchup.latitude + 1},{matchup.longitude},112",
            f"{matchup.latitude + 1},{matchup.longitude},111",
        ),
        "since": (time.isoformat(), (time + second).isoformat()),
        "until": (time.date() + timedelta(days=1), time.strftime("%Y-%m-%dT%H:%M:%S")),
        "satellite": (matchup.platform.lower(), "Metop-Z"),
        "decision": ("accept", "reject"),
        "max_distance_km": (20, 19.9),
        "max_time_offset_s": (600, 0),
        "changed_since": (time.date(), (timezone.now() + second).isoformat()),
        "simulated": ("True", "false"),
    }
    for name, (fitting, other) in cases.items():
        assert listed(get, "matchups", **{name: fitting}) == [matchup.pk], name
        assert listed(get, "matchups", **{name: other}) == [], name


def test_changed_since_tells_of_reviews_and_withdrawals(get, matchup, reviewer, work):
    mark = timezone.now()
    assert not listed(get, "matchups", changed_since=mark.isoformat())
    verdicts.record_review(matchup.verdict.assessment, reviewer, "reject", "No.", None)
    assert listed(get, "matchups", changed_since=mark.isoformat()) == [matchup.pk]
    mark, matchup.site.skipped_recipes = timezone.now(), ["as_measured"]
    matchup.site.save()
    work()
    assert not listed(get, "matchups")
    assert get("matchups", changed_since=mark.isoformat()).json()["results"][0]["withdrawn"]


def test_paging_repeats_and_skips_nothing_while_rows_come_and_go(get, client):
    sites = Site.objects.bulk_create(Site(name="S") for _ in range(7))
    page, seen = get("sites", page_size=3).json(), []
    Site.objects.filter(pk=sites[0].pk).delete()
    sites.append(Site.objects.create(name="New"))
    while True:
        seen += [row["id"] for row in page["results"]]
        if not page["next"]:
            break
        page = client.get(page["next"]).json()
    assert seen == [site.pk for site in sites]


def test_csv_and_netcdf_hold_every_row_and_text_stays_text(get, tmp_path, monkeypatch):
    monkeypatch.setattr(tables, "_BATCH", 2)
    names = ["=1+1", "+x", "-x", "@x", "\t=x", " =x", 'a,"b"\nc', "Sodankylä"]
    Site.objects.bulk_create(Site(name=name, latitude=-1.5, longitude=0) for name in names)
    Site.objects.create(name="Ship")
    response = get("sites", format="csv", page_size=1)
    assert response.streaming
    rows = list(csv.DictReader(io.StringIO(response.getvalue().decode(), newline="")))
    assert [row["name"] for row in rows] == [f"'{one}" for one in names[:6]] + names[6:] + ["Ship"]
    assert [row["latitude"] for row in rows] == ["-1.5"] * 8 + [""]

    (path := tmp_path / "sites.nc").write_bytes(get("sites", format="netcdf").getvalue())
    table = xarray.load_dataset(path)
    assert list(table.name.values) == [*names, "Ship"]
    np.testing.assert_array_equal(table.latitude, [-1.5] * 8 + [np.nan])
    assert (table.latitude.units, table.Conventions) == ("degrees_north", "CF-1.9")


def test_every_resource_comes_in_every_format_with_a_fixed_number_of_queries(
    get, report, matchup, reviewer, send, tmp_path
):
    def queries():
        counts = {}
        for resource in RESOURCES:
            with CaptureQueriesContext(connection) as seen:
                first = get(resource).json()["results"][0]
            counts[resource] = len(seen)
            assert get(f"{resource}/{first['id']}").json() == first
        return counts

    verdicts.record_review(matchup.verdict.assessment, reviewer, "accept", "", None)
    Ensemble.objects.create(name="One")
    few = queries()
    for file in (*pair_of_day(1), sounding_file(station="Other", latitude=0)):
        send(file)
    verdicts.record_review(Assessment.objects.last(), reviewer, "accept", "", None)
    Ensemble.objects.create(name="Two")
    assert queries() == few
    for resource in RESOURCES:
        rows = csv.DictReader(io.StringIO(get(resource, format="csv").getvalue().decode()))
        (path := tmp_path / resource).write_bytes(get(resource, format="netcdf").getvalue())
        stored = xarray.load_dataset(path, engine="netcdf4").id.values.tolist()
        assert [int(row["id"]) for row in rows] == stored == listed(get, resource)


@pytest.mark.parametrize(
    ("query", "field"),
    [
        ("decison=accept", "decison"),
        ("decision=maybe&format=csv", "decision"),
        ("simulated=maybe", "simulated"),
        ("page_size=1001", "page_size"),
        ("site=99999999999999999999", "site"),
        ("since=0001-01-01T00:00%2B10:00", "since"),
        ("bbox=0,10,5,0", "bbox"),
        ("site=1,x", "site"),
        ("site=,", "site"),
        ("decision=maybe&decision=accept", "decision"),
        ("since=2020-01-01&since=2021-01-01", "since"),
        ("simulated=true&simulated=false", "simulated"),
        ("page_size=1&page_size=2", "page_size"),
        ("near=91,0,10", "near"),
        ("max_distance_km=nan", "max_distance_km"),
    ],
)
def test_a_wrong_parameter_is_named_and_never_ignored(get, client, query, field):
    error = client.get(f"/api/v1/matchups/?{query}").json()["error"]
    assert (error["status"], error["code"], list(error["fields"])) == (400, "invalid", [field])


def test_every_error_has_the_one_shape(get, client):
    answers = [
        get("nothing"),
        get("matchups/1"),
        get("matchups", cursor="cD14"),
        get("matchups", format="xml"),
        get("sites", name="\0"),
        client.post("/api/v1/uploads/"),
        client.get("/api/v1/sites/", headers={"Accept": "image/png"}),
        client.get("/api/v1/sites/", headers={"Authorization": "Token wrong"}),
    ]
    assert [one.status_code for one in answers] == [404, 404, 404, 404, 400, 403, 406, 401]
    for answer in answers:
        assert set(answer.json()["error"]) == {"status", "code", "message", "fields"}
        assert answer.json()["error"]["status"] == answer.status_code


def test_a_download_name_stays_text(get, send):
    upload = send(b"bytes", 'a"\r\nSet-Cookie: x=<b>.html')
    response = get(f"uploads/{upload.pk}/file")
    assert (response.getvalue(), response["Content-Type"]) == (b"bytes", "application/octet-stream")
    header = email.message_from_string(f"Content-Disposition: {response['Content-Disposition']}")
    assert header.get_content_disposition() == "attachment"
    assert header.get_filename() == Upload.objects.get().name


def test_repeats_and_comma_lists_keep_the_rows_of_every_value(get, client, matchup, send):
    Site.objects.update(network=Network.objects.create(name="North, far"))
    send(sounding_file(latitude=0, station="Lauder, NZ", instrument="Vaisala RS41-SG"))
    send(sounding_file(latitude=10, station="Third", instrument="RS92"))
    one, two, three = Launch.objects.order_by("id")
    for site in ([one.site_id, three.site_id], f"{one.site_id}, {three.site_id}"):
        assert listed(get, "launches", site=site) == [one.pk, three.pk]
    assert listed(get, "launches", sonde_type="rs41,RS92") == [two.pk, three.pk]
    assert listed(get, "sites", name=["Lauder, NZ", "Third"]) == [two.site_id, three.site_id]
    assert listed(get, "matchups", decision=["accept", "reject"], recipe="as_measured,model")
    assert len(listed(get, "uploads", status=["done", "failed"])) == 4
    for resource in ("launches", "matchups", "assessments"):
        assert len(listed(get, resource, network=["North, far", "South"])) == 1
        assert not listed(get, resource, network="South")
    assert not listed(get, "matchups", sonde_type="RS41")
    assert get(f"matchups/{matchup.pk}").json()["site_name"] == matchup.site.name
    assert '"Lauder, NZ"' in get("launches", format="csv").getvalue().decode()
    assert client.get("/matchups/?decision=accept&decision=reject").context["page"] == [matchup]

    Ensemble.objects.create(name="Both").sites.add(one.site, two.site)
    assert len(listed(get, "ensembles", site=[one.site_id, two.site_id])) == 1
