from datetime import timedelta
from importlib import import_module

from django.apps import apps

from collocations.models import Launch
from harness.made_files import sounding_file, spectrum_file
from sondeval.simulation.sodankyla import OVERPASS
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


def test_a_sensor_is_blamed_only_if_all_clear_footprints_agree(client, reviewer, send):
    send(sounding_file(moisture=0.5))
    for minutes, cloud in enumerate((0.0, 0.0, 0.9)):
        send(spectrum_file(time=OVERPASS + timedelta(minutes=minutes), cloud_fraction=cloud))
    client.force_login(reviewer)
    launch, (first, second, _) = Launch.objects.get(), Assessment.objects.order_by("matchup__time")
    pages = launch.get_absolute_url(), first.matchup.get_absolute_url()

    def told():
        listed = client.get("/api/v1/launches/").json()["results"][0]["answer"]
        assert listed == client.get(f"/api/v1/launches/{launch.pk}/").json()["answer"]
        shown = [client.get(page).text for page in pages]
        assert all(listed["message"] in text for text in shown)
        return listed["code"], ["humidity sensor" in text for text in (listed["advice"], *shown)]

    assert told() == ("reference", [True, True, True])
    assert str(client.get("/").context["tally"]) == "2 at fault, 1 cloudy"
    record_review(second, reviewer, "accept", "It agrees.", None)
    assert told() == ("sound", [False, False, False])
