import io

import numpy as np
import pytest
import xarray

from harness.made_files import sounding_file
from sondeval.simulation import sodankyla
from validation.models import Verdict


@pytest.fixture
def get(client, reader):
    client.force_login(reader)
    return lambda path, **query: client.get(f"/api/v1/{path}/", query)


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


def test_the_profiles_are_the_reference_and_the_retrieval(get, matchup):
    columns = get(f"matchups/{matchup.pk}/profiles").json()
    source, truth = np.array(columns["source"]), sodankyla.truth()
    reference = {name: np.array(values)[source == "reference"] for name, values in columns.items()}
    np.testing.assert_allclose(reference["temperature_k"], truth.temperature, atol=0.01)
    np.testing.assert_allclose(reference["water_vapour_ppmv"], 1e6 * truth.water_vapour, rtol=1e-3)
    assert set(source) == {"reference", "sondeval"}
    assert (
        get(f"matchups/{matchup.pk}/profiles", format="csv").getvalue().count(b"\n")
        == len(source) + 1
    )


def test_the_residuals_of_the_truth_are_noise(get, matchup, tmp_path):
    content = get(f"matchups/{matchup.pk}/residuals", format="netcdf").getvalue()
    (path := tmp_path / "residuals.nc").write_bytes(content)
    table = xarray.load_dataset(path)
    assert table.sizes["row"] == matchup.verdict.assessment.channels_used
    assert float((table.residual / table.noise).std()) == pytest.approx(1, abs=0.2)
    assert "simulated" in table.title


def test_a_review_by_the_api_needs_a_reason_and_overwrites_none_unseen(client, reviewer, matchup):
    def post(**review):
        review = {"assessment": matchup.verdict.assessment_id, "decision": "reject", **review}
        return client.post("/api/v1/reviews/", review, "application/json")

    client.force_login(reviewer)
    assert list(post().json()["error"]["fields"]) == ["reason"]
    first = post(reason="Iced.").json()
    assert first["overrules"]
    assert post(decision="accept").status_code == 409
    assert post(decision="accept", seen_review=first["id"]).status_code == 400
    assert post(decision="accept", seen_review=first["id"], reason="It was dry.").status_code == 201
    assert Verdict.objects.get().decision == "accept"
