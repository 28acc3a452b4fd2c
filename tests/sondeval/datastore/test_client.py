"""Against the stand-in on loopback."""

import logging
import time
import traceback
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from harness.datastore_stand_in import KEY, L1C, L2, SECRET, StandIn
from sondeval import InputError
from sondeval.datastore import package
from sondeval.datastore.boxes import boxes_around
from sondeval.datastore.client import DataStore
from sondeval.datastore.errors import UnavailableError
from sondeval.geometry import distance_km

NOON, HOUR = datetime(2020, 7, 1, 12, tzinfo=UTC), timedelta(hours=1)
DATA = np.random.default_rng(0).bytes(1_000_000)


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    (tmp_path / "data").write_bytes(DATA)
    with StandIn(tmp_path) as server:
        server.add("orbit", NOON, NOON + HOUR, tmp_path / "data", box=(-30, -90, 30, 90))
        yield server


@pytest.fixture
def store(server):
    return DataStore(server.url, KEY, SECRET, first_pause_s=0)


def search(store, circle=(45, 7, 50), hours=2):
    found = store.search(L1C, circle, NOON - hours * HOUR, NOON + hours * HOUR)
    return [product.identifier for product in found]


def download(store, path):
    store.download(L1C, "orbit", path)
    with package.opened(path, "orbit") as (stream, name, size):
        assert (name, size) == ("orbit.nat", len(DATA))
        return stream.read()


def test_a_search_is_confined_to_place_time_and_collection(server, store):
    server.add("later", NOON + 3 * HOUR, NOON + 4 * HOUR)
    server.add("profiles", NOON, NOON + HOUR, collection=L2)
    server.add("west", NOON, NOON + HOUR, box=(-180, -90, -179.5, 90))
    server.add("east", NOON, NOON + HOUR, box=(179, -90, 180, 90))
    assert search(store) == ["orbit"]
    assert search(store, (0, 179.9, 50)) == ["east", "west"]
    assert search(store, (-90, 0, 50)) == ["east", "orbit", "west"]


def test_every_page_is_read_even_if_the_token_expires_between_them(server, store):
    for number in range(250):
        server.add(str(number), NOON - (number + 1) * HOUR, NOON - number * HOUR)
    server.faults["search"] = [None, "expire"]
    assert search(store, hours=300) == [*map(str, reversed(range(250))), "orbit"]
    assert len(server.tokens) == 2


@pytest.mark.parametrize("step", ["token", "options", "search", "browse", "download"])
@pytest.mark.parametrize("fault", [503, 429, "expire", "page"])
def test_a_passing_fault_is_overcome(server, store, tmp_path, step, fault):
    server.faults[step] = [fault]
    assert search(store) == ["orbit"]
    assert download(store, tmp_path / "part") == DATA
    assert server.faults[step] == []


@pytest.mark.parametrize("step", ["token", "search"])
def test_a_silent_server_is_given_up(server, step):
    server.faults[step] = ["stall"] * 9
    with pytest.raises(UnavailableError, match="in time"):
        search(DataStore(server.url, KEY, SECRET, timeout_s=0.1, first_pause_s=0))


def test_a_short_wait_is_kept_and_a_long_one_is_handed_back(server, store, monkeypatch):
    def throttled(seconds):
        return 429, {"message": {"reason": "", "retryAfter": int(1000 * (time.time() + seconds))}}

    waits = []
    monkeypatch.setattr(time, "sleep", waits.append)
    server.faults["search"] = [throttled(100), throttled(7200)]
    with pytest.raises(UnavailableError, match="429") as caught:
        search(store)
    assert [*waits, caught.value.wait_s] == pytest.approx([100, 7200], abs=30)


def test_a_download_resumes_for_as_long_as_it_advances(server, store, tmp_path):
    (tmp_path / "part").write_bytes(server.products["orbit"].package.read_bytes()[:1000])
    server.faults["download"] = ["cut", 503, 503, 503, "cut", 503, 503, 503]
    assert download(store, tmp_path / "part") == DATA
    starts = [int(request["range"][6:-1]) for request in server.requests["download"]]
    assert starts[0] == 1000
    assert starts == sorted(starts)
    assert starts[-1] > 0.6 * len(DATA)


@pytest.mark.parametrize("faults", [["cut", "whole"], ["corrupt"], ["cut", "corrupt"]])
def test_a_spoilt_download_starts_again(server, store, tmp_path, faults):
    server.faults["download"] = list(faults)
    assert download(store, tmp_path / "part") == DATA


def test_a_complete_file_is_not_sent_again(server, store, tmp_path):
    assert download(store, tmp_path / "part") == download(store, tmp_path / "part")
    assert server.requests["download"][1]["range"] == f"bytes={(tmp_path / 'part').stat().st_size}-"


def test_a_wrong_checksum_is_never_passed_on(server, store, tmp_path):
    server.faults["download"] = ["corrupt"] * 2
    with pytest.raises(InputError, match="checksum"):
        download(store, tmp_path / "part")
    assert (tmp_path / "part").read_bytes() == b""


def test_with_no_checksum_the_packages_own_is_used(server, store, tmp_path):
    held = server.products["orbit"]
    held.md5 = None
    held.package.write_bytes(held.package.read_bytes().replace(DATA[:9], bytes(9)))
    with pytest.raises(InputError, match="damaged"):
        download(store, tmp_path / "part")


def test_refusals_are_explained(server, store, tmp_path):
    with pytest.raises(InputError, match="key and secret"):
        search(DataStore(server.url, KEY, "wrong"))
    with pytest.raises(InputError, match="not there"):
        store.download(L1C, "absent", tmp_path / "part")
    server.faults["download"] = [403]
    with pytest.raises(InputError, match=r"not licensed.*Accept.*within the last hour"):
        download(store, tmp_path / "part")


def test_no_secret_reaches_a_log_or_an_error(server, store, tmp_path, caplog):
    for name in ("", "eumdac", "urllib3"):
        caplog.set_level(logging.DEBUG, name or None)
    download(store, tmp_path / "part")
    server.faults["search"] = ["expire"] * 9  # the stand-in then quotes the token
    with pytest.raises(InputError) as caught:
        search(store)
    told = caplog.text + "".join(traceback.format_exception(caught.value))
    assert "/data/download" in told
    assert [secret for secret in (SECRET, *server.tokens) if secret in told] == []


@given(st.floats(-90, 90), st.floats(-180, 180), st.floats(0, 3000))
def test_the_boxes_cover_the_circle(latitude, longitude, radius):
    north, east = np.meshgrid(np.linspace(-90, 90, 181), np.linspace(-180, 180, 361))
    covered = distance_km(latitude, longitude, north, east) > radius
    for box in boxes_around(latitude, longitude, radius):
        covered |= (east >= box[0]) & (north >= box[1]) & (east <= box[2]) & (north <= box[3])
    assert covered.all()
