import os
import shutil

import pytest
from playwright.sync_api import sync_playwright


@pytest.fixture(scope="module")
def chromium():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def log_in(chromium, service):
    """Gives a page for a user. A console error, or an outside asset, fails the test."""
    pages, faults = [], []

    def open_page(username="admin", password=service.password):
        """With no user name, no one is logged in."""
        pages.append(page := chromium.new_page(base_url=service.url, ignore_https_errors=True))
        page.set_default_timeout(120_000)
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda sent: service.url in sent.url or faults.append(sent.url))
        if username is None:
            return page
        page.goto("/")
        page.get_by_label("Username").fill(username)
        page.get_by_label("Password").fill(password)
        page.keyboard.press("Enter")
        page.get_by_role("button", name="Log out").wait_for()
        return page

    yield open_page
    for page in pages:
        page.close()
    assert not faults
