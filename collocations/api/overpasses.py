"""Overpasses are worked out when they are asked for, so they have no rows and no identifiers."""

from collections.abc import Iterable
from typing import Any

import django_filters
from django.db.models import QuerySet
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.viewsets import GenericViewSet

from collocations import sites
from collocations.models import Site
from collocations.planning import Timetable
from core.rest import filters
from core.rest.fields import Words
from core.rest.negotiation import TABLE_RENDERERS
from core.rest.paging import ByIdentifier
from core.rest.resources import table_response
from core.rest.tables import Kind, Table
from sondeval import Overpass, overpass_warnings

_COLUMNS: dict[str, Kind] = {
    "site": "integer",
    "site_name": "text",
    "platform": "text",
    "instrument": "text",
    "time": "time",
    "satellite_zenith_angle": "number",
    "solar_zenith_angle": "number",
    "launch_time": "time",
    "second_launch_time": "time",
    "rank": "integer",
    "likely_error_s": "number",
    "simulated": "integer",
}


class OverpassSerializer(serializers.Serializer):
    site = serializers.IntegerField(allow_null=True)
    site_name = serializers.CharField(allow_blank=True)
    platform = serializers.CharField()
    instrument = serializers.CharField()
    time = serializers.DateTimeField()
    satellite_zenith_angle = serializers.FloatField()
    solar_zenith_angle = serializers.FloatField()
    launch_time = serializers.DateTimeField()
    launch_times = serializers.ListField(child=serializers.DateTimeField())
    rank = serializers.IntegerField(help_text="1 is the site's pass nearest the zenith.")
    elements_age_days = serializers.FloatField()
    likely_error_s = serializers.FloatField()
    simulated = serializers.BooleanField()
    warnings = Words()


class OverpassFilter(filters.Filters):
    site = filters.Identifier("pk", help_text="By default, every site that has launches.")
    network = django_filters.CharFilter("network__name")
    latitude = filters.Number(method="_later", min_value=-90, max_value=90, help_text="Of a ship.")
    longitude = filters.Number(method="_later", min_value=-180, max_value=180)
    start = filters.Time(method="_later", help_text="By default, now.")
    days = filters.Number(method="_later", min_value=0.01, max_value=31, help_text="By default, 7.")
    two_launches = filters.Flag(method="_later", help_text="60 and 5 minutes before each pass.")

    def _later(self, rows: QuerySet, name: str, value: object) -> QuerySet:
        """These choose no sites: the view reads them."""
        return rows


class _BySite(ByIdentifier):
    page_size, max_page_size = 10, 100


class OverpassViewSet(GenericViewSet):
    """The satellites' passes, and when to launch for each. A page holds `page_size` sites."""

    queryset = Site.objects.select_related("network").exclude(latitude=None)
    http_method_names = ["get", "head"]
    serializer_class = OverpassSerializer
    filterset_class = OverpassFilter
    pagination_class = _BySite
    renderer_classes = TABLE_RENDERERS

    @extend_schema(responses=OverpassSerializer(many=True))
    def list(self, request: Request) -> Any:
        chosen = self.filter_queryset(self.get_queryset())
        asked = _asked(request)
        if not asked["site"] and not asked["network"]:
            chosen = chosen & sites.with_launches()
        timetable = Timetable(
            asked["start"] or timezone.now(),
            asked["days"] or 7,
            two_launches=bool(asked["two_launches"]),
        )
        point = [Site(latitude=asked["latitude"], longitude=asked["longitude"])]
        is_point = asked["latitude"] is not None
        if request.accepted_renderer.format != "json":
            places = point if is_point else chosen.order_by("id")
            batches = ([_cells(site, one) for one in timetable.of(site)] for site in places)
            return table_response(request, Table("overpasses", _COLUMNS, batches), "overpasses")
        if is_point:
            return Response({"next": None, "previous": None, "results": _rows(point, timetable)})
        return self.get_paginated_response(_rows(self.paginate_queryset(chosen) or [], timetable))


def _asked(request: Request) -> dict[str, Any]:
    form = OverpassFilter(request.query_params, Site.objects.none()).form
    form.full_clean()
    asked = form.cleaned_data
    if (asked["latitude"] is None) != (asked["longitude"] is None):
        raise ValidationError({"latitude": "Give both latitude and longitude, or neither."})
    if asked["latitude"] is not None and (asked["site"] or asked["network"]):
        raise ValidationError({"latitude": "Give either a position or sites."})
    if asked["start"] and not 1957 <= asked["start"].year < 2200:
        raise ValidationError({"start": "Give a year from 1957 to 2199."})
    return asked


def _rows(places: Iterable[Site], timetable: Timetable) -> list[dict[str, Any]]:
    return [
        {"site": site.pk, "site_name": site.name, **one.summary()}
        | {"warnings": overpass_warnings([one])}
        for site in places
        for one in timetable.of(site)
    ]


def _cells(site: Site, one: Overpass) -> list[Any]:
    values = vars(one) | {
        "site": site.pk,
        "site_name": site.name,
        "launch_time": one.launch_time,
        "second_launch_time": one.launch_times[1] if len(one.launch_times) > 1 else None,
        "likely_error_s": round(one.likely_error_s),
    }
    return [values[name] for name in _COLUMNS]
