import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import core.jobs.schedules
import validation.models.ensemble


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("collocations", "0001_initial"),
        ("validation", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="ReportSchedule",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=200, unique=True)),
                (
                    "product",
                    models.CharField(
                        choices=validation.models.ensemble.products,
                        default="sondeval",
                        max_length=50,
                    ),
                ),
                (
                    "simulated",
                    models.BooleanField(
                        default=False, help_text="Simulated data, and no real data."
                    ),
                ),
                (
                    "schedule",
                    models.CharField(
                        default="monthly",
                        help_text="daily, weekly (Mondays), monthly, or a cron line such as 30 6 * * 1-5. In UTC.",
                        max_length=100,
                        validators=[core.jobs.schedules.validate],
                    ),
                ),
                (
                    "starts_at",
                    models.DateTimeField(
                        default=django.utils.timezone.now,
                        help_text="The first period is the one that holds this time. Past periods are made up.",
                    ),
                ),
                (
                    "delay_hours",
                    models.PositiveSmallIntegerField(
                        default=0, help_text="How long to wait, after a period, for its late data."
                    ),
                ),
                (
                    "recipients",
                    models.TextField(blank=True, help_text="Email addresses, one a line."),
                ),
                ("active", models.BooleanField(default=True)),
                (
                    "network",
                    models.ForeignKey(
                        blank=True,
                        help_text="With neither, all sites.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="collocations.network",
                    ),
                ),
                (
                    "site",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="collocations.site",
                    ),
                ),
            ],
            options={
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="Report",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("changed_at", models.DateTimeField(auto_now=True, db_index=True)),
                ("title", models.CharField(max_length=220)),
                ("start", models.DateTimeField()),
                ("end", models.DateTimeField()),
                ("simulated", models.BooleanField()),
                ("finished_at", models.DateTimeField(null=True)),
                ("error", models.TextField(blank=True)),
                ("findings", models.JSONField(default=list)),
                ("files", models.JSONField(default=dict)),
                (
                    "run",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, to="validation.ensemblerun"
                    ),
                ),
                (
                    "schedule",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reports",
                        to="reports.reportschedule",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Subscription",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("told_until", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "site",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="subscriptions",
                        to="collocations.site",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="subscriptions",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Mail",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("recipient", models.EmailField(max_length=254)),
                ("subject", models.TextField()),
                ("body", models.TextField()),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("due_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("sent_at", models.DateTimeField(db_index=True, null=True)),
                ("attempts", models.PositiveIntegerField(default=0)),
                ("error", models.TextField(blank=True)),
                (
                    "report",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="mails",
                        to="reports.report",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "mail",
                "constraints": [
                    models.UniqueConstraint(fields=("report", "recipient"), name="mailed_once")
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="report",
            constraint=models.UniqueConstraint(fields=("schedule", "start"), name="report_once"),
        ),
        migrations.AddConstraint(
            model_name="subscription",
            constraint=models.UniqueConstraint(fields=("user", "site"), name="subscribed_once"),
        ),
    ]
