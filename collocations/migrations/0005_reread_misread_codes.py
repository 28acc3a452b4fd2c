"""Release 1 misread sonde types in TEMP and BUFR, and flags of retrievals. The files tell."""

from django.db import migrations
from django.db.models import Q

REPROCESSING = 20


def request_rereading(apps, schema_editor):
    upload, job = apps.get_model("collocations", "Upload"), apps.get_model("jobs", "Job")
    affected = Q()
    for name in ("WMO TEMP", "WMO BUFR", "IASI L2", "MUSICA"):
        affected |= Q(format__contains=name)
    database = schema_editor.connection.alias
    stored = upload.objects.using(database).filter(affected, status="done", deleted_at=None)
    job.objects.using(database).bulk_create(
        [
            job(kind="reread_upload", arguments=[pk], priority=REPROCESSING)
            for pk in stored.values_list("pk", flat=True)
        ],
        batch_size=1000,
    )


class Migration(migrations.Migration):
    dependencies = [("collocations", "0004_corrections"), ("jobs", "0001_initial")]

    operations = [migrations.RunPython(request_rereading, migrations.RunPython.noop)]
