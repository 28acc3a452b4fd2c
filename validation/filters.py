"""The filters on matchups, for the list page and the API alike."""

import django_filters
from django.db.models import QuerySet

from collocations.models import Matchup, Recipe, Site
from validation.models import DECISIONS_IN_FORCE


class MatchupFilter(django_filters.FilterSet):
    site = django_filters.ModelChoiceFilter(queryset=Site.objects.all(), empty_label="All")
    decision = django_filters.ChoiceFilter(
        "verdict__decision", label="Decision", choices=DECISIONS_IN_FORCE, empty_label="All"
    )
    recipe = django_filters.ChoiceFilter(choices=Recipe.choices, empty_label="All")
    best = django_filters.BooleanFilter("verdict__best")

    class Meta:
        model = Matchup
        fields = ["site", "decision", "launch", "footprint", "simulated", "withdrawn"]

    def filter_queryset(self, queryset: QuerySet[Matchup]) -> QuerySet[Matchup]:
        """Withdrawn matchups are listed only on request."""
        self.form.cleaned_data["withdrawn"] = bool(self.form.cleaned_data.get("withdrawn"))
        return super().filter_queryset(queryset)
