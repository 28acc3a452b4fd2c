"""What an operator sees of a site whose second sonde is too dry, and whose fourth met no pass."""

from dataclasses import replace
from datetime import timedelta

import pytest
import xarray as xr
from django.core.files.base import ContentFile
from django.utils import timezone

from collocations import elements, intake
from collocations.models import Launch, Network, Site
from harness.made_files import pair_of_day, sounding_file
from sondeval.simulation import sodankyla
from sondeval.simulation.orbits import made_up_elements
from validation import differences


@pytest.fixture
def launches(client, operator, send):
    truth = sodankyla.truth()
    upper = (truth.pressure < 700) & (truth.pressure > 300)
    faults = [{}, {"moisture": 0.5}, {"temperature": truth.temperature + 1.0 * upper}, {}]
    for day, fault in enumerate(faults):
        time = truth.launch_time + timedelta(days=day)
        sonde = sounding_file(launch_time=time, instrument=f"RS41 no. {day}", **fault)
        intake.receive(ContentFile(sonde), f"flight-{day}.csv", operator)
        send(pair_of_day(day)[1] if day < 3 else sounding_file(latitude=0, station="Elsewhere"))
    client.force_login(operator)
    return list(Launch.objects.filter(site__operators=operator).order_by("launch_time"))


def test_an_operator_lands_on_their_own_sites(client, launches, operator, reader, work):
    elements.store(replace(one, simulated=False) for one in made_up_elements(timezone.now()))
    intake.receive(ContentFile(sounding_file(launch_time=None)), "undated.csv", operator)
    intake.receive(ContentFile(b"someone else's"), "junk.csv", reader)
    work()
    page = client.get("/")
    ((site, following, best),) = page.context["cards"]
    week = client.get(site.get_absolute_url()).context["passes"]
    assert following.time == next(one.time for one in week if one.launch_time > timezone.now())
    assert best.satellite_zenith_angle <= following.satellite_zenith_angle
    assert f"launch at {following.launch_time:%H:%M} UTC" in page.text
    assert [row.launch for row in page.context["rows"]] == launches[::-1]
    assert [one.name for one in page.context["stuck"]] == ["undated.csv"]
    faulty = [row.launch for row in page.context["faulty"]]
    assert (launches[0] in faulty, launches[1] in faulty) == (False, True)
    assert "The sonde is drier than" in page.text
    client.force_login(reader)
    assert "<h1>Dashboard" in client.get("/").text


def test_launches_and_uploads_are_searched_and_filtered_and_give_the_answer(client, launches):
    def found(path, **query):
        return list(client.get(path, query).context["page"])

    sound, dry, _, unmatched = launches
    Site.objects.filter(pk=dry.site_id).update(network=Network.objects.create(name="North"))
    assert found("/launches/", q="soda 2007-07-18") == found("/launches/", q="flight-1") == [dry]
    assert found("/launches/", network="North", sonde_type="RS41") == launches[::-1]
    assert found("/launches/", answer="no_matchup", site=dry.site_id) == [unmatched]
    assert found("/launches/", answer="reference", until="2007-07-19") == [dry]
    assert found("/launches/", answer="sound", until="2007-07-19") == [sound]
    assert found("/launches/", answer="unexplained", until="2007-07-19") == []
    assert found("/launches/", since="nonsense") == []
    both = client.get("/launches/", {"site": list(Site.objects.values_list("pk", flat=True))})
    assert len(both.context["page"]) == 5
    assert f"selected>{dry.site} or Elsewhere" in both.text.replace(
        f"Elsewhere or {dry.site}", f"{dry.site} or Elsewhere"
    )

    assert len(found("/uploads/", site=dry.site_id)) == len(found("/uploads/", q="soda")) == 4
    assert len(found("/uploads/", sender="operator", status="done")) == 4
    assert found("/uploads/", status="failed") == []
    page = client.get("/uploads/", {"q": "flight-1"})
    assert (len(page.context["page"]), "The sonde is drier than" in page.text) == (1, True)


def test_the_sites_chart_has_the_sign_size_and_height_of_known_faults(client, launches):
    site = launches[0].site
    sound, dry, warm = differences.of_site(site)
    middle = differences.EDGES_HPA.index(500)  # the layer from 500 to 400 hPa
    assert abs(sound.humidity[middle]) < 0.15
    assert abs(sound.temperature[middle]) < 0.3
    assert -1.0 < dry.humidity[middle] < -0.35  # halved, which is -0.69
    assert 0.3 < warm.temperature[middle] - sound.temperature[middle] < 1.3
    high = differences.EDGES_HPA.index(200)
    assert abs(warm.temperature[high] - sound.temperature[high]) < 0.3
    assert dry.humidity[high] is None, "the test does not judge humidity there"
    _, humidity = client.get(site.get_absolute_url()).context["difference_figures"]
    (drawn,) = humidity["plot"]["data"]
    assert drawn["y"][middle] == "500–400"
    assert -65 < drawn["z"][middle][1] < -30


def test_a_difference_that_rounds_to_nothing_is_stored_without_a_sign():
    evidence = xr.Dataset(
        {
            "temperature_signed_difference": ("pressure", [0.0001]),
            "temperature_judged": ("pressure", [1]),
        },
        coords={"pressure": [900.0]},
    )
    assert repr(differences.in_layers(evidence)["temperature"][0]) == "0.0"
