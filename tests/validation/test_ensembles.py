import io
from dataclasses import replace
from datetime import date, timedelta
from unittest.mock import patch

import numpy as np
import pytest
import xarray
from django.db import connection
from django.test.utils import CaptureQueriesContext

from collocations import arrays, storage
from collocations.models import Footprint, Matchup, Network, Retrieval, Site
from harness.made_files import pair_of_day, sounding_file, spectrum_file
from sondeval.simulation import sodankyla
from sondeval.simulation.sodankyla import OVERPASS
from validation import verdicts
from validation.ensembles import computing, frozen, runs
from validation.ensembles import members as run_members
from validation.ensembles.selection import Selection
from validation.models import Ensemble, EnsembleRun, Verdict

DAY = OVERPASS.date()


@pytest.fixture
def ensemble(matchup):
    return Ensemble.objects.create(name="Test", simulated=True)


def members(ensemble, now=OVERPASS + timedelta(days=3), **changes):
    changed = Ensemble.objects.get(pk=ensemble.pk)
    vars(changed).update(changes)
    return [row["id"] for row in Selection.of(changed, now).members()]


def test_each_criterion_takes_a_matchup_in_or_leaves_it_out(ensemble, matchup):
    Footprint.objects.update(solar_zenith_angle=None)
    Retrieval.objects.update(temperature_quality=1.5)
    Site.objects.update(network=(network := Network.objects.create(name="Ours")))
    cases = {
        "first_day": (DAY, DAY + timedelta(days=1)),
        "last_day": (DAY, DAY - timedelta(days=1)),
        "rolling_days": (4, 2),
        "network_id": (network.pk, Network.objects.create(name="Empty").pk),
        "platform": (matchup.platform.upper(), "Metop-Z"),
        "product": ("sondeval", "musica"),
        "version": (matchup.footprint.retrievals.get().version, "0"),
        "sonde_type": (matchup.launch.sonde_type, "iMet"),
        "recipe": ("as_measured", "vomel"),
        "daylight": ("day", "night"),
        "season": ("JJA", "DJF"),
        "decision": ("accept", "reject"),
        "simulated": (True, False),
        "worst_temperature_quality": (2, 1),
        "worst_humidity_quality": (None, 9),
    }
    for name, (fitting, other) in cases.items():
        assert members(ensemble, **{name: fitting}) == [matchup.pk], name
        assert members(ensemble, **{name: other}) == [], name
    assert members(ensemble, last_day=date.max) == [matchup.pk]
    ensemble.sites.add(Site.objects.create(name="Elsewhere"))
    assert members(ensemble) == []


def test_a_footprint_counts_once_with_its_best_reference(ensemble, matchup, send):
    dry = send(sounding_file(moisture=0.5, instrument="Dry")).sources.get().launch.matchups.get()
    assert members(ensemble) == [matchup.pk]
    assert members(ensemble, decision="reject") == [dry.pk]


def test_a_run_is_frozen_and_gives_the_same_bytes_again(ensemble, matchup, work, reviewer, send):
    first = runs.start(ensemble)
    work()
    first.refresh_from_db()
    assert (first.status, first.matchups, first.versions["policies"]) == ("done", 1, [1])
    assert "too few" in " ".join(first.findings)
    with storage.local_path("arrays", first.files["temperature-pairs"]) as path:
        pairs = xarray.load_dataset(path, engine="netcdf4")
    assert (pairs.quantity, pairs.retrieved.dims) == ("temperature", ("matchup", "level"))

    verdicts.record_review(matchup.verdict.assessment, reviewer, "reject", "No.", None)
    for file in pair_of_day(1):
        send(file)
    again, new = runs.reproduce(first), runs.start(ensemble)
    work()
    again.refresh_from_db()
    new.refresh_from_db()
    assert (again.matchups, again.is_reproduced) == (1, True)
    assert new.matchups == 2
    assert new.results != first.results


@pytest.mark.slow
def test_a_run_makes_no_query_for_each_matchup(ensemble, send):
    def queries():
        run = runs.start(ensemble)
        with CaptureQueriesContext(connection) as seen:
            runs.run_ensemble.run(run.pk)
        return sum(one["sql"].lstrip().startswith(("SELECT", "DECLARE")) for one in seen)

    few = queries()
    for file in (*pair_of_day(1), *pair_of_day(2)):
        send(file)
    assert queries() == few
    assert EnsembleRun.objects.latest("id").matchups == Matchup.objects.count() == 3


def test_a_run_shows_its_progress_and_stops_when_cancelled(ensemble, work, monkeypatch):
    run, seen, analyse = runs.start(ensemble), [], computing.analysis.analyse_splits

    def cancel_at_the_second_method(*arguments, **options):
        seen.append(EnsembleRun.objects.values_list("status", "progress").get())
        if len(seen) == 2:
            runs.cancel(run.pk)
        return analyse(*arguments, **options)

    monkeypatch.setattr(runs, "_SECONDS_BETWEEN_REPORTS", -1)
    monkeypatch.setattr(computing.analysis, "analyse_splits", cancel_at_the_second_method)
    work()
    run.refresh_from_db()
    assert [status for status, _ in seen] == ["running"] * 2
    assert 0 < seen[0][1] < seen[1][1] < 1
    assert (run.status, run.files) == ("cancelled", {})


def test_a_schedule_starts_one_run_for_each_time(ensemble, work):
    Ensemble.objects.update(schedule="daily", product="none", rolling_days=7)
    for days, count in ((0, 0), (1, 1), (1, 1), (5, 2)):
        with patch(
            "django.utils.timezone.now", return_value=ensemble.created_at + timedelta(days=days)
        ):
            runs.start_due_runs.run()
        work()
        assert ensemble.runs.filter(status="done").count() == count
    last = ensemble.runs.latest("id")
    assert last.selection["end"] == last.scheduled_for.isoformat()


@pytest.mark.parametrize("stated", [None, 0.1])
def test_the_uncertainty_that_a_recipe_guessed_does_not_pass_for_a_stated_one(send, stated):
    levels = len(sodankyla.truth().pressure)
    send(spectrum_file())
    send(sounding_file(temperature_uncertainty=stated and np.full(levels, stated)))
    run = EnsembleRun(selection={"simulated": True}, **frozen.freeze(Selection(True)))
    (member,) = run_members.pairs(run, ("member",), lambda: None)
    assert Matchup.objects.get().sounding().temperature_uncertainty is not None
    assert (member.reference.temperature_uncertainty is not None) == bool(stated)


@pytest.mark.slow
def test_a_run_splits_compares_and_collocates_three(send, work, client, reviewer, monkeypatch):
    """Of seven days, one is cloudy and one has no retrieval. The other product is 1 K warmer."""
    monkeypatch.delitem(computing.analysis.METHODS, "harmonise")  # it would take most of the time
    for day in range(7):
        launch_time = sodankyla.truth().launch_time + timedelta(days=day)
        model = sounding_file(0.8 + day / 20, launch_time=launch_time, instrument="ERA5")
        for file in (model, *pair_of_day(day)):
            send(file)
    first, *_, last = own = list(Retrieval.objects.order_by("id"))
    for one in own:
        profile = replace(one.profile(), product="eumetsat", version="6")
        profile = replace(profile, temperature=profile.temperature + 1)
        facts = {"product": "eumetsat", "profile_sha256": arrays.save_retrieved(profile)}
        Retrieval.objects.create(
            footprint=one.footprint, in_force=True, usable=True, simulated=True, **facts
        )
    Retrieval.objects.filter(pk=last.pk).update(usable=False, profile_sha256="")
    cloudy = Verdict.objects.filter(matchup__footprint=first.footprint)
    cloudy.update(decision="inconclusive", cause="cloud")

    client.force_login(reviewer)
    form = {"name": "Both", "simulated": True, "product": "sondeval", "fill": "best"}
    added = "/admin/validation/ensemble/add/"
    assert "with itself" in client.post(added, form | {"other_product": "sondeval"}).text
    client.post(added, form | {"other_product": "eumetsat", "splits": ["surface"]})
    (ensemble,) = client.get("/api/v1/ensembles/").json()["results"]
    assert (ensemble["other_product"], ensemble["splits"]) == ("eumetsat", ["surface"])
    for splits, code in ((["colour"], 400), (["cloud"], 201)):
        asked = {"ensemble": ensemble["id"], "splits": splits}
        assert client.post("/api/v1/runs/", asked, "application/json").status_code == code
    work()
    (run,) = client.get("/api/v1/runs/").json()["results"]
    assert (run["status"], run["matchups"]) == ("done", 6)
    assert "of 7 matchups, 86 % have a retrieval, 86 % also a sound" in run["findings"][-1]

    def result(name):
        return xarray.load_dataset(io.BytesIO(client.get(run["files"][name]).getvalue()))

    compared = result("temperature-products").sel(selection="sound")
    assert compared.shared_pairs == 6
    assert compared.bias_difference.mean() == pytest.approx(-1, abs=1e-3)
    by_cloud = result("water_vapour-layers-by-cloud")
    assert by_cloud.pairs.sel(selection="all").values.tolist() == [6, 5, 1]
    triple = result("water_vapour-triple").sel(selection="all")
    middle = triple.isel(level=np.abs(triple.pressure.values - 500).argmin())
    assert middle.model_error == pytest.approx(np.log(0.8 + np.arange(6) / 20).std(ddof=1), rel=0.2)
    assert "line_strength" in result("water_vapour-error_budget").source
    for name in EnsembleRun.objects.get().results:
        show, _, split = name.partition("-by-")
        for subset in ("", "clear")[: 1 + bool(split)]:
            page = client.get(f"/runs/{run['id']}/", {"show": show, "by": split, "class": subset})
            assert page.context["shown"].file_name == name
            assert page.context["figures"], name
