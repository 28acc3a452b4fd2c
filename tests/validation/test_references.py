"""Recipes, retrievals and a site's own choices, through the service."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from itertools import permutations

import numpy as np
import pytest
import xarray
from django.core.files.base import ContentFile
from django.core.files.uploadedfile import SimpleUploadedFile

import sondeval
from collocations import storage
from collocations.models import Launch, Matchup, Retrieval, Site
from core.jobs.models import Job
from harness.made_files import sounding_file, spectrum_file
from sondeval.profiles.regrid import interpolate
from sondeval.radiance.fast.coefficient_file import save_fast_model
from sondeval.simulation import sodankyla
from validation import tasks
from validation.models import Assessment, Verdict
from validation.tasks import reassess

pytestmark = pytest.mark.django_db

FLIGHTS = {name: sounding_file(**vars(one)) for name, one in sodankyla.soundings().items()}


def decisions():
    matchups = Matchup.objects.filter(withdrawn=False)
    return dict(matchups.values_list("recipe", "verdict__decision"))


@pytest.mark.parametrize("order", list(permutations(FLIGHTS))[::8])
def test_every_recipe_is_built_in_whatever_order_the_files_come(send, order):
    Site.objects.create(name="S", latitude=67.37, longitude=26.63, preset="borger-30-minutes")
    send(spectrum_file())
    for name in order:
        send(FLIGHTS[name])
    assert decisions() == {
        "best_estimate": "accept",
        "in_situ": "accept",
        "vomel": "accept",
        "as_measured": "reject",
        "model": "reject",
    }
    accepted = Verdict.objects.filter(decision="accept")
    ratio = {
        one: max(one.assessment.temperature_ratio, one.assessment.humidity_ratio)
        for one in accepted
    }
    assert Verdict.objects.get(best=True) == min(ratio, key=ratio.get)
    assert Matchup.objects.get(recipe="vomel").sounding().top_up.is_model


def test_a_correction_is_withdrawn_when_corrected_data_arrive(send):
    send(spectrum_file())
    send(FLIGHTS["rs92"])
    assert decisions() == {"as_measured": "reject", "vomel": "accept"}
    time = sodankyla.soundings()["rs92"].launch_time
    send(sounding_file(instrument="RS92", humidity_corrected=True, launch_time=time))
    assert decisions() == {"as_measured": "accept"}
    assert Verdict.objects.get(best=True).matchup.recipe == "as_measured"


@pytest.mark.parametrize("order", list(permutations(range(3)))[::2])
def test_era5_is_a_reference_and_a_top_up(send, shared, order):
    time, place = datetime(2019, 6, 25, 11, 20, tzinfo=UTC), {"latitude": 38.5, "longitude": 15.5}
    files = [
        (shared / "sondes/era5/era5_reanalysis-2019-06-25T120000.nc").read_bytes(),
        spectrum_file(time=time, **place),
        sounding_file(launch_time=time, simulated=False, **place),
    ]
    for index in order:
        assert send(files[index]).status == "done"
    assert set(decisions()) == {"as_measured", "model"}
    model = Launch.objects.get(sonde_type="model")
    assert model.launch_time == time + timedelta(minutes=40)
    assert (
        Matchup.objects.get(recipe="as_measured").sounding().top_up.instrument == model.instrument
    )
    assert not Job.objects.exists()


def test_each_matched_footprint_is_retrieved_once(admin_client, matchup, send):
    send(FLIGHTS["model"])
    retrieval = Retrieval.objects.get()
    assert (retrieval.product, retrieval.usable, retrieval.simulated) == ("sondeval", True, True)
    truth, profile, level = sodankyla.truth(), retrieval.profile(), np.array([500.0])
    found = interpolate(profile.pressure, profile.temperature, level)
    assert found == pytest.approx(interpolate(truth.pressure, truth.temperature, level), abs=2)
    assert np.trace(profile.water_vapour_kernel) == pytest.approx(retrieval.humidity_dofs)
    ((_, panels),) = admin_client.get(matchup.get_absolute_url()).context["retrievals"]
    assert len(panels) == 2


def test_a_retrieval_that_fails_says_why(admin_client, send):
    send(sounding_file())
    send(spectrum_file(satellite_zenith_angle=80.0))
    retrieval = Retrieval.objects.get()
    assert not retrieval.usable
    assert "zenith" in retrieval.flags[0]
    assert "no usable profile" in admin_client.get(Matchup.objects.get().get_absolute_url()).text


@pytest.fixture
def change_site(admin_client, matchup, work):
    def change(**fields):
        form = {"name": "S", "latitude": 67.4, "longitude": 26.6, "criteria_changes": "{}"}
        form |= {"identifiers-TOTAL_FORMS": 0, "identifiers-INITIAL_FORMS": 0}
        page = admin_client.post(
            f"/admin/collocations/site/{matchup.site_id}/change/", form | fields
        )
        work()
        return page.text or Verdict.objects.get().assessment

    return change


def test_a_sites_surface_reaches_the_test(change_site, matchup):
    usual = matchup.verdict.assessment
    table = b"wavenumber [cm-1],emissivity [1]\n600,0.9\n2800,0.9\n"
    own = change_site(emissivity=SimpleUploadedFile("e.csv", table))
    grey = sondeval.Emissivity.constant(0.9)
    expected = sondeval.assess(matchup.sounding(), matchup.footprint.spectrum(), emissivity=grey)
    assert own.skin_temperature_k == pytest.approx(expected.radiances.skin_temperature)
    assert own.skin_temperature_k > usual.skin_temperature_k + 2
    assert change_site(surface="snow", forget_files=True).setup == "surface=snow"
    assert change_site() == usual
    assert "e.csv" in change_site(emissivity=SimpleUploadedFile("e.csv", b"nonsense"))
    assert "no criterion named radius" in change_site(criteria_changes='{"radius": 5}')


def test_a_site_can_use_its_own_coefficients(change_site, tmp_path):
    shipped = sondeval.load_fast_model()
    save_fast_model(replace(shipped.select(shipped.usable_channels[::4])), tmp_path / "own.nc")
    own = change_site(coefficients=SimpleUploadedFile("own.nc", (tmp_path / "own.nc").read_bytes()))
    assert own.coefficients_sha256 == Site.objects.get().coefficients_sha256
    assert 500 < own.channels_used <= len(shipped.usable_channels) / 4
    change_site(coefficients=SimpleUploadedFile("bad.nc", b"nonsense"))
    assert all("coefficient file of S" in job.error for job in Job.objects.all())
    assert Job.objects.filter(status="failed").exists()


def test_a_matchup_that_cannot_be_assessed_fails_alone_and_says_why(send, work, admin_client):
    send(spectrum_file())
    for name in "ABC":
        send(sounding_file(instrument=f"Sonde {name}"))
    first, broken, last = Matchup.objects.order_by("id")
    Verdict.objects.all().delete()
    Assessment.objects.all().delete()
    newer = xarray.Dataset(attrs={"sondeval_array_version": 2}).to_netcdf(engine="scipy")
    Matchup.objects.filter(pk=broken.pk).update(
        sounding_sha256=storage.keep("arrays", ContentFile(bytes(newer)))
    )
    reassess.request(None)
    work()
    assert set(Verdict.objects.values_list("pk", flat=True)) == {first.pk, last.pk}
    assert "version 2 need a newer sondeval" in admin_client.get(broken.get_absolute_url()).text


def test_a_result_that_cannot_be_saved_does_not_take_its_batch_with_it(send, work, monkeypatch):
    for minutes in (0, 1):
        send(spectrum_file(time=sodankyla.OVERPASS + timedelta(minutes=minutes)))
    assess = tasks._assess

    def spoilt(assessment, *inputs):
        assess(assessment, *inputs)
        if assessment.matchup.time == sodankyla.OVERPASS:
            assessment.channels_used = -1

    monkeypatch.setattr(tasks, "_assess", spoilt)
    send(sounding_file())
    assert Matchup.objects.get(verdict__decision="accept").time != sodankyla.OVERPASS
    assert "IntegrityError" in Job.objects.get().error


def test_each_footprint_of_a_batch_has_its_own_best(send, work):
    for minutes in (0, 1):
        send(spectrum_file(time=sodankyla.OVERPASS + timedelta(minutes=minutes)))
    for name, moisture in (("Dry", 0.5), ("Sound", 1), ("Moist", 1.6)):
        send(sounding_file(instrument=name, moisture=moisture))
    Verdict.objects.all().delete()
    reassess.request(None)
    work()
    best = Matchup.objects.filter(verdict__best=True)
    assert [one.verdict.decision for one in best] == ["accept", "accept"]
    assert (len({one.footprint_id for one in best}), Verdict.objects.count()) == (2, 6)
