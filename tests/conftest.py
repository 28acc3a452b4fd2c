import os

import pytest
from hypothesis import settings

from tests.shared_data import SHARED

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of real files."""
    if not SHARED.is_dir():
        reason = "the real files in ../shared/data are absent"
        if os.environ.get("CI"):
            pytest.fail(reason)
        pytest.skip(reason)
    return SHARED


def pytest_collection_modifyitems(items):
    """Files that start real services go first, so that no process is left with one at the end."""
    slow = (
        "test_faults",
        "test_campaign",
        "test_backup",
        "test_running",
        "test_in_browser",
        "test_serve",
    )
    items.sort(
        key=lambda item: item.path.stem not in slow or item.nodeid.startswith("tests/sondeval")
    )


pytest_plugins = ["tests.service_fixtures"]
