"""For tests of the apps. Jobs run in the test's own process, from the same table as a worker's."""

from datetime import timedelta
from unittest.mock import patch

import pytest
from django.contrib.auth.models import Group, User
from django.core.files.base import ContentFile

from collocations import intake
from collocations.models import Matchup, Site
from core.accounts.roles import DATA_MANAGERS, OPERATORS, REVIEWERS
from core.jobs import runner
from harness.made_files import sounding_file, spectrum_file
from reports.models import Report, ReportSchedule
from reports.tasks import start_due_reports
from sondeval.simulation import sodankyla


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
    """Of the site that the made files come from."""
    user = _member("operator", OPERATORS)
    site, _ = Site.objects.get_or_create(
        name=sodankyla.STATION, latitude=sodankyla.LATITUDE, longitude=sodankyla.LONGITUDE
    )
    site.operators.add(user)
    return user


@pytest.fixture
def manager(db):
    return _member("manager", DATA_MANAGERS)


@pytest.fixture
def reviewer(db):
    return _member("reviewer", REVIEWERS, is_staff=True)


@pytest.fixture
def report(matchup, work):
    """Of the matchup's day, made and waiting to be mailed."""
    day = matchup.time.replace(hour=0, minute=0, second=0)
    ReportSchedule.objects.create(
        name="Daily", schedule="daily", starts_at=day, simulated=True, recipients="a@example.org"
    )
    with patch("django.utils.timezone.now", return_value=day + timedelta(days=1)):
        start_due_reports.run()
    work()
    return Report.objects.get()
