"""One flight, whatever files tell of it, and the site that it belongs to."""

import shutil
from datetime import UTC, datetime, timedelta
from io import StringIO

import pytest
from django.core.management import call_command

from collocations import intake
from collocations.models import Launch, Matchup, Site, SiteIdentifier, Source, Upload
from harness.made_files import sounding_file, spectrum_file
from sondeval.simulation.sodankyla import OVERPASS
from validation import verdicts

pytestmark = pytest.mark.django_db

DAY = timedelta(days=1)


@pytest.fixture
def send_real(send, shared):
    return lambda name, **details: send((shared / "sondes" / name).read_bytes(), name, **details)


def test_a_corrected_file_supersedes_and_is_assessed_anew(send, reviewer):
    send(spectrum_file())
    wrong = send(sounding_file(moisture=0.5))
    first = Matchup.objects.get().verdict.assessment
    verdicts.record_review(first, reviewer, "reject", "", None)
    right = send(sounding_file())
    in_force = Launch.objects.get().sources.values_list("upload", "in_force")
    assert list(in_force) == [(wrong.pk, False), (right.pk, True)]
    matchup = Matchup.objects.get()
    assert (matchup.verdict.decision, matchup.verdict.review) == ("accept", None)
    assert matchup.assessments.order_by("id").first() == first


def test_two_sondes_on_one_balloon_are_two_launches(send):
    for instrument in ("RS41", "RS92", "Vaisala RS92-SGP"):
        send(sounding_file(instrument=instrument))
    assert Launch.objects.count() == 2


def test_a_nominal_hour_joins_the_exact_launch_and_takes_its_time(send):
    send(sounding_file())
    send(sounding_file(launch_time=OVERPASS + timedelta(minutes=42), nominal_time=True))
    launch = Launch.objects.get()
    assert (launch.launch_time, launch.nominal_time) == (OVERPASS, False)


@pytest.mark.parametrize("order", [1, -1])
def test_gruans_product_wins_over_the_manufacturers(send_real, order):
    place = {"latitude": 46.813, "longitude": 6.944}
    files = [
        (
            "vaisala_text/RS92.PAY_20171024T120000.txt",
            place | {"launch_time": datetime(2017, 10, 24, 11, 6, tzinfo=UTC)},
        ),
        ("gruan/PAY-RS-01_2_RS92-GDP_002_20171024T120000_1-000-001.nc", {}),
    ]
    for name, details in files[::order]:
        assert send_real(name, **details).status == "done"
    assert "GRUAN" in Launch.objects.get().sources.get(in_force=True).format


def test_calico_in_three_formats_is_one_launch(send_real, shared, work, tmp_path):
    flight = "CALICO_20210310_005335"
    for part in "AB":
        send_real(
            f"tac/{flight}_TEMP_MOBIL_{part}.txt", date=datetime(2021, 3, 10, tzinfo=UTC).date()
        )
    assert Source.objects.filter(in_force=True).count() == 2
    assert Launch.objects.get().levels > 21, "the two parts are merged"
    send_real(f"bufr/{flight}_309052.bufr")
    folder = shutil.copytree(shared / "sondes/mw41_xml" / flight, tmp_path / flight)
    assert intake.receive_path(folder, read_now=True)[0].status == "done"
    assert not intake.receive_path(shared / "sondes/mw41_xml" / flight, read_now=True)[1]
    launch = Launch.objects.get()
    assert (launch.sources.count(), launch.levels > 1400) == (4, True)
    assert Site.objects.count() == 1


def test_what_a_file_lacks_is_asked_for_and_never_guessed(send, work):
    send(spectrum_file())
    upload = send(sounding_file(launch_time=None, latitude=None, longitude=None), "20070717.csv")
    assert upload.status == "needs_details"
    assert upload.error == "20070717.csv: there is no launch time and no position for the sounding"
    assert not Launch.objects.exists()
    site = Site.objects.create(name="North", latitude=67.37, longitude=26.63)
    intake.supply(upload, {"site": site, "launch_time": OVERPASS})
    work()
    assert Upload.objects.get(pk=upload.pk).status == "done"
    assert (Matchup.objects.get().site, Matchup.objects.get().verdict.decision) == (site, "accept")


def test_a_site_is_found_by_identifier_before_position(send):
    near = Site.objects.create(name="Near", latitude=67.37, longitude=26.63)
    named = Site.objects.create(name="Named", latitude=67.7, longitude=26.63)
    far = Site.objects.create(name="Far", latitude=10, longitude=10)
    SiteIdentifier.objects.bulk_create(
        [SiteIdentifier(site=named, code="02836"), SiteIdentifier(site=far, code="02837")]
    )
    for day, identifier in enumerate(("02836", "02837", "")):
        send(sounding_file(identifier=identifier, launch_time=OVERPASS + day * DAY))
    assert [launch.site for launch in Launch.objects.order_by("id")] == [named, near, near]


def test_a_ship_is_one_site_and_is_matched_wherever_it_is(send):
    send(spectrum_file())
    ship = {"identifier": "DBLK", "mobile": True, "simulated": False}
    send(sounding_file(latitude=50.0, launch_time=OVERPASS - 5 * DAY, **ship))
    send(sounding_file(**ship))
    assert Site.objects.get().mobile
    assert Matchup.objects.get().verdict.decision == "accept"


def test_no_real_launch_joins_a_simulated_site(send):
    send(sounding_file())
    send(sounding_file(simulated=False, station="Real"))
    assert Site.objects.get(simulated=False).launches.count() == 1


@pytest.mark.slow
def test_both_real_lists_import_into_one_set_of_sites(shared, send_real):
    def run(name, *options):
        path, out = shared / "sondes/lists" / name, StringIO()
        return call_command("import_sites", path, *options, stdout=out, stderr=out)

    assert run("gruan_sites.csv", "--network=GRUAN") == "New sites: 34. Known already: 0."
    run("igra2-station-list.txt", "--active-since=2024")
    assert run("igra2-station-list.txt", "--active-since=2024").startswith("New sites: 0.")
    lindenberg = Site.objects.get(identifiers__code="LIN")
    assert set(map(str, lindenberg.identifiers.all())) == {"LIN", "10393", "GMM00010393"}
    assert lindenberg.network.name == "GRUAN"
    # This report names its station, and gives neither position nor month.
    upload = send_real("tac/20230223_0000_83746.txt", date=datetime(2023, 2, 23, tzinfo=UTC).date())
    assert upload.status == "done"
    assert Launch.objects.get().latitude == pytest.approx(-22.8, abs=0.1)


def test_an_archive_cut_off_in_its_last_sounding_gives_the_others(send_real):
    upload = send_real("igra/USM00070026-data.txt.zip")
    assert (upload.status, Launch.objects.count()) == ("done", 2)
    assert upload.warnings


def test_too_large_an_upload_is_refused_unread(client, operator, settings):
    settings.LARGEST_UPLOAD_BYTES = 2**20
    client.force_login(operator)
    response = client.post("/api/v1/uploads/", {"file": StringIO("x" * 2**20)})
    assert response.status_code == 413
    assert response.json()["error"]["message"] == "An upload may be 1 MB at most."
    assert not Upload.objects.exists()
