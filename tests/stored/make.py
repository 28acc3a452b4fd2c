"""Keep what this release stores, for later releases to open: python -m tests.stored.make NAME

It writes a data folder, its backup, and what the API says of it. All the data are simulated.
"""

import json
import os
import shutil
import sys
import tarfile
import tempfile
from datetime import timedelta
from pathlib import Path
from unittest.mock import patch

from operations.commands.common import set_up_django


def fill():
    """Rows of every model, and arrays of every kind."""
    from django.contrib.auth.models import Group, User
    from django.core.files.base import ContentFile
    from django.utils import timezone

    from collocations import intake, storage
    from collocations import models as collocations
    from core.accounts.models import Token
    from core.jobs import runner
    from core.jobs.models import Job
    from harness.made_files import sounding_file, spectrum_file
    from reports import models as reports
    from reports import tasks
    from validation import models as validation
    from validation import policies, verdicts

    def work():
        while runner.run_next():
            pass

    user = User.objects.create_user("reviewer", is_staff=True)
    user.groups.set(Group.objects.all())
    Token.objects.create(user=user, name="No key has this hash", sha256="0" * 64)
    table = b"wavenumber [cm-1],emissivity\n600,0.98\n2800,0.98\n"
    site = collocations.Site.objects.create(
        name="Sodankylä (simulated)",
        latitude=67.37,
        longitude=26.63,
        simulated=True,
        network=collocations.Network.objects.create(name="Network"),
        emissivity_sha256=storage.keep("settings", ContentFile(table)),
    )
    site.identifiers.create(code="SIMULATED")
    site.operators.add(user)
    files = {"sonde": sounding_file(), "spectrum": spectrum_file(), "empty": b""}
    for name, content in (files | {"undated": sounding_file(launch_time=None)}).items():
        intake.receive(ContentFile(content), f"simulated-{name}.csv", user)
    work()
    matchup = collocations.Matchup.objects.get()
    verdicts.record_review(matchup.verdict.assessment, user, "reject", "To keep a review.", None)
    policies.draft(validation.Policy(note="A draft."), user)
    validation.Ensemble.objects.create(name="Ensemble", simulated=True).sites.add(site)
    reports.Subscription.objects.create(user=user, site=site)
    reports.ReportSchedule.objects.create(
        name="Report", starts_at=matchup.time, simulated=True, recipients="team@example.org"
    )
    with patch("django.utils.timezone.now", return_value=matchup.time + timedelta(days=31)):
        tasks.start_due_reports.run()
    work()
    collocations.FetchedProduct.objects.create(collection="simulated", identifier="simulated")
    collocations.WatchedFile.objects.create(path=b"watched/\xff", unchanged_since=timezone.now())
    tasks.make_report.request(1, priority=Job.Priority.ROUTINE)


def main(target):
    from django.db import connection

    from operations.backup.writing import write_backup
    from operations.bootstrap import migrate
    from tests.stored.opening import everything

    target.mkdir()
    migrate()
    fill()
    with tempfile.TemporaryDirectory() as folder:
        scratch, home = Path(folder), Path(os.environ["SONDEVAL_HOME"])
        write_backup(scratch / "backup.zip", lambda *counts: None)
        with connection.cursor() as cursor:
            cursor.execute("VACUUM INTO %s", [str(scratch / "sondeval.sqlite3")])
        shutil.copytree(home / "files", scratch / "files")
        (scratch / "expected.json").write_text(json.dumps(everything()))
        with tarfile.open(target / "stored.tar.xz", "w:xz") as archive:
            for path in sorted(scratch.iterdir()):
                archive.add(
                    path, path.name, filter=lambda one: one.replace(uname="", gname="", deep=False)
                )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        os.environ |= {"SONDEVAL_HOME": name, "DATABASE_URL": "", "SONDEVAL_S3_BUCKET": ""}
        set_up_django()
        main(Path(__file__).with_name(sys.argv[1]))
