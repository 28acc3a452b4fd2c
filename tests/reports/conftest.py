import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from tests.running import Service, installation


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with (
        installation(tmp_path_factory.mktemp("home")) as variables,
        Service(variables, "--demo") as up,
    ):
        yield up


@pytest.fixture(scope="module")
def chromium():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def page(chromium, service):
    """Logged in as the administrator. A console error, or an outside asset, fails the test."""
    page = chromium.new_page(base_url=service.url)
    page.set_default_timeout(90_000)
    faults = []
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", faults.append)
    page.on("request", lambda sent: sent.url.startswith(service.url) or faults.append(sent.url))
    page.goto("/")
    page.get_by_label("Username").fill("admin")
    page.get_by_label("Password").fill(service.password)
    page.get_by_role("button", name="Log in").click()
    yield page
    page.close()
    assert not faults
