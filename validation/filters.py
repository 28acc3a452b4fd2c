"""The filters on matchups, for the list page and the API alike."""

import django_filters

from collocations.models import Matchup, Site
from validation.models import Decision


class MatchupFilter(django_filters.FilterSet):
    site = django_filters.ModelChoiceFilter(queryset=Site.objects.all(), empty_label="All")
    decision = django_filters.ChoiceFilter(
        "verdict__decision", label="Decision", choices=Decision.choices, empty_label="All"
    )

    class Meta:
        model = Matchup
        fields = ["site", "decision", "launch", "footprint", "simulated"]
