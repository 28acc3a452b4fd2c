"""Give stored assessments the cause that their reasons name."""

from collections import defaultdict
from typing import Any

from django.db import migrations, models
from django.db.models import OuterRef, Subquery

from sondeval.adequacy.result import cause_of

_BATCH = 5000


def name_causes(apps: Any, schema_editor: Any) -> None:
    assessments = apps.get_model("validation", "Assessment").objects
    rows = (
        assessments.exclude(decision="accept")
        .order_by("pk")
        .values_list("pk", "decision", "reasons")
    )
    last = 0
    while batch := list(rows.filter(pk__gt=last)[:_BATCH]):
        found = defaultdict(list)
        for pk, decision, reasons in batch:
            found[str(cause_of(decision, (reason["code"] for reason in reasons)))].append(pk)
        for cause, ids in found.items():
            assessments.filter(pk__in=ids).update(cause=cause)
        last = batch[-1][0]
    verdicts = apps.get_model("validation", "Verdict").objects.filter(
        decision__in=["reject", "inconclusive"]
    )
    verdicts.update(cause=Subquery(assessments.filter(pk=OuterRef("assessment")).values("cause")))
    verdicts.filter(cause="").update(cause="unexplained")


class Migration(migrations.Migration):
    dependencies = [
        ("collocations", "0003_element_set"),
        ("validation", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="assessment",
            name="cause",
            field=models.CharField(
                blank=True,
                choices=[
                    ("reference", "The reference"),
                    ("cloud", "Cloud"),
                    ("unexplained", "Unexplained"),
                    ("coverage", "Incomplete sounding"),
                    ("spectrum", "Unusable spectrum"),
                    ("model_range", "Outside the model's range"),
                ],
                max_length=12,
            ),
        ),
        migrations.AddField(
            model_name="verdict",
            name="cause",
            field=models.CharField(
                blank=True,
                choices=[
                    ("reference", "The reference"),
                    ("cloud", "Cloud"),
                    ("unexplained", "Unexplained"),
                    ("coverage", "Incomplete sounding"),
                    ("spectrum", "Unusable spectrum"),
                    ("model_range", "Outside the model's range"),
                ],
                max_length=12,
            ),
        ),
        migrations.AddIndex(
            model_name="verdict",
            index=models.Index(fields=["cause", "matchup"], name="verdicts_by_cause"),
        ),
        migrations.RunPython(name_causes, migrations.RunPython.noop),
    ]
