import os
from collections import Counter

import pytest
from hypothesis import settings

from tests.shared_data import SHARED

ABSENT = "they need the real files in ../shared/data, which are absent"

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of real files."""
    if not SHARED.is_dir():
        if os.environ.get("CI"):
            pytest.fail(ABSENT)
        pytest.skip(ABSENT)
    return SHARED


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    """Files that start processes go early, so that no core is left alone with one at the end.

    A quick file leads, so that there is progress to see at once.
    """
    slow = {item.path for item in items if item.get_closest_marker("slow")}

    def turn(item):
        is_long = item.path in slow or item.path.parent.name in ("operations", "stored")
        return 0 if item.path.parent.name == "tables" else 1 if is_long else 2

    items.sort(key=turn)


def pytest_terminal_summary(terminalreporter):
    reports = terminalreporter.stats.get("skipped", [])
    reasons = Counter(report.longrepr[2].removeprefix("Skipped: ") for report in reports)
    # A test with a case for each row of a manifest has no cases without it.
    for reason in [one for one in reasons if one.startswith("got empty parameter set")]:
        reasons[ABSENT] += reasons.pop(reason)
    if reasons:
        terminalreporter.write_line(
            "; ".join(f"Skipped {count} tests: {reason}" for reason, count in reasons.items())
        )


pytest_plugins = ["tests.service_fixtures"]
