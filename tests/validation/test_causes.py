from importlib import import_module

from django.apps import apps

from harness.made_files import sounding_file, spectrum_file
from validation.models import Assessment, Verdict
from validation.verdicts import record_review


def causes(client, query=""):
    rows = client.get(f"/api/v1/matchups/?{query}").json()["results"]
    return [(row["cause"], row["assessment"]["cause"]) for row in rows]


def test_the_api_gives_the_cause_in_force_and_filters_on_it(client, reviewer, send):
    send(sounding_file())
    send(spectrum_file(cloud_fraction=0.8))
    client.force_login(reviewer)
    assert causes(client) == causes(client, "cause=cloud") == [("cloud", "cloud")]
    assert causes(client, "cause=reference") == []
    header, row = client.get("/api/v1/matchups/?format=csv").getvalue().decode().splitlines()[-2:]
    assert row.split(",")[header.split(",").index("cause")] == "cloud"

    record_review(Assessment.objects.get(), reviewer, "accept", "The flag is wrong.", None)
    assert causes(client) == [(None, "cloud")]


def test_older_assessments_get_their_cause_from_their_reasons(matchup, reviewer):
    name_causes = import_module("validation.migrations.0002_cause").name_causes
    record_review(Assessment.objects.get(), reviewer, "reject", "A front passed.", None)
    for decision, codes, cause in (
        ("accept", ["within_retrieval_error"], ""),
        ("reject", ["temperature_ratio", "reference_drier"], "reference"),
        ("reject", ["humidity_ratio"], "unexplained"),
        ("reject", ["cloud"], "cloud"),
        ("inconclusive", ["low_burst"], "coverage"),
        ("inconclusive", ["too_few_channels"], "spectrum"),
        ("inconclusive", ["outside_training_range"], "model_range"),
    ):
        reasons = [{"code": code, "message": ""} for code in codes]
        Assessment._base_manager.update(decision=decision, reasons=reasons, cause="")
        Verdict.objects.update(cause="")
        name_causes(apps, None)
        assert Assessment.objects.get().cause == cause
        assert Verdict.objects.get().cause == (cause or "unexplained")
