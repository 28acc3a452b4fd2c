import io

import numpy as np
import pytest
import xarray

from collocations.api import RESOURCES as COLLOCATIONS
from tests.made_files import sounding_file
from validation import verdicts
from validation.api import RESOURCES as VALIDATION
from validation.models import Verdict


@pytest.fixture
def get(client, reader):
    client.force_login(reader)
    return lambda path, **query: client.get(f"/api/v1/{path}/", query)


def test_every_resource_can_be_listed_and_read(get, matchup, reviewer):
    verdicts.record_review(matchup.verdict.assessment, reviewer, "accept", "", None)
    for resource in COLLOCATIONS | VALIDATION:
        first = get(resource).json()["results"][0]
        assert get(f"{resource}/{first['id']}").json() == first


def test_matchups_filter_by_the_decision_in_force(get, matchup, send):
    send(sounding_file(moisture=0.5, instrument="Dry"))
    assert [one["reference"] for one in get("matchups", decision="reject").json()["results"]] == [
        "Dry, as measured"
    ]
    assert get("matchups", decision="maybe").status_code == 400


def test_a_matchup_that_waits_has_no_decision(get, matchup):
    Verdict.objects.all().delete()
    seen = get(f"matchups/{matchup.pk}").json()
    assert seen["decision"] is seen["assessment"] is seen["review"] is None


def test_the_evidence_gives_the_ratio_again(get, matchup):
    assessment = matchup.verdict.assessment
    content = get(f"assessments/{assessment.pk}/evidence").getvalue()
    evidence = xarray.load_dataset(io.BytesIO(content), engine="scipy")
    ratio = evidence.humidity_adequacy_error / evidence.humidity_retrieval_error
    judged = ratio.values[evidence.humidity_judged == 1]
    assert np.sqrt(np.mean(judged**2)) == pytest.approx(assessment.humidity_ratio, rel=1e-5)
    assert evidence.simulated == 1


def test_a_list_takes_as_many_queries_however_long(get, matchup, send, django_assert_num_queries):
    for number in range(3):
        send(sounding_file(instrument=f"Sonde {number}"))
    with django_assert_num_queries(3):  # the session, the user and the list
        assert len(get("matchups").json()["results"]) == 4
