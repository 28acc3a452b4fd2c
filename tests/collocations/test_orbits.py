"""Simulated orbits, from the file to the matchup."""

from dataclasses import replace

import numpy as np
import pytest
from django.core.files.storage import default_storage

from collocations.feeds import retention
from collocations.matching import why_no_matchup
from collocations.models import Footprint, Launch, Matchup, Network, Retrieval, Site
from core.jobs.models import Job
from core.jobs.registry import KINDS
from harness import made_orbits, made_products
from harness.made_files import sounding_file
from sondeval.simulation import sodankyla

LINES = made_orbits.scan(3)
LINE = LINES[1:2]
REPROCESSED = {"PROCESSING_TIME_START": "20240101000000Z", "PROCESSOR_MAJOR_VERSION": 9}
#: The site is on footprint 60. Its neighbours 61 and 62 are 19 and 21 km off.
ON_THE_SITE = {"radius_km": 5}


@pytest.fixture(autouse=True)
def _no_retrieval_of_our_own(monkeypatch):
    """It is slow, and tested elsewhere."""
    kind = replace(KINDS["retrieve_footprint"], run=lambda *arguments: None)
    monkeypatch.setitem(KINDS, kind.name, kind)


@pytest.fixture
def site(db):
    place = {"latitude": sodankyla.LATITUDE, "longitude": sodankyla.LONGITUDE}
    return Site.objects.create(name="Here", simulated=True, criteria_changes=ON_THE_SITE, **place)


@pytest.fixture
def launch(site, send):
    send(sounding_file())
    return site.launches.get()


@pytest.fixture
def spectra(send, tmp_path):
    def receive(where=LINE, **changes):
        return send(made_orbits.l1c_orbit(tmp_path / "file", where, **changes).read_bytes())

    return receive


@pytest.fixture
def profiles(send, tmp_path):
    def receive(where=LINE, **changes):
        return send(made_products.l2_file(tmp_path / "file", where, **changes).read_bytes())

    return receive


@pytest.fixture
def change(work):
    def apply(holder, **criteria):
        holder.criteria_changes = criteria
        holder.save()
        work()

    return apply


def matched():
    return sorted(
        Matchup.objects.filter(withdrawn=False).values_list("footprint__index", flat=True)
    )


def test_a_retrieval_is_not_tested_until_its_spectrum_comes(launch, spectra, profiles):
    profiles()
    assert Matchup.objects.get().verdict.decision == "not_tested"
    spectra()
    matchup = Matchup.objects.get()
    assert (matchup.verdict.decision, matchup.simulated) == ("accept", True)
    assert (matchup.distance_km, matchup.time_offset_s) == pytest.approx((0, 0), abs=1e-3)
    rows = matchup.footprint.retrievals.all()
    assert [(one.temperature_quality, one.humidity_quality) for one in rows] == [(1.2, 2.7)] * 2
    assert rows[0].profile().humidity_quality == 2.7


def test_a_later_retrieval_joins_its_spectrums_footprint(launch, spectra, profiles):
    upload = spectra()
    profiles(LINES)
    footprint = Footprint.objects.get()
    assert (footprint.granule.upload, Matchup.objects.get().verdict.decision) == (upload, "accept")
    top = {one.product: one.profile().temperature[0] for one in footprint.retrievals.all()}
    assert top == pytest.approx({"eumetsat-first-guess": 222, "eumetsat-optimal-estimation": 223})


def test_a_footprint_with_no_data_makes_no_matchup(launch, profiles):
    nothing, names = np.full((120, 101), np.nan), ("TEMPERATURE", "WATER_VAPOUR")
    profiles(**{f"{kind}ATMOSPHERIC_{name}": nothing for kind in ("", "FG_") for name in names})
    assert matched() == []
    assert "no usable spectrum or profile" in why_no_matchup(launch).message


def test_overlapping_and_doubled_granules_give_one_matchup(launch, spectra):
    uploads = [spectra(LINES[lines]) for lines in ([0, 1], [0, 1], [1, 2], [1, 1])]
    assert uploads[0] == uploads[1]
    assert Footprint.objects.get().sightings.count() == 4
    assert Matchup.objects.get().verdict.decision == "accept"


def test_a_footprint_told_twice_in_one_file_is_one(launch, profiles):
    profiles(LINES[[1, 1]])
    assert matched() == [60]
    assert Retrieval.objects.filter(in_force=True).count() == 2


@pytest.mark.parametrize("order", [1, -1])
def test_the_later_processing_is_in_force_whichever_comes_first(launch, spectra, profiles, order):
    air = made_products.air()
    for keys, brightness, state in [({}, 0.8, air), (REPROCESSED, 1, air.warmer(2))][::order]:
        spectra(keys=keys, brightness=brightness)
        profiles(keys=keys, state=state)
    matchup = Matchup.objects.get()
    assert (matchup.footprint.granule.version, matchup.verdict.decision) == ("9.2", "accept")
    estimates = Retrieval.objects.filter(product="eumetsat-optimal-estimation")
    assert estimates.count() == 2
    assert estimates.get(in_force=True).profile().temperature[0] == pytest.approx(225)


def test_scores_do_not_displace_a_measured_spectrum(site, spectra, send, tmp_path, monkeypatch):
    radiance = made_products.blackbody(np.full(120, 270))
    folder = made_products.eigenvector_folder(tmp_path / "vectors", radiance)
    monkeypatch.setenv("SONDEVAL_EIGENVECTORS", str(folder))
    scores, measured = made_products.compress(radiance, folder), spectra()
    send(made_products.scores_file(tmp_path / "scores", LINE, scores, **REPROCESSED).read_bytes())
    footprint = Footprint.objects.get()
    assert (footprint.sightings.count(), footprint.granule.upload) == (2, measured)


def test_criteria_come_from_the_network_and_then_the_site(site, launch, profiles, change):
    profiles(FLG_CLDNES=np.where(np.arange(120) == 61, 4, 1))
    site.network = network = Network.objects.create(name="All", preset="borger-30-minutes")
    change(site)
    assert matched() == [60, 61, 62]
    change(network, largest_cloud_fraction=0.1)
    assert matched() == [60, 62]
    change(site, nearest=1)
    assert (matched(), Matchup.objects.count()) == ([60], 3)


def test_why_a_launch_has_no_matchup(site, launch, profiles):
    def why():
        assert matched() == []
        return why_no_matchup(Launch.objects.get())

    Site.objects.update(criteria_changes={"radius_km": 5, "largest_cloud_fraction": 0.1})
    assert why().code == "no_data"
    profiles(LINES[:1])
    assert (why().code, why().separation.distance_km) == ("too_far", pytest.approx(34, abs=1))
    profiles(replace(LINE, seconds=LINE.seconds + 9000))
    assert (why().code, why().separation.time_offset_s) == ("too_late", 9000)
    profiles(FLG_CLDNES=np.full(120, 4))
    assert why().code == "cloudy"


def test_a_new_site_rescans_what_is_stored(profiles, work):
    profiles()
    assert Footprint.objects.count() == 0
    place = {"latitude": LINE.latitude[0, 8], "longitude": LINE.longitude[0, 8]}
    Site.objects.create(name="New", criteria_changes=ON_THE_SITE, **place)
    work()
    assert Footprint.objects.get().index == 8


def test_retention_deletes_old_orbits_and_nothing_else(launch, profiles, change, settings, work):
    orbit, extract = profiles(made_orbits.scan(9)), profiles(LINES[:1])

    def stored(days):
        settings.RETENTION_DAYS = days
        retention.apply_retention.run()
        uploads = (orbit, extract, launch.sources.get().upload)
        return [default_storage.exists(f"uploads/{u.sha256[:2]}/{u.sha256}") for u in uploads]

    assert stored(None) == stored(1) == [True, True, True]
    assert stored(0) == [False, True, True]
    assert Retrieval.objects.first().profile().temperature[0] == pytest.approx(222, abs=1)

    change(launch.site, radius_km=20)
    assert (matched(), Job.objects.filter(status="failed").count()) == ([540], 0)
    profiles(made_orbits.scan(9))
    assert matched() == [540, 541]
