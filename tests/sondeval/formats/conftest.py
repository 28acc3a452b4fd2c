from functools import cache

import pytest

from sondeval import read_soundings
from sondeval.formats.known import Known
from tests.sondeval.made_soundings import LAUNCH, SOUNDING_FILES


@pytest.fixture(scope="session")
def made():
    """The bytes of a made file, by its name."""
    return cache(lambda name: SOUNDING_FILES[name][0]())


@pytest.fixture
def read_one(saved):
    """The only sounding in some text or bytes. The user knows the made flight's date."""

    def read(content, known=None):
        (sounding,) = read_soundings(saved(content), known or Known(date=LAUNCH.date()))
        return sounding

    return read
