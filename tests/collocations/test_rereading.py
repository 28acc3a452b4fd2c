"""What an older reader refused or misread is put right from the stored file."""

from datetime import date
from importlib import import_module
from types import SimpleNamespace
from unittest.mock import patch

import pytest
from django.apps import apps
from django.core.management import call_command
from django.db import connection

from collocations.models import Launch, Matchup, Retrieval, Site, Upload
from harness import made_products
from sondeval import InputError
from sondeval.formats import detect
from sondeval.formats.iasi._support import level2
from sondeval.formats.sondes import igra, instruments, spc
from tests.sondeval import made_soundings as flight
from validation import verdicts

pytestmark = pytest.mark.django_db


def upgrade():
    migration = import_module("collocations.migrations.0005_reread_misread_codes")
    migration.request_rereading(apps, SimpleNamespace(connection=connection))


def test_an_upload_that_failed_is_read_again_from_its_page(send, work, client, manager):
    with patch.object(detect, "SONDE_FORMATS", ()):
        upload = send(flight.spc())
    client.force_login(manager)
    assert upload.status == "failed"
    assert "Read it again" in client.get(upload.get_absolute_url()).text
    client.post(upload.get_absolute_url())
    work()
    assert (Upload.objects.get().status, Launch.objects.get().levels) == ("done", 15)


def test_the_upgrade_puts_a_sondes_type_right(send, work):
    with patch.dict(instruments._NAMES, {83: "RS92"}):
        report = flight.temp().replace(b"42308", b"48308")
        send(report, date=date(2009, 7, 21), latitude=45, longitude=10)
    assert Launch.objects.get().sonde_type == "RS92"
    upgrade()
    work()
    assert Launch.objects.values_list("instrument", "sonde_type").get() == ("Sippican Mark II", "")


def test_the_upgrade_gives_retrievals_their_quality(send, work, tmp_path):
    Site.objects.create(name="Here", latitude=45, longitude=7)
    with patch.object(level2, "_indicator", return_value=None):
        send(made_products.l2_file(tmp_path / "l2", made_products.scan()).read_bytes())
    count = Retrieval.objects.filter(humidity_quality=None).count()
    upgrade()
    work()
    assert count > 0
    assert [one.profile().humidity_quality for one in Retrieval.objects.all()] == [2.7] * count
    assert Retrieval.objects.filter(humidity_quality=2.7).count() == count


def test_a_sounding_that_was_left_out_joins_and_shifts_no_other(send, work, client, manager):
    with patch.object(igra, "_HEADER", igra.re.compile("(?!.* 02 12 )" + igra._HEADER.pattern)):
        upload = send(b"".join(flight.igra(day) for day in (1, 2, 3)))
    before = set(Launch.objects.values_list("pk", "sounding_sha256"))
    client.force_login(manager)
    for _ in range(2):
        client.post(upload.get_absolute_url(), {"reread": ""})
        work()
    assert len(before) == 2
    assert before < set(Launch.objects.values_list("pk", "sounding_sha256"))
    assert sorted(one.launch_time.day for one in Launch.objects.all()) == [1, 2, 3]
    assert (upload.sources.count(), Upload.objects.get().warnings) == (3, [])


def test_a_file_that_reads_the_same_keeps_its_review(matchup, work, reviewer):
    review = verdicts.record_review(matchup.verdict.assessment, reviewer, "accept", "", None)
    assert "1 upload again" in call_command("reread_uploads")
    work()
    assert Matchup.objects.get().verdict.review == review


def test_a_file_that_would_now_be_refused_says_so(send, work):
    send(flight.spc())
    call_command("reread_uploads")
    with patch.object(spc, "read", side_effect=InputError("it is unclear")):
        work()
    assert "would be refused" in Upload.objects.get().warnings[0]
