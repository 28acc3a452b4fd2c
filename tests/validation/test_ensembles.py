from datetime import date, timedelta
from unittest.mock import patch

import pytest
import xarray
from django.db import connection
from django.test.utils import CaptureQueriesContext

from collocations import storage
from collocations.models import Footprint, Matchup, Network, Site
from harness.made_files import pair_of_day, sounding_file
from sondeval.simulation.sodankyla import OVERPASS
from validation import verdicts
from validation.ensembles import computing, runs
from validation.ensembles.selection import Selection
from validation.models import Ensemble, EnsembleRun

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
    run, seen, analyse = runs.start(ensemble), [], computing.analysis.analyse

    def cancel_at_the_second_method(*arguments, **options):
        seen.append(EnsembleRun.objects.values_list("status", "progress").get())
        if len(seen) == 2:
            runs.cancel(run.pk)
        return analyse(*arguments, **options)

    monkeypatch.setattr(runs, "_SECONDS_BETWEEN_REPORTS", -1)
    monkeypatch.setattr(computing.analysis, "analyse", cancel_at_the_second_method)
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
