"""Filters that several resources share. One that is unknown is an error, never ignored."""

import math
from datetime import UTC, datetime
from typing import Any

import django_filters
from django import forms
from django.contrib.admin.utils import get_fields_from_path, lookup_spawns_duplicates
from django.db import models
from django.db.models import F, Q, QuerySet
from django.db.models.functions import Cos, Power, Radians, Sin
from django_filters.fields import IsoDateTimeField
from django_filters.rest_framework import DjangoFilterBackend
from drf_spectacular.utils import extend_schema_field
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request

from sondeval.geometry import EARTH_RADIUS_KM
from sondeval.profiles import sonde_types

_ALWAYS_KNOWN = {"cursor", "page_size", "format"}
_MOST_VALUES = 500
_ONCE = "This takes one value, and was given several."


class Strict(DjangoFilterBackend):
    def filter_queryset(self, request: Request, queryset: QuerySet, view: Any) -> QuerySet:
        """Filters are for lists: a row keeps its address whatever they leave out."""
        asked = request.query_params
        if repeated := sorted(name for name in _ALWAYS_KNOWN if len(set(asked.getlist(name))) > 1):
            raise ValidationError(dict.fromkeys(repeated, _ONCE))
        if view.detail:
            return queryset
        filterset = self.get_filterset_class(view, queryset)
        known = sorted(filterset.base_filters if filterset else ())
        if unknown := set(request.query_params) - _ALWAYS_KNOWN - set(known):
            hint = f"There is no such filter. These are known: {', '.join(known) or 'none'}."
            raise ValidationError(dict.fromkeys(sorted(unknown), hint))
        return super().filter_queryset(request, queryset, view)


@extend_schema_field({"type": "integer", "minimum": 1, "maximum": 2**63 - 1})
class Identifier(django_filters.Filter):
    """Of a row that need not exist."""

    field_class = forms.IntegerField

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, min_value=1, max_value=2**63 - 1, **options)


@extend_schema_field({"type": "number"})
class Number(django_filters.Filter):
    field_class = forms.FloatField

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **{"min_value": 0} | options)


class _FlagField(forms.TypedChoiceField):
    def __init__(self, **options: Any) -> None:
        choices = [(word, word) for word in ("true", "false", "1", "0")]
        meaning: dict[str, Any] = {"coerce": ("true", "1").__contains__, "empty_value": None}
        super().__init__(choices=choices, **options | meaning)

    def to_python(self, value: Any) -> Any:
        return super().to_python(value and value.lower())


@extend_schema_field(bool)
class Flag(django_filters.Filter):
    """Django's own would take a misspelt value for no filter."""

    field_class = _FlagField


class _TimeField(IsoDateTimeField):
    def to_python(self, value: Any) -> datetime | None:
        try:
            return (time := super().to_python(value)) and time.astimezone(UTC)
        except OverflowError as error:
            raise forms.ValidationError("This time is out of range.") from error


class Time(django_filters.IsoDateTimeFilter):
    field_class = _TimeField


def changed_since(field: str = "changed_at") -> Time:
    return Time(field, "gte", help_text="Made or changed at or after this time.")


def since(field: str) -> Time:
    return Time(field, "gte", help_text="At or after this time; UTC unless it says otherwise.")


def until(field: str) -> Time:
    return Time(field, "lt", help_text="Before this time.")


class _NumbersField(forms.CharField):
    def __init__(self, limits: dict[str, tuple[float, float]], **options: Any) -> None:
        super().__init__(**options)
        self._limits = limits

    def to_python(self, value: Any) -> Any:
        if not value:
            return None
        parts = [forms.FloatField().clean(part) for part in value.split(",")]
        if len(parts) != len(self._limits):
            raise forms.ValidationError(f"Give {','.join(self._limits)}.")
        for number, (name, (low, high)) in zip(parts, self._limits.items(), strict=True):
            if not low <= number <= high:
                raise forms.ValidationError(f"{name} must be from {low} to {high}.")
        return parts


@extend_schema_field(str)
class _Numbers(django_filters.Filter):
    field_class = _NumbersField


def _takes_several(one: django_filters.Filter) -> bool:
    """Those that ask for a row, a name or a choice, and not for a limit or a yes or no."""
    kinds = (Identifier, django_filters.CharFilter, django_filters.ChoiceFilter)
    return isinstance(one, kinds) and not one.method and one.lookup_expr in ("exact", "iexact")


class _AnyOfField(forms.Field):
    """Repeats and comma lists of another field's values. It cleans to a list."""

    def __init__(self, single: forms.Field, given: list[str]) -> None:
        super().__init__(required=False, label=single.label, widget=single.widget)
        self._single, self._given = single, given

    def clean(self, value: Any) -> list[Any]:
        parts = [part.strip() for one in self._given for part in one.split(",")]
        if isinstance(self._single, forms.CharField):
            parts += self._given  # a name may hold a comma
        if len(distinct := set(filter(None, parts))) > _MOST_VALUES:
            raise forms.ValidationError(f"Give {_MOST_VALUES} values at most.")
        if not distinct and any(one.strip() for one in self._given):
            raise forms.ValidationError("Give a value between the commas.")
        return [self._single.clean(part) for part in sorted(distinct)]


class _RepeatedField(forms.Field):
    def clean(self, value: Any) -> None:
        raise forms.ValidationError(_ONCE)


class Filters(django_filters.FilterSet):
    """A filter that is given several values keeps the rows that have any of them, or refuses."""

    FILTER_DEFAULTS = django_filters.FilterSet.FILTER_DEFAULTS | {
        models.BooleanField: {"filter_class": Flag},
        models.ForeignKey: {"filter_class": Identifier},
        models.OneToOneField: {"filter_class": Identifier},
    }

    def get_form_class(self) -> type[forms.Form]:
        form = super().get_form_class()
        for name, one in self.filters.items():
            given, field = self.data.getlist(name), form.base_fields[name]
            if _takes_several(one):
                form.base_fields[name] = _AnyOfField(field, given)
            elif len(set(given)) > 1:
                form.base_fields[name] = _RepeatedField(label=field.label, widget=field.widget)
        return form

    def filter_queryset(self, queryset: QuerySet) -> QuerySet:
        for name, value in self.form.cleaned_data.items():
            if not _takes_several(one := self.filters[name]):
                queryset = one.filter(queryset, value)
            elif value:
                queryset = queryset.filter(_any_of(one, value, queryset.model))
                if lookup_spawns_duplicates(queryset.model._meta, one.field_name):
                    queryset = queryset.distinct()
        return queryset


class Network(django_filters.CharFilter):
    """By name. ``field_name`` is the way to the row's site."""

    def __init__(self, field_name: str = "site") -> None:
        super().__init__(field_name, label="Network", help_text="Its name.")


class SondeType(django_filters.CharFilter):
    def __init__(self, field_name: str) -> None:
        super().__init__(field_name, label="Sonde", help_text="Such as RS41.")


def _any_of(one: django_filters.Filter, values: list[Any], model: Any) -> Q:
    """Networks and sonde types become plain values, whose share of rows the database knows."""
    if isinstance(one, Network):
        sites: Any = get_fields_from_path(model, one.field_name)[-1].related_model
        values = list(sites.objects.filter(network__name__in=values).values_list("pk", flat=True))
    elif isinstance(one, SondeType):
        spelt = {name.lower(): name for name in sonde_types.NAMES}
        values = [spelt.get(value.lower(), value) for value in values]
    if one.lookup_expr == "exact":
        return Q(**{f"{one.field_name}__in": values})
    lookup = f"{one.field_name}__{one.lookup_expr}"
    return Q(*((lookup, value) for value in values), _connector=Q.OR)


_NORTH, _EAST = (-90, 90), (-180, 180)


class PlaceFilters(Filters):
    """For a model with a latitude and a longitude."""

    bbox = _Numbers(
        limits={"west": _EAST, "south": _NORTH, "east": _EAST, "north": _NORTH},
        method="_in_box",
        help_text="west,south,east,north in degrees. It crosses the date line if west > east.",
    )
    near = _Numbers(
        limits={"latitude": _NORTH, "longitude": _EAST, "radius_km": (0, 20_100)},
        method="_in_circle",
        help_text="latitude,longitude,radius_km",
    )

    def _in_box(self, rows: QuerySet, name: str, box: list[float]) -> QuerySet:
        west, south, east, north = box
        if south > north:
            raise ValidationError({name: "South is above north: give west,south,east,north."})
        eastward, westward = Q(longitude__gte=west), Q(longitude__lte=east)
        across = eastward & westward if west <= east else eastward | westward
        return rows.filter(across, latitude__range=(south, north))

    def _in_circle(self, rows: QuerySet, name: str, circle: list[float]) -> QuerySet:
        """By the haversine, inside a bounding box that an index can serve."""
        north, east, radius = circle
        angle = min(radius / EARTH_RADIUS_KM, math.pi)
        height, west_to_east = math.degrees(angle) + 1e-9, [-180.0, 180.0]
        if abs(north) + height < 90:
            width = math.degrees(math.asin(math.sin(angle) / math.cos(math.radians(north)))) + 1e-9
            west_to_east = [(east + side * width + 180) % 360 - 180 for side in (-1, 1)]
        box = [west_to_east[0], north - height, west_to_east[1], north + height]
        along = Power(Sin(Radians(F("latitude") - north) / 2), 2)
        across = Power(Sin(Radians(F("longitude") - east) / 2), 2) * Cos(Radians("latitude"))
        rows = self._in_box(rows, name, box)
        return rows.alias(haversine=along + across * math.cos(math.radians(north))).filter(
            haversine__lte=math.sin(angle / 2) ** 2 + 1e-18
        )


class WithdrawableFilters(PlaceFilters):
    withdrawn = Flag(help_text="Unless asked for, they come only with changed_since.")

    def filter_queryset(self, queryset: QuerySet) -> QuerySet:
        """Whoever keeps a copy up to date must learn of withdrawals."""
        asked = self.form.cleaned_data
        if asked.get("withdrawn") is None and not asked.get("changed_since"):
            asked["withdrawn"] = False
        return super().filter_queryset(queryset)
