import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import core.jobs.schedules
import validation.models.ensemble
import validation.models.policy


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("collocations", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Ensemble",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=200, unique=True)),
                ("first_day", models.DateField(blank=True, null=True)),
                ("last_day", models.DateField(blank=True, null=True)),
                (
                    "rolling_days",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="So many days back from each run, in place of fixed days.",
                        null=True,
                    ),
                ),
                (
                    "platform",
                    models.CharField(
                        blank=True,
                        help_text="Such as Metop-B.",
                        max_length=200,
                        verbose_name="satellite",
                    ),
                ),
                (
                    "product",
                    models.CharField(
                        choices=validation.models.ensemble.products,
                        default="sondeval",
                        max_length=50,
                    ),
                ),
                (
                    "version",
                    models.CharField(
                        blank=True, help_text="Empty: the latest processed.", max_length=100
                    ),
                ),
                (
                    "sonde_type",
                    models.CharField(blank=True, help_text="Such as RS41.", max_length=40),
                ),
                (
                    "recipe",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("best_estimate", "best estimate"),
                            ("in_situ", "corrected in situ"),
                            ("vomel", "corrected after Vömel"),
                            ("as_measured", "as measured"),
                            ("model", "model alone"),
                        ],
                        help_text="Empty: each footprint's best sonde.",
                        max_length=20,
                    ),
                ),
                (
                    "daylight",
                    models.CharField(
                        blank=True, choices=[("day", "day"), ("night", "night")], max_length=5
                    ),
                ),
                (
                    "season",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("DJF", "December to February"),
                            ("MAM", "March to May"),
                            ("JJA", "June to August"),
                            ("SON", "September to November"),
                        ],
                        max_length=3,
                    ),
                ),
                (
                    "decision",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("accept", "Accept"),
                            ("reject", "Reject"),
                            ("inconclusive", "Inconclusive"),
                            ("not_tested", "Not tested"),
                        ],
                        max_length=12,
                    ),
                ),
                (
                    "simulated",
                    models.BooleanField(
                        default=False, help_text="Simulated matchups, and no real ones."
                    ),
                ),
                (
                    "schedule",
                    models.CharField(
                        blank=True,
                        help_text="daily, weekly (Mondays), monthly, or a cron line such as 30 6 * * 1-5. In UTC.",
                        max_length=100,
                        validators=[core.jobs.schedules.validate],
                    ),
                ),
                (
                    "created_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                (
                    "network",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="collocations.network",
                    ),
                ),
                ("sites", models.ManyToManyField(blank=True, to="collocations.site")),
            ],
            options={
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="Policy",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("version", models.PositiveIntegerField(editable=False, unique=True)),
                ("settings", models.JSONField(default=validation.models.policy.default_settings)),
                ("note", models.TextField(help_text="Why this version is needed.")),
                ("adopted_at", models.DateTimeField(editable=False, null=True)),
                (
                    "adopted_by",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "author",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "policies",
            },
        ),
        migrations.CreateModel(
            name="Assessment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                (
                    "decision",
                    models.CharField(
                        choices=[
                            ("accept", "Accept"),
                            ("reject", "Reject"),
                            ("inconclusive", "Inconclusive"),
                        ],
                        max_length=12,
                        verbose_name="machine's decision",
                    ),
                ),
                ("reasons", models.JSONField()),
                ("warnings", models.JSONField()),
                ("temperature_ratio", models.FloatField(null=True)),
                ("humidity_ratio", models.FloatField(null=True)),
                ("threshold", models.FloatField()),
                (
                    "skin_temperature_k",
                    models.FloatField(null=True, verbose_name="fitted skin (K)"),
                ),
                (
                    "diagnostics",
                    models.JSONField(default=dict, help_text="The rest of the test's summary."),
                ),
                (
                    "margin",
                    models.FloatField(
                        help_text="Small where the decision is borderline.", null=True
                    ),
                ),
                ("channels_used", models.PositiveIntegerField()),
                ("bands", models.JSONField()),
                ("simulated", models.BooleanField()),
                ("sounding_sha256", models.CharField(max_length=64)),
                ("spectrum_sha256", models.CharField(max_length=64)),
                ("coefficients_sha256", models.CharField(max_length=64)),
                (
                    "setup",
                    models.CharField(
                        blank=True, help_text="The site's own choices.", max_length=200
                    ),
                ),
                ("program_version", models.CharField(max_length=40)),
                ("evidence_sha256", models.CharField(max_length=64)),
                (
                    "matchup",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="assessments",
                        to="collocations.matchup",
                    ),
                ),
                (
                    "policy",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="assessments",
                        to="validation.policy",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Review",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                (
                    "decision",
                    models.CharField(
                        choices=[
                            ("accept", "Accept"),
                            ("reject", "Reject"),
                            ("inconclusive", "Inconclusive"),
                        ],
                        max_length=12,
                    ),
                ),
                ("reason", models.TextField(blank=True)),
                (
                    "assessment",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reviews",
                        to="validation.assessment",
                    ),
                ),
                (
                    "reviewer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Verdict",
            fields=[
                (
                    "matchup",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        serialize=False,
                        to="collocations.matchup",
                    ),
                ),
                (
                    "decision",
                    models.CharField(
                        choices=[
                            ("accept", "Accept"),
                            ("reject", "Reject"),
                            ("inconclusive", "Inconclusive"),
                            ("not_tested", "Not tested"),
                        ],
                        max_length=12,
                        verbose_name="decision in force",
                    ),
                ),
                (
                    "best",
                    models.BooleanField(
                        default=False, help_text="Among its footprint's references."
                    ),
                ),
                (
                    "decided_at",
                    models.DateTimeField(
                        db_index=True, help_text="When the decision last changed."
                    ),
                ),
                (
                    "assessment",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="validation.assessment",
                    ),
                ),
                (
                    "review",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="validation.review",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="EnsembleRun",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("changed_at", models.DateTimeField(auto_now=True, db_index=True)),
                ("scheduled_for", models.DateTimeField(null=True)),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("finished_at", models.DateTimeField(null=True)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("running", "Running"),
                            ("done", "Done"),
                            ("cancelled", "Cancelled"),
                            ("failed", "Failed"),
                        ],
                        default="pending",
                        max_length=10,
                    ),
                ),
                ("progress", models.FloatField(default=0)),
                ("stage", models.CharField(blank=True, max_length=100)),
                ("error", models.TextField(blank=True)),
                ("selection", models.JSONField()),
                ("seed", models.PositiveIntegerField(default=0)),
                ("members_sha256", models.CharField(blank=True, max_length=64)),
                ("versions", models.JSONField(default=dict)),
                ("matchups", models.PositiveIntegerField(default=0)),
                ("launches", models.PositiveIntegerField(default=0)),
                ("findings", models.JSONField(default=list)),
                ("drift_flags", models.JSONField(default=list)),
                ("files", models.JSONField(default=dict)),
                (
                    "ensemble",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="runs",
                        to="validation.ensemble",
                    ),
                ),
                (
                    "reproduces",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reproductions",
                        to="validation.ensemblerun",
                    ),
                ),
                (
                    "requested_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "run",
                "constraints": [
                    models.UniqueConstraint(
                        fields=("ensemble", "scheduled_for"), name="scheduled_run_once"
                    )
                ],
            },
        ),
        migrations.AddIndex(
            model_name="assessment",
            index=models.Index(fields=["margin", "id"], name="borderline_first"),
        ),
        migrations.AddConstraint(
            model_name="assessment",
            constraint=models.UniqueConstraint(
                fields=(
                    "matchup",
                    "policy",
                    "sounding_sha256",
                    "spectrum_sha256",
                    "coefficients_sha256",
                    "setup",
                ),
                name="assessment_once",
            ),
        ),
        migrations.AddIndex(
            model_name="verdict",
            index=models.Index(fields=["decision", "matchup"], name="verdicts_by_decision"),
        ),
    ]
