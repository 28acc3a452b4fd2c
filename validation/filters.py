"""The filters on matchups, for the list page and the API alike."""

import django_filters
from django.db.models import QuerySet

from collocations.models import Matchup, Recipe
from collocations.models.granule import SOUNDERS
from core.rest import filters
from validation.models import DECISIONS_IN_FORCE, Cause


class MatchupFilter(filters.WithdrawableFilters):
    decision = django_filters.ChoiceFilter(
        "verdict__decision", label="Decision", choices=DECISIONS_IN_FORCE, empty_label="All"
    )
    cause = django_filters.ChoiceFilter(
        "verdict__cause", label="Cause", choices=Cause.choices, empty_label="All"
    )
    recipe = django_filters.ChoiceFilter(choices=Recipe.choices, empty_label="All")
    best = filters.Flag("verdict__best", help_text="The best reference of its footprint.")
    instrument = django_filters.ChoiceFilter(label="Sounder", choices=SOUNDERS, empty_label="All")
    satellite = django_filters.CharFilter("platform", "iexact", help_text="Such as Metop-B.")
    since, until = filters.since("time"), filters.until("time")
    changed_since = filters.changed_since()
    max_distance_km = filters.Number("distance_km", "lte")
    max_time_offset_s = filters.Number(method="_close_in_time", help_text="Before or after.")
    network, sonde_type = filters.Network(), filters.SondeType("launch__sonde_type")

    class Meta:
        model = Matchup
        fields = ["site", "launch", "footprint", "simulated"]

    def _close_in_time(self, rows: QuerySet, name: str, seconds: float) -> QuerySet:
        return rows.filter(time_offset_s__range=(-seconds, seconds))
