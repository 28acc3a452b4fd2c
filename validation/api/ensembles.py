"""Ensembles, and their runs."""

from typing import cast

from django.contrib.auth.models import User
from django.http import FileResponse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response

from collocations import storage
from core.rest import filters
from core.rest.errors import Conflict
from core.rest.fields import Files, Row, Words
from core.rest.negotiation import NETCDF, WhateverIsAccepted
from core.rest.resources import Resource
from core.rest.schema import downloads
from sondeval.statistics.analysis import SPLITS
from validation.ensembles import runs
from validation.models import Ensemble, EnsembleRun


class Splits(serializers.ListField):
    child = serializers.ChoiceField(list(SPLITS))


class EnsembleSerializer(serializers.ModelSerializer):
    splits = Splits()
    network = serializers.CharField(source="network.name", allow_null=True)

    class Meta:
        model = Ensemble
        fields = [
            "id",
            "name",
            "sites",
            "network",
            "first_day",
            "last_day",
            "rolling_days",
            "instrument",
            "platform",
            "product",
            "version",
            "sonde_type",
            "recipe",
            "daylight",
            "season",
            "decision",
            "simulated",
            "schedule",
            "worst_temperature_quality",
            "worst_humidity_quality",
            "other_product",
            "other_version",
            "splits",
            "fill",
        ]


class RunSerializer(serializers.ModelSerializer):
    findings = Words()
    files = Files("api:ensemblerun-files")

    class Meta:
        model = EnsembleRun
        fields = [
            "id",
            "ensemble",
            "reproduces",
            "scheduled_for",
            "created_at",
            "finished_at",
            "status",
            "progress",
            "stage",
            "error",
            "selection",
            "seed",
            "versions",
            "matchups",
            "launches",
            "findings",
            "drift_flags",
            "files",
        ]


class NewRunSerializer(serializers.Serializer):
    ensemble = Row(queryset=Ensemble.objects.all())
    splits = Splits(required=False, help_text="In place of the ensemble's own.")


class EnsembleFilter(filters.Filters):
    site = filters.Identifier("sites")

    class Meta:
        model = Ensemble
        fields = ["name", "product", "simulated"]


class RunFilter(filters.Filters):
    changed_since = filters.changed_since()

    class Meta:
        model = EnsembleRun
        fields = ["ensemble", "status"]


class EnsembleViewSet(Resource):
    """Saved selections of matchups. Their results are in `runs`."""

    queryset = Ensemble.objects.select_related("network").prefetch_related("sites")
    serializer_class = EnsembleSerializer
    filterset_class = EnsembleFilter


class RunViewSet(Resource):
    """An ensemble's statistics at one time, frozen."""

    queryset = EnsembleRun.objects.all()
    serializer_class = RunSerializer
    filterset_class = RunFilter

    @extend_schema(request=NewRunSerializer, responses={201: RunSerializer})
    def create(self, request: Request) -> Response:
        """Start a run now."""
        form = NewRunSerializer(data=request.data)
        form.is_valid(raise_exception=True)
        ensemble, splits = form.validated_data["ensemble"], form.validated_data.get("splits")
        run = runs.start(ensemble, cast(User, request.user), splits=splits)
        return Response(self.get_serializer(run).data, status.HTTP_201_CREATED)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def cancel(self, request: Request, pk: str) -> Response:
        """Stop a run that has not ended."""
        if not runs.cancel(self.get_object().pk):
            raise Conflict("This run has ended, or belongs to a report.")
        return Response(self.get_serializer(self.get_object()).data)

    @downloads(NETCDF)
    @action(
        detail=True, url_path="files/(?P<name>[^/]+)", content_negotiation_class=WhateverIsAccepted
    )
    def files(self, request: Request, pk: str, name: str) -> FileResponse:
        """A pairs file, or a method's result. The run's `files` lists them."""
        run = self.get_object()
        if name not in run.files:
            raise NotFound("This run has no such file.")
        return FileResponse(
            storage.open_kept("arrays", run.files[name]),
            as_attachment=True,
            filename=f"run-{run.pk}-{name}{'-simulated' * run.simulated}.nc",
            content_type=NETCDF,
        )
