"""People's ways through the running service, in Chromium."""

import json

import pytest

from tests.running import command, wait_for


def test_the_real_pair_gets_the_command_lines_decision(shared, service, page):
    profile, spectrum = (
        shared / "references" / f"iasi_20200321_a.{part}.csv" for part in ("profile", "spectrum")
    )
    words = ["assess", "--json", "--sounding", profile, "--spectrum", spectrum]
    expected = json.loads(command(service.environment, *words).stdout)
    assert expected["channels_used"] >= 1000
    assert 295 < expected["skin_temperature_k"] < 302

    service.upload(spectrum.name, spectrum.read_bytes())
    page.get_by_role("link", name="Uploads").click()
    page.locator("input[type=file]").set_input_files(profile)
    page.get_by_role("button", name="Upload").click()
    page.get_by_role("link", name="2020-03-21 04:56").click()
    page.locator(".plot .main-svg").first.wait_for()
    shown = page.locator(".verdict").inner_text()
    assert expected["decision"].capitalize() in shown
    assert f"Temperature ratio\n{expected['temperature_ratio']:.2f}" in shown
    assert f"Humidity ratio\n{expected['humidity_ratio']:.2f}" in shown

    served = service.assessed(1, "simulated=false")[0]["assessment"]
    for key in ("decision", "reasons", "channels_used"):
        assert served[key] == expected[key]
    for key in ("temperature_ratio", "humidity_ratio", "skin_temperature_k"):
        assert served[key] == pytest.approx(expected[key], rel=1e-6)


def test_a_reviewer_overrules_the_demo(service, page):
    wait_for(service.is_idle)
    page.goto("/admin/validation/assessment/?decision__exact=reject&simulated__exact=1")
    page.locator("#result_list tbody a").first.click()
    page.locator(".plot .main-svg").first.wait_for()
    assert page.locator(".candidates article").count() == 4
    assert page.locator(".plot.js-plotly-plot").count() == 10
    page.get_by_label("Overrule: accept").check()
    page.get_by_label("Reason").fill("Good enough for temperature.")
    page.get_by_role("button", name="Save the review").click()
    page.get_by_text("Accept (reviewed)").wait_for()
    assert page.locator("#result_list tbody tr").count() == 2, "the filter is kept"
    (review,) = service.api("reviews/")["results"]
    assert (review["decision"], review["overrules"]) == ("accept", True)
