"""For tests of the apps. Jobs run in the test's own process, from the same table as a worker's."""

import pytest
from django.contrib.auth.models import Group, User
from django.core.files.base import ContentFile

from accounts.roles import OPERATORS, REVIEWERS
from collocations import intake
from collocations.models import Matchup
from jobs import runner
from tests.made_files import sounding_file, spectrum_file


@pytest.fixture
def work(db):
    """Runs jobs until none is due."""

    def run_all():
        while runner.run_next():
            pass

    return run_all


@pytest.fixture
def send(work):
    """Uploads bytes, lets all the work run, and returns the upload."""

    def receive(content, name="file.csv", **details):
        upload, _ = intake.receive(ContentFile(content), name, details=details)
        work()
        upload.refresh_from_db()
        return upload

    return receive


@pytest.fixture
def matchup(send):
    """A simulated matchup that the machine accepts."""
    send(spectrum_file(), "spectrum.csv")
    send(sounding_file(), "sounding.csv")
    return Matchup.objects.get()


def _member(name, group=None, **details):
    user = User.objects.create_user(name, **details)
    user.groups.set(Group.objects.filter(name=group))
    return user


@pytest.fixture
def reader(db):
    return _member("reader")


@pytest.fixture
def operator(db):
    return _member("operator", OPERATORS)


@pytest.fixture
def reviewer(db):
    return _member("reviewer", REVIEWERS, is_staff=True)
