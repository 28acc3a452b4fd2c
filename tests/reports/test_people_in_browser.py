"""Invited people at work, in Chromium, through nginx and a mail server."""

import re
from datetime import timedelta

import pytest

from harness.made_files import pair_of_day, sounding_file
from harness.running import wait_for
from sondeval.simulation import sodankyla
from tests.deployment.proxy import behind_nginx
from tests.mail_server import mail_server

pytestmark = pytest.mark.slow

PASSWORD = "a balloon at dawn"
PHONE = {"width": 390, "height": 800}


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with mail_server() as inbox:
        address = f"smtp://127.0.0.1:{inbox.port}"
        with behind_nginx(
            tmp_path_factory.mktemp("proxy"), "--demo", SONDEVAL_MAIL_URL=address
        ) as up:
            up.inbox = inbox
            wait_for(up.is_idle)
            yield up


@pytest.fixture
def invited(service, log_in):
    """Gives the page of someone who has just followed their invitation."""
    admin = log_in()

    def join(name, role, site=None):
        admin.get_by_role("link", name="Invite", exact=True).click()
        admin.get_by_label("Mail address").fill(address := f"{name}@example.org")
        admin.get_by_label("User name").fill(name)
        admin.get_by_label(f"{role}:").check()
        if site:
            admin.get_by_label("Sites", exact=True).select_option(label=site)
        admin.get_by_role("button", name="Send the invitation").click()
        (mail,) = wait_for(lambda: [m for m in service.inbox.messages if address in m.recipients])
        page = log_in(None)
        page.goto(re.search(r"https://\S+/set-password/\S+", mail.get_content())[0])
        for box in page.locator("input[type=password]").all():
            box.fill(PASSWORD)
        page.get_by_role("button", name="Save it and log in").click()
        page.get_by_text("Your password is set").wait_for()
        return page

    return join


def assert_on_screen(page, *texts):
    """Sideways, with no scrolling of the page or of a table."""
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    for text in texts:
        box = page.get_by_text(text).first.bounding_box()
        assert 0 <= box["x"] < box["x"] + box["width"] <= PHONE["width"], text


def test_an_invited_operator_corrects_a_launch_and_reads_its_verdict(service, invited):
    service.upload("spectrum.csv", pair_of_day(10)[1])
    page = invited("olga", "Operator", sodankyla.STATION)
    page.set_viewport_size(PHONE)
    page.get_by_role("heading", name="Your sites").wait_for()
    assert_on_screen(page, "Next overpass: launch at", "made-up elements")

    right = sodankyla.OVERPASS + timedelta(days=10, minutes=-20)
    wrong = right + timedelta(hours=5)
    sonde = sounding_file(launch_time=None, moisture=0.5)
    file = {"name": "flight.csv", "mimeType": "text/csv", "buffer": sonde}
    page.get_by_role("link", name="Upload a sounding").click()
    page.get_by_text("If a sounding does not give").click()
    for time, outcome in ((wrong, "No matchup."), (right, "correct the launch on")):
        page.locator("input[type=file]").set_input_files(file)
        page.get_by_label("Launch time").fill(f"{time:%Y-%m-%dT%H:%M}")
        page.get_by_role("button", name="Upload").click()
        page.locator("#sending, tr:has-text('flight.csv')").get_by_text(outcome).wait_for()
    assert_on_screen(page, "correct the launch on", "See why")

    page.get_by_role("row", name="flight.csv").get_by_role("link", name="See why").click()
    page.get_by_text(f"A launch at {right:%H:%M} UTC on {right:%Y-%m-%d} would have met").wait_for()
    page.get_by_text("Correct or withdraw this launch").click()
    assert_on_screen(page, "Save and match again")
    page.get_by_label("Launch time (UTC)").fill(f"{right:%Y-%m-%dT%H:%M}")
    page.get_by_role("button", name="Save and match again").click()
    page.locator(".answer").get_by_text("The sonde is drier than").wait_for()
    assert_on_screen(page, "The sonde is drier than", "Check the humidity sensor")
    page.get_by_text(f"Corrected by olga: launch time from {wrong:%Y-%m-%d %H:%M}").wait_for()

    page.get_by_role("link", name="Your sites").click()
    page.locator(".notice", has_text=f"{right:%Y-%m-%d %H:%M}").get_by_text("drier").wait_for()
    page.get_by_role("heading", name=sodankyla.STATION).get_by_role("link").click()
    chart = page.locator("figure", has_text="Humidity: green")
    chart.locator(".hm image").wait_for()
    assert_on_screen(page, "Check the humidity sensor", "calendar feed")
    with page.expect_download() as download:
        chart.get_by_role("button", name="Download the numbers").click()
    rows = download.value.path().read_text("utf-8-sig").splitlines()
    assert (
        float(next(r for r in rows if f"{right:%Y-%m-%d}" in r and "500–400" in r).split(",")[-1])
        < -25
    )


def test_two_reviewers_work_through_one_case(service, invited):
    first, second = invited("rui", "Reviewer"), invited("sam", "Reviewer")
    for page in (first, second):
        # Drawing a dozen figures on every page would take most of this test's time.
        page.route(
            re.compile(r"/(plotly\.min|figures)\.js"),
            lambda route: route.fulfill(body="", content_type="text/javascript"),
        )
        page.get_by_role("link", name="Review queue").click()
        page.locator("#searchbar").fill("rs92 2007-07-17")
        page.keyboard.press("Enter")
        page.wait_for_url("**q=rs92**")
        page.get_by_role("row", name="Reject").first.get_by_role("link").first.click()
        page.get_by_text("Left to review").wait_for()
    case = first.url
    left = int(re.search(r"Left to review: (\d+)", first.locator(".case").inner_text())[1])
    assert (second.url, first.locator("input[type=radio]:checked").count()) == (case, 0)

    first.get_by_label("Overrule: accept").check()
    first.get_by_label("Reason").fill("The dry layer is real.")
    first.get_by_role("button", name="Save, and go to the next").click()
    first.get_by_text(f"Left to review: {left - 1},").wait_for()
    following = first.url
    first.get_by_role("button", name="Skip").click()
    first.wait_for_url(lambda address: address not in (case, following))

    second.get_by_label("Confirm: reject").check()
    second.get_by_role("button", name="Save the review").click()
    second.get_by_text("Nothing was saved. rui has reviewed this since you opened it").wait_for()
    assert "The dry layer is real." in second.locator(".standing").inner_text()
    second.get_by_label("Change to: reject").check()
    second.get_by_role("button", name="Save the review").click()
    second.get_by_text("Say why you change the decision of rui.").wait_for()
    assert len(service.api("reviews/")["results"]) == 1
    second.get_by_label("Reason").fill("The hygrometer saw no such layer.")
    second.get_by_role("button", name="Save the review").click()
    second.get_by_text("sam confirmed").wait_for()
    reviews = service.api("reviews/")["results"]
    assert [(one["reviewer"], one["decision"]) for one in reviews] == [
        ("rui", "accept"),
        ("sam", "reject"),
    ]
