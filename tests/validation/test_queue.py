"""The reviewers' queue, on one launch with several footprints."""

from datetime import timedelta

import pytest

from harness.made_files import sounding_file, spectrum_file
from sondeval.simulation import sodankyla
from validation import verdicts
from validation.models import Assessment, QueueEntry, Verdict
from validation.tasks import index_site

LIST = "/admin/validation/assessment/"


@pytest.fixture
def cases(client, reviewer, send):
    client.force_login(reviewer)
    for step in range(5):
        send(
            spectrum_file(
                latitude=67.39 + 0.08 * step, time=sodankyla.OVERPASS + timedelta(seconds=8 * step)
            )
        )
    send(sounding_file(instrument="Vaisala RS41"), "flight-7.csv")
    return list(Assessment.objects.order_by("matchup__distance_km"))


def decide(cases, *outcomes):
    """Stands in for the machine, whose own tests say when it decides so."""
    for case, (decision, cause, margin) in zip(cases, outcomes, strict=True):
        Assessment.objects.filter(pk=case.pk).update(decision=decision, cause=cause, margin=margin)
    verdicts.settle([case.matchup for case in cases], [])


def listed(client, **query):
    rows = client.get(LIST, {"review": "waiting", **query}).context["cl"].result_list
    return [(row, str(row.queue_entry)) for row in rows]


def test_the_doubtful_come_first_and_say_why(client, cases, reviewer):
    accepted = ("accept", "", 0.3)
    decide(
        cases,
        accepted,
        ("reject", "cloud", None),
        ("reject", "reference", 0.9),
        ("inconclusive", "unexplained", 0.5),
        ("accept", "", 0.05),
    )
    assert listed(client) == [
        (cases[4], "Near the limit"),
        (cases[3], "Unexplained"),
        (cases[2], "At odds with its neighbours"),
        (cases[0], ""),
        (cases[1], ""),
    ]
    verdicts.record_review(cases[4], reviewer, "reject", "As dry as its neighbour.", None)
    assert listed(client, review="doubtful") == [
        (cases[0], "At odds with its neighbours"),
        (cases[3], "Unexplained"),
    ]
    for text, count in (
        ("soda rs41 2007-07", 4),
        ("flight-7", 4),
        (f"#{cases[0].pk}", 1),
        ("2007-07-18", 0),
        ("rs92", 0),
    ):
        assert len(listed(client, q=text)) == count, text


def test_skip_moves_on_decides_nothing_and_counts_what_is_left(client, cases):
    decide(cases, *(("accept", "", margin) for margin in (0.01, 0.2, 0.3, 0.4, 0.5)))
    address, seen = f"{LIST}{cases[0].pk}/change/?_changelist_filters=q%3Drs41", []
    page = client.get(address)
    assert "Left to review: 5, of which 1 doubtful." in page.text
    assert list(page.context["others"]) == [case.matchup for case in cases[1:]]
    for answer in ({"skip": ""}, {"decision": "accept", "next": ""}, *[{"skip": ""}] * 3):
        seen.append(int(address.split("/")[4]))
        address = client.post(address, answer)["Location"]
    assert seen == [case.pk for case in cases]
    page = client.get(address)
    assert "No more are waiting, except those that you skipped." in page.text
    assert (page.context["cl"].query, page.context["cl"].result_count) == ("rs41", 4)


def test_the_queue_follows_new_data_and_withdrawals(cases, send, work):
    send(sounding_file(instrument="Vaisala RS41", moisture=0.5))
    in_force = set(Verdict.objects.values_list("assessment"))
    assert set(QueueEntry.objects.values_list("pk")) == in_force != {(case.pk,) for case in cases}
    site = cases[0].matchup.site
    site.criteria_changes = {"nearest": 2}
    site.save()
    work()
    assert QueueEntry.objects.count() == 2


def test_an_upgrade_fills_the_queue_from_what_is_stored(client, cases):
    before = listed(client)
    QueueEntry.objects.all().delete()
    index_site.run(cases[0].matchup.site_id)
    assert listed(client) == before != []
