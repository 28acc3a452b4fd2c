from typing import cast

from django import forms
from django.contrib import admin
from django.contrib.auth.models import User
from django.db.models import QuerySet
from django.http import HttpRequest

from sondeval.statistics.analysis import SPLITS
from sondeval.text import counted
from validation.ensembles import runs
from validation.models import Ensemble


class EnsembleForm(forms.ModelForm):
    splits = forms.MultipleChoiceField(
        label="Split by",
        choices=SPLITS,
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text="Every result is also given for each class, with its yield.",
    )


@admin.register(Ensemble)
class EnsembleAdmin(admin.ModelAdmin):
    form = EnsembleForm
    list_display = ["__str__", "product", "schedule"]
    autocomplete_fields = ["sites"]
    actions = ["run_now"]
    fieldsets = [
        (None, {"fields": ["name", "schedule", "simulated"]}),
        (
            "Where and when",
            {
                "fields": [
                    "sites",
                    "network",
                    ("first_day", "last_day"),
                    "rolling_days",
                    "season",
                    "daylight",
                ]
            },
        ),
        (
            "The sounder",
            {
                "fields": [
                    "instrument",
                    "platform",
                    "product",
                    "version",
                    "worst_temperature_quality",
                    "worst_humidity_quality",
                ]
            },
        ),
        ("Compare it with", {"fields": ["other_product", "other_version"]}),
        ("References", {"fields": ["sonde_type", "recipe", "decision", "fill"]}),
        ("Results", {"fields": ["splits"]}),
    ]

    def has_run_permission(self, request: HttpRequest) -> bool:
        return request.user.has_perm("validation.add_ensemblerun")

    @admin.action(description="Run now", permissions=["run"])
    def run_now(self, request: HttpRequest, ensembles: QuerySet[Ensemble]) -> None:
        started = [runs.start(ensemble, cast(User, request.user)) for ensemble in ensembles]
        self.message_user(request, f"Started {counted(len(started), 'run')}.")
