"""The manual builds, every link in it and to it resolves, and its tutorial runs."""

import os
import re
import shutil
import subprocess
import sys
from functools import cache
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urldefrag, urljoin

import pytest
from django.urls import get_resolver

import sondeval
from collocations.models import Matchup
from reports.pages import manual, urls

ROOT = Path(__file__).parents[2]
DOCS = ROOT / "docs"


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.anchors, self.links, self.inline = {""}, [], []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        self.anchors.add(given.get("id"))
        self.links += [given[name] for name in ("href", "src", "action") if name in given]
        self.inline += [name for name in given if name.startswith("on")]
        self.inline += [tag] * (tag == "script" and "src" not in given)


@cache
def page(path):
    return Page(path.read_text("utf-8"))


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("manual")
    words = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", folder]
    subprocess.run(words, cwd=ROOT, check=True)
    return folder


def resolves(built, link, start=""):
    path, anchor = urldefrag(urljoin(start, unquote(link)))
    target = built / path
    return target.is_file() and (not anchor or anchor in page(target).anchors)


def test_every_link_and_asset_is_within_the_manual_and_no_script_is_inline(built):
    pages = [path.relative_to(built).as_posix() for path in built.rglob("*.html")]
    assert len(pages) == len(list(DOCS.rglob("*.md"))) + 1  # and the search
    for name in pages:
        links = set(page(built / name).links) - {"/", "data:,"}
        assert [link for link in links if not resolves(built, link, name)] == [], name
        assert page(built / name).inline == [], name


def test_every_page_of_the_site_has_its_part_of_the_manual(built):
    no_pages = {"subscribe", "overpass-calendar", "manual", "manual-page", "propose-bias"}
    no_pages |= {"start-run", "cancel-run", "reproduce-run"}
    assert {route.name for route in urls.urlpatterns} - no_pages <= set(manual.PARTS)
    assert all(name in get_resolver().reverse_dict for name in manual.PARTS if ":" not in name)
    assert [part for part in manual.PARTS.values() if not resolves(built, part)] == []


@pytest.mark.parametrize(
    ("path", "part"),
    [
        ("/uploads/", "how-to/operators.html#uploads"),
        ("/admin/validation/policy/", "how-to/reviewers.html#policies"),
        ("/admin/validation/assessment/", "how-to/reviewers.html#reviews"),
        ("/admin/", ""),
    ],
)
def test_help_leads_to_the_manual_as_it_is_served(built, admin_client, settings, path, part):
    settings.MANUAL_ROOT = built
    (link,) = re.findall(r'href="([^"]*)" rel="help"', admin_client.get(path).text)
    assert link == f"/docs/{part}"
    response = admin_client.get(link)
    assert b"sondeval manual" in response.getvalue()
    assert "default-src 'self'" in response["Content-Security-Policy"]


def test_every_public_name_is_in_the_reference(built):
    anchors = page(built / "reference/library.html").anchors
    assert [name for name in sondeval.__all__ if f"sondeval.{name}" not in anchors] == []


def test_the_pages_that_the_readme_and_the_source_name_exist():
    folders = [path.parent for path in ROOT.glob("*/__init__.py")]
    sources = [ROOT / "README.md", ROOT / "docker-compose.yml"]
    sources += [path for folder in folders for path in folder.rglob("*.py")]
    named = {
        name for one in sources for name in re.findall(r"docs/[\w/-]+\.md", one.read_text("utf-8"))
    }
    assert [name for name in named if not (ROOT / name).is_file()] == []
    assert "docs/architecture.md" in named


@pytest.mark.slow
def test_the_tutorials_commands_run_and_the_service_agrees(tmp_path, send):
    """All but the campaign, which test_campaign.py runs."""
    shutil.copy(DOCS / "flight.csv", tmp_path)
    blocks = re.findall(r"```sh\n(.*?)```", (DOCS / "tutorial.md").read_text("utf-8"), re.DOTALL)
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    sound, dry = (
        subprocess.check_output(["sh", "-ec", code], cwd=tmp_path, env=environment, text=True)
        for code in blocks
        if not code.startswith("sondeval campaign")
    )
    assert "ACCEPT (simulated data)" in sound
    assert (tmp_path / "evidence.png").read_bytes().startswith(b"\x89PNG")
    assert dry.startswith("REJECT (simulated data)\n  The reference is drier than IASI sees")
    for name in ("dry.csv", "spectrum.csv"):
        send((tmp_path / name).read_bytes(), name)
    assert Matchup.objects.get().verdict.decision == "reject"
