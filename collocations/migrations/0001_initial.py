import django.core.validators
import django.db.models.deletion
import django.db.models.functions.text
from django.conf import settings
from django.db import migrations, models

import collocations.models.site


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Granule",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[("spectra", "Spectra"), ("retrievals", "Retrievals")],
                        max_length=12,
                    ),
                ),
                ("platform", models.CharField(blank=True, max_length=200)),
                ("version", models.CharField(blank=True, max_length=100)),
                ("processed", models.DateTimeField(null=True)),
                ("start_time", models.DateTimeField(db_index=True)),
                ("end_time", models.DateTimeField(db_index=True)),
                ("footprints_in_file", models.PositiveIntegerField()),
                ("channels", models.PositiveIntegerField()),
                (
                    "rebuilt",
                    models.BooleanField(
                        default=False, help_text="From principal-component scores."
                    ),
                ),
                ("simulated", models.BooleanField(default=False)),
                ("views_sha256", models.CharField(max_length=64)),
                ("created_at", models.DateTimeField(auto_now_add=True)),
            ],
        ),
        migrations.CreateModel(
            name="Network",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=200)),
                (
                    "preset",
                    models.CharField(
                        blank=True, choices=collocations.models.site._presets, max_length=50
                    ),
                ),
                (
                    "criteria_changes",
                    models.JSONField(
                        blank=True,
                        default=dict,
                        help_text='Such as {"radius_km": 25, "window_minutes": 30}.',
                    ),
                ),
            ],
            options={
                "ordering": ["name"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="WatchedFile",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("path", models.BinaryField(unique=True)),
                (
                    "stamp",
                    models.CharField(help_text="Its size and time of change.", max_length=80),
                ),
                ("unchanged_since", models.DateTimeField()),
                ("taken", models.BooleanField(default=False)),
            ],
        ),
        migrations.CreateModel(
            name="Footprint",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "index",
                    models.PositiveIntegerField(
                        help_text="Its place in that file, counted from 0."
                    ),
                ),
                ("time", models.DateTimeField(db_index=True)),
                ("latitude", models.FloatField()),
                ("longitude", models.FloatField()),
                ("satellite_zenith_angle", models.FloatField(null=True)),
                ("solar_zenith_angle", models.FloatField(null=True)),
                ("land_fraction", models.FloatField(null=True)),
                ("cloud_fraction", models.FloatField(null=True)),
                ("degraded", models.BooleanField(default=False)),
                ("spectrum_sha256", models.CharField(blank=True, max_length=64)),
                (
                    "granule",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="footprints",
                        to="collocations.granule",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Site",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("changed_at", models.DateTimeField(auto_now=True, db_index=True)),
                ("name", models.CharField(max_length=200)),
                (
                    "preset",
                    models.CharField(
                        blank=True, choices=collocations.models.site._presets, max_length=50
                    ),
                ),
                (
                    "criteria_changes",
                    models.JSONField(
                        blank=True,
                        default=dict,
                        help_text='Such as {"radius_km": 25, "window_minutes": 30}.',
                    ),
                ),
                (
                    "latitude",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(-90),
                            django.core.validators.MaxValueValidator(90),
                        ],
                    ),
                ),
                (
                    "longitude",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(-180),
                            django.core.validators.MaxValueValidator(180),
                        ],
                    ),
                ),
                (
                    "altitude_m",
                    models.FloatField(blank=True, null=True, verbose_name="altitude (m)"),
                ),
                (
                    "simulated",
                    models.BooleanField(
                        default=False, help_text="No real launch joins such a site."
                    ),
                ),
                ("skipped_recipes", models.JSONField(blank=True, default=list)),
                ("surface", models.CharField(blank=True, max_length=20)),
                ("emissivity_sha256", models.CharField(blank=True, editable=False, max_length=64)),
                (
                    "coefficients_sha256",
                    models.CharField(blank=True, editable=False, max_length=64),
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
                (
                    "operators",
                    models.ManyToManyField(
                        blank=True, related_name="sites", to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
            options={
                "ordering": ["name"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Launch",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("changed_at", models.DateTimeField(auto_now=True, db_index=True)),
                ("launch_time", models.DateTimeField(db_index=True)),
                ("nominal_time", models.BooleanField(help_text="Only the synoptic hour is known.")),
                ("latitude", models.FloatField()),
                ("longitude", models.FloatField()),
                ("instrument", models.CharField(blank=True, max_length=200)),
                ("sonde_type", models.CharField(blank=True, max_length=40)),
                ("direction", models.CharField(max_length=10)),
                ("levels", models.PositiveIntegerField()),
                ("top_pressure_hpa", models.FloatField(verbose_name="top (hPa)")),
                ("warnings", models.JSONField(default=list)),
                ("simulated", models.BooleanField(default=False)),
                ("sounding_sha256", models.CharField(max_length=64)),
                ("reach_km", models.FloatField()),
                ("earliest", models.DateTimeField()),
                ("latest", models.DateTimeField(db_index=True)),
                (
                    "searched_at",
                    models.DateTimeField(null=True, verbose_name="Data Store searched"),
                ),
                (
                    "site",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="launches",
                        to="collocations.site",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "launches",
            },
        ),
        migrations.CreateModel(
            name="SiteIdentifier",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.CharField(max_length=40, unique=True)),
                (
                    "site",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="identifiers",
                        to="collocations.site",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Upload",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("changed_at", models.DateTimeField(auto_now=True, db_index=True)),
                ("name", models.CharField(max_length=255)),
                ("sha256", models.CharField(max_length=64, unique=True, verbose_name="SHA-256")),
                ("size", models.BigIntegerField(verbose_name="size (bytes)")),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("done", "Done"),
                            ("needs_details", "Needs details"),
                            ("failed", "Failed"),
                            ("refused", "Refused"),
                        ],
                        default="pending",
                        max_length=20,
                    ),
                ),
                ("format", models.CharField(blank=True, max_length=100)),
                ("summary", models.TextField(blank=True)),
                ("warnings", models.JSONField(default=list)),
                ("error", models.TextField(blank=True)),
                (
                    "deleted_at",
                    models.DateTimeField(help_text="When retention removed the bytes.", null=True),
                ),
                (
                    "launch_time",
                    models.DateTimeField(blank=True, null=True, verbose_name="launch time (UTC)"),
                ),
                ("date", models.DateField(blank=True, null=True, verbose_name="date (UTC)")),
                (
                    "latitude",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(-90),
                            django.core.validators.MaxValueValidator(90),
                        ],
                    ),
                ),
                (
                    "longitude",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(-180),
                            django.core.validators.MaxValueValidator(180),
                        ],
                    ),
                ),
                (
                    "owner",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to=settings.AUTH_USER_MODEL,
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
                "permissions": [("upload_anywhere", "Can upload for every site")],
            },
        ),
        migrations.CreateModel(
            name="Source",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "key",
                    models.CharField(
                        help_text="Which of the file's soundings it is.", max_length=60
                    ),
                ),
                ("format", models.CharField(max_length=100)),
                ("levels", models.PositiveIntegerField()),
                ("in_force", models.BooleanField(default=False)),
                ("sounding_sha256", models.CharField(max_length=64)),
                (
                    "launch",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="sources",
                        to="collocations.launch",
                    ),
                ),
                (
                    "upload",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="sources",
                        to="collocations.upload",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="ModelGrid",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("start_time", models.DateTimeField(db_index=True)),
                ("end_time", models.DateTimeField(db_index=True)),
                ("south", models.FloatField()),
                ("north", models.FloatField()),
                (
                    "upload",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, to="collocations.upload"
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="granule",
            name="upload",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT, to="collocations.upload"
            ),
        ),
        migrations.CreateModel(
            name="FetchedProduct",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("collection", models.CharField(max_length=100)),
                ("identifier", models.CharField(max_length=255, unique=True)),
                (
                    "upload",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="collocations.upload",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Retrieval",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("product", models.CharField(max_length=50)),
                ("version", models.CharField(blank=True, max_length=100)),
                (
                    "in_force",
                    models.BooleanField(
                        help_text="It is the latest of its product for the footprint."
                    ),
                ),
                ("usable", models.BooleanField()),
                ("flags", models.JSONField(default=list)),
                ("temperature_dofs", models.FloatField(null=True)),
                ("humidity_dofs", models.FloatField(null=True)),
                ("simulated", models.BooleanField()),
                (
                    "inputs",
                    models.CharField(help_text="The hashes of what it came from.", max_length=300),
                ),
                ("profile_sha256", models.CharField(blank=True, max_length=64)),
                (
                    "footprint",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="retrievals",
                        to="collocations.footprint",
                    ),
                ),
                (
                    "granule",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="retrievals",
                        to="collocations.granule",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        fields=("footprint", "product", "version", "inputs"), name="retrieval_once"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Sighting",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("index", models.PositiveIntegerField()),
                ("spectrum_sha256", models.CharField(blank=True, max_length=64)),
                (
                    "footprint",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="sightings",
                        to="collocations.footprint",
                    ),
                ),
                (
                    "granule",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="sightings",
                        to="collocations.granule",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("granule", "index"), name="sighting_once")
                ],
            },
        ),
        migrations.CreateModel(
            name="Matchup",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("changed_at", models.DateTimeField(auto_now=True, db_index=True)),
                (
                    "recipe",
                    models.CharField(
                        choices=[
                            ("best_estimate", "best estimate"),
                            ("in_situ", "corrected in situ"),
                            ("vomel", "corrected after Vömel"),
                            ("as_measured", "as measured"),
                            ("model", "model alone"),
                        ],
                        max_length=20,
                    ),
                ),
                ("time", models.DateTimeField(db_index=True, verbose_name="overpass")),
                ("latitude", models.FloatField()),
                ("longitude", models.FloatField()),
                (
                    "platform",
                    models.CharField(blank=True, max_length=200, verbose_name="satellite"),
                ),
                ("distance_km", models.FloatField(db_index=True, verbose_name="distance (km)")),
                (
                    "time_offset_s",
                    models.FloatField(db_index=True, verbose_name="overpass minus sonde (s)"),
                ),
                ("simulated", models.BooleanField(default=False)),
                (
                    "withdrawn",
                    models.BooleanField(
                        default=False, help_text="The criteria or the recipe no longer apply."
                    ),
                ),
                ("sounding_sha256", models.CharField(max_length=64)),
                ("spectrum_sha256", models.CharField(blank=True, max_length=64)),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                (
                    "footprint",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="matchups",
                        to="collocations.footprint",
                    ),
                ),
                (
                    "launch",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="matchups",
                        to="collocations.launch",
                    ),
                ),
                (
                    "site",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="matchups",
                        to="collocations.site",
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(fields=["site", "time"], name="matchups_of_site"),
                    models.Index(fields=["latitude", "longitude"], name="matchups_by_place"),
                    models.Index(
                        django.db.models.functions.text.Upper("platform"),
                        models.F("id"),
                        name="matchups_by_satellite",
                    ),
                    models.Index(
                        models.F("id"),
                        models.F("time"),
                        models.F("changed_at"),
                        models.F("latitude"),
                        models.F("longitude"),
                        models.F("distance_km"),
                        models.F("time_offset_s"),
                        models.F("withdrawn"),
                        models.F("simulated"),
                        models.F("platform"),
                        name="matchups_in_order",
                    ),
                ],
                "constraints": [
                    models.UniqueConstraint(
                        fields=("launch", "footprint", "recipe"), name="matchup_once"
                    )
                ],
            },
        ),
        migrations.AddIndex(
            model_name="launch",
            index=models.Index(fields=["site", "launch_time"], name="launches_of_site"),
        ),
        migrations.AddConstraint(
            model_name="source",
            constraint=models.UniqueConstraint(fields=("upload", "key"), name="source_once"),
        ),
    ]
