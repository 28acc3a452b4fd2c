"""People's ways through the running service, in Chromium."""

import csv
import json
import secrets
from datetime import timedelta

import pytest

from harness.made_files import pair_of_day, sounding_file
from harness.running import Service, command, in_shell, installation, wait_for
from sondeval.simulation import sodankyla

pytestmark = pytest.mark.slow

PASSWORD = secrets.token_hex(8)
MARKUP = "<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    people = f"""
for name, group in (("operator", "Operators"), ("first", "Reviewers"), ("second", "Reviewers")):
    user = User.objects.create_user(name, password="{PASSWORD}", is_staff=group == "Reviewers")
    user.groups.add(Group.objects.get(name=group))
Site.objects.get().operators.add(User.objects.get(username="operator"))
"""
    with (
        installation(tmp_path_factory.mktemp("home")) as variables,
        Service(variables, "--demo") as up,
    ):
        in_shell(variables, people)
        wait_for(up.is_idle)
        yield up


def test_a_reviewers_way(service, log_in):
    first, second = log_in("first", PASSWORD), log_in("second", PASSWORD)
    for page in (first, second):
        page.get_by_role("link", name="Review queue").click()
        page.get_by_role("link", name="Reject", exact=True).first.click()
        page.locator("#result_list tbody a").first.click()
        page.locator(".plot .main-svg").first.wait_for()
    assert first.locator(".candidates article").count() == 4
    assert first.locator(".plot.js-plotly-plot").count() == 12
    title = first.title()
    first.get_by_label("Overrule: accept").check()
    first.get_by_label("Reason").fill(MARKUP)
    first.get_by_role("button", name="Save, and go to the next").click()
    first.get_by_text("first overruled").wait_for()
    assert first.title() != title
    assert not first.get_by_label("Confirm: reject").is_checked(), "the filter is kept"

    second.get_by_label("Confirm: reject").check()
    second.get_by_role("button", name="Save the review").click()
    second.get_by_text("first has reviewed this since you opened it").wait_for()
    assert MARKUP in second.locator(".verdict").inner_text()

    first.goto("/admin/validation/assessment/?review=waiting&decision__exact=accept")
    first.locator("#action-toggle").check()
    first.locator("select[name=action]").select_option("review_many")
    first.get_by_role("button", name="Go").click()
    first.get_by_role("button", name="Review these 2").click()
    first.get_by_text("Reviewed: 2.").wait_for()
    assert [one["overrules"] for one in service.api("reviews/")["results"]] == [True, False, False]

    first.goto("/admin/validation/policy/add/")
    first.get_by_label("Settings").fill('{"threshold": 50}')
    first.get_by_label("Note").fill("To see what would flip.")
    first.get_by_role("button", name="Save", exact=True).click()
    first.get_by_text("2 from reject to accept").wait_for()
    first.set_viewport_size({"width": 360, "height": 700})
    assert first.evaluate("document.documentElement.scrollWidth") <= 360
    assert len(service.api("matchups/?cause=reference")["results"]) == 1, "a draft decides nothing"


def test_an_operators_way(service, log_in, tmp_path):
    service.upload("spectrum.csv", pair_of_day(10)[1])
    files = {
        "undated.csv": sounding_file(moisture=0.5, launch_time=None, instrument=f"={MARKUP}"),
        "lonely.csv": pair_of_day(20)[0],
        "elsewhere.csv": sounding_file(latitude=0, station="Simulated"),
        f"{MARKUP}.csv": b"not a sounding",
    }
    page = log_in("operator", PASSWORD)
    page.get_by_role("link", name="Uploads").click()
    page.locator("input[type=file]").set_input_files(
        [{"name": name, "mimeType": "text/csv", "buffer": one} for name, one in files.items()]
    )
    page.get_by_role("button", name="Upload").click()
    page.get_by_role("link", name="Received").nth(3).wait_for()
    assert page.locator("progress").evaluate_all("bars => bars.map(bar => bar.value)") == [1] * 4
    page.get_by_text("operator is not one of its operators").wait_for()
    page.get_by_role("row", name=MARKUP).get_by_text("Failed").wait_for()

    page.get_by_role("link", name="Supply it").click()
    launched = sodankyla.OVERPASS + timedelta(days=10, minutes=-10)
    page.get_by_label("Launch time").fill(f"{launched:%Y-%m-%dT%H:%M}")
    page.get_by_role("button", name="Read it again").click()
    page.get_by_text("Reject").wait_for()
    page.get_by_role("link", name=f"{launched:%Y-%m-%d %H:%M} =").click()
    assert "What to check: Check the humidity sensor" in page.locator(".answer").inner_text()
    figure = page.locator("figure", has_text="Track and footprints")
    figure.get_by_text("rejected").wait_for()
    shown = "plot => plot.layout.xaxis.range[1]"
    whole = figure.locator(".plot").evaluate(shown)
    figure.get_by_role("button", name="Zoom in").press("Enter")
    assert figure.locator(".plot").evaluate(shown) < whole

    page.locator(".outcome a").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="Download the numbers of Temperature and dew").click()
    assert download.value.suggested_filename == "figure-simulated.csv"
    rows = list(csv.reader(download.value.path().read_text("utf-8-sig").splitlines()))
    assert rows[0][2:] == ["K", "Pressure (hPa)"]
    assert f"'={MARKUP}, as measured" in {row[1] for row in rows}

    page.get_by_role("link", name="Sites", exact=True).click()
    page.get_by_role("link", name=sodankyla.STATION).click()
    page.get_by_role("cell", name="Drier than the sounder sees").wait_for()
    page.get_by_label("Mail me when a result is in").fill("operator@example.org")
    page.get_by_role("button", name="Subscribe").click()
    page.get_by_role("button", name="Stop this mail").wait_for()
    page.locator("table").last.get_by_role("link").first.click()
    page.get_by_text("There is no matchup.").wait_for()


def test_the_apis_manual_loads_from_this_service_alone(log_in):
    page = log_in()
    page.get_by_role("link", name="API").click()
    page.get_by_text("/api/v1/matchups/", exact=True).wait_for()


def test_the_real_pair_gets_the_command_lines_decision(shared, service, log_in):
    profile, spectrum = (
        shared / "references" / f"iasi_20200321_a.{part}.csv" for part in ("profile", "spectrum")
    )
    words = ["assess", "--json", "--sounding", profile, "--spectrum", spectrum]
    expected = json.loads(command(service.environment, *words).stdout)
    assert expected["channels_used"] >= 1000
    assert 295 < expected["skin_temperature_k"] < 302

    service.upload(spectrum.name, spectrum.read_bytes())
    page = log_in()
    page.get_by_role("link", name="Uploads").click()
    page.locator("input[type=file]").set_input_files(profile)
    page.get_by_role("button", name="Upload").click()
    page.get_by_role("link", name="Received").click()
    page.get_by_role("link", name="2020-03-21 04:56", exact=True).click()
    page.locator(".plot .main-svg").first.wait_for()
    shown = page.locator(".verdict").inner_text() + page.locator(".measures").inner_text()
    assert expected["decision"].capitalize() in shown
    assert f"Temperature ratio\n{expected['temperature_ratio']:.2f}" in shown
    assert f"Humidity ratio\n{expected['humidity_ratio']:.2f}" in shown

    served = service.assessed(1, "simulated=false")[0]["assessment"]
    for key in ("decision", "reasons", "channels_used"):
        assert served[key] == expected[key]
    for key in ("temperature_ratio", "humidity_ratio", "skin_temperature_k"):
        assert served[key] == pytest.approx(expected[key], rel=1e-6)
