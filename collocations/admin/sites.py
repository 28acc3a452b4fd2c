import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl

from django import forms
from django.contrib import admin
from django.contrib.admin.options import IncorrectLookupParameters
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import render

from collocations import merging, sites, storage
from collocations.models import Network, Recipe, Site, SiteIdentifier
from collocations.widgets import LongSelect
from sondeval import Emissivity, InputError
from sondeval.radiance.surface import SURFACES

_MOST_MERGED = 20


class ActiveSiteFilter(admin.SimpleListFilter):
    """A menu, since a network has too many sites for a list of links."""

    title = parameter_name = "site"
    template = "collocations/site_filter.html"
    lookup = "site"

    def lookups(self, request: Any, model_admin: Any) -> list[Any]:
        return list(sites.with_launches().values_list("pk", "name"))

    def queryset(self, request: Any, queryset: Any) -> Any:
        chosen = [one for one in ",".join(request.GET.getlist("site")).split(",") if one]
        if not all(one.isdecimal() and len(one) < 19 for one in chosen):
            raise IncorrectLookupParameters(chosen)
        return queryset.filter(**{f"{self.lookup}__in": chosen}) if chosen else queryset

    def choices(self, changelist: Any) -> Iterator[Any]:
        menu = LongSelect(choices=[("", "All"), *self.lookup_choices])
        others = parse_qsl(changelist.get_query_string(remove=["site"])[1:])
        yield {"select": menu.render("site", self.value(), {"id": "site-filter"}), "others": others}


class SiteForm(forms.ModelForm):
    skipped_recipes = forms.MultipleChoiceField(
        choices=Recipe.choices, widget=forms.CheckboxSelectMultiple, required=False
    )
    surface = forms.ChoiceField(
        choices=[("", "land or sea, by footprint"), *zip(SURFACES, SURFACES, strict=True)],
        required=False,
    )
    emissivity = forms.FileField(required=False, help_text="A table; it overrides the surface.")
    coefficients = forms.FileField(required=False, help_text="From sondeval train.")
    forget_files = forms.BooleanField(required=False, label="Forget the site's own files")

    def clean_emissivity(self) -> UploadedFile | None:
        if table := self.cleaned_data["emissivity"]:
            with tempfile.NamedTemporaryFile() as copy:
                copy.writelines(table.chunks())
                copy.flush()
                try:
                    Emissivity.load(Path(copy.name))
                except InputError as error:
                    named = InputError(error.cause, table.name, error.line)
                    raise forms.ValidationError(str(named)) from error
        return table

    def save(self, commit: bool = True) -> Any:
        for name in ("emissivity", "coefficients"):
            if file := self.cleaned_data[name]:
                setattr(self.instance, f"{name}_sha256", storage.keep("settings", file))
            elif self.cleaned_data["forget_files"]:
                setattr(self.instance, f"{name}_sha256", "")
        return super().save(commit)


class IdentifierInline(admin.TabularInline):
    model = SiteIdentifier
    extra = 1


@admin.register(Site)
class SiteAdmin(admin.ModelAdmin):
    form = SiteForm
    inlines = [IdentifierInline]
    list_display = ["name", "network", "latitude", "longitude", "preset", "retired"]
    list_filter = ["network", "simulated", "retired"]
    list_select_related = ["network"]
    search_fields = ["name", "identifiers__code"]
    filter_horizontal = ["operators"]
    actions = ["merge", "retire"]
    readonly_fields = ["setup"]
    fieldsets = [
        (
            None,
            {
                "fields": [
                    "name",
                    "network",
                    "latitude",
                    "longitude",
                    "altitude_m",
                    "simulated",
                    "retired",
                    "operators",
                ]
            },
        ),
        ("Matchups", {"fields": ["preset", "criteria_changes", "skipped_recipes"]}),
        (
            "Forward model",
            {"fields": ["surface", "emissivity", "coefficients", "forget_files", "setup"]},
        ),
    ]

    @admin.action(description="Merge the selected sites into one", permissions=["change"])
    def merge(self, request: Any, chosen: QuerySet[Site]) -> HttpResponse | None:
        selected, errors = list(chosen[: _MOST_MERGED + 1]), []
        if not 2 <= len(selected) <= _MOST_MERGED:
            self.message_user(request, f"Select from 2 to {_MOST_MERGED} sites to merge.", "error")
            return None
        if into := next((one for one in selected if str(one.pk) == request.POST.get("into")), None):
            try:
                with transaction.atomic():
                    for site in (one for one in selected if one != into):
                        merging.merge(site, into, request.user)
                        self.log_change(request, site, f"Merged into {into}.")
            except ValidationError as error:
                errors = error.messages
            else:
                self.message_user(request, f"Merged into {into}.")
                return None
        context = {"title": "Merge sites", "chosen": selected, "errors": errors}
        return render(
            request, "collocations/merge.html", self.admin_site.each_context(request) | context
        )

    @admin.action(description="Retire the selected sites", permissions=["change"])
    def retire(self, request: Any, chosen: QuerySet[Site]) -> None:
        for site in chosen:
            self.log_change(request, site, "Retired.")
        self.message_user(request, f"Sites retired: {chosen.update(retired=True)}.")

    def get_fieldsets(self, request: Any, obj: Site | None = None) -> Any:
        """Someone who may only look is shown no file inputs."""
        if obj is None or self.has_change_permission(request, obj):
            return self.fieldsets
        return [*self.fieldsets[:2], ("Forward model", {"fields": ["setup"]})]


@admin.register(Network)
class NetworkAdmin(admin.ModelAdmin):
    list_display = ["name", "preset", "criteria_changes"]
