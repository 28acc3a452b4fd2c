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


#: These start first, so that no process is left alone with one at the end.
SLOW_FILES = (
    "deployment/test_faults.py",
    "reports/test_campaign.py",
    "config/test_backup.py",
    "config/test_serve.py",
    "rest/test_running.py",
    "reports/test_in_browser.py",
    "adequacy/test_real_flights.py",
    "cli/test_train.py",
)


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: not item.path.as_posix().endswith(SLOW_FILES))


pytest_plugins = ["tests.service_fixtures"]
