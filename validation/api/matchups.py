"""Matchups, and the decisions on them."""

from collections.abc import Sequence
from typing import Any, cast

from django.contrib.auth.models import User
from django.http import FileResponse, HttpResponseBase
from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import fields, status
from rest_framework.decorators import action
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response

from collocations import storage
from collocations.models import Matchup
from core.rest import filters
from core.rest.errors import Conflict
from core.rest.fields import Words
from core.rest.negotiation import NETCDF, TABLE_RENDERERS, WhateverIsAccepted
from core.rest.resources import Resource, table_response
from core.rest.schema import downloads
from validation import exports, verdicts
from validation.api import serializers
from validation.filters import MatchupFilter
from validation.models import Assessment, Policy, Review


def _columns(name: str, numbers: Sequence[str], **others: Any) -> Any:
    lists = {one: fields.ListField(child=fields.FloatField(allow_null=True)) for one in numbers}
    return extend_schema(responses=inline_serializer(name, others | lists))


class MatchupViewSet(Resource):
    """A reference profile and a footprint, with the decision in force."""

    queryset = Matchup.objects.select_related(
        "site",
        "launch",
        "verdict__assessment",
        "verdict__review__reviewer",
        "verdict__review__assessment",
    )
    serializer_class = serializers.MatchupSerializer
    filterset_class = MatchupFilter
    columns = exports.MATCHUP_COLUMNS

    @_columns("Profiles", exports.PROFILE_COLUMNS, source=Words())
    @action(detail=True, renderer_classes=TABLE_RENDERERS)
    def profiles(self, request: Request, pk: str) -> HttpResponseBase:
        """A row for each level of the reference, and of each retrieval."""
        matchup = self.get_object()
        name = f"matchup-{matchup.pk}-profiles{'-simulated' * matchup.simulated}"
        return table_response(request, exports.profiles(matchup), name)

    @_columns("Residuals", exports.RESIDUAL_COLUMNS)
    @action(detail=True, renderer_classes=TABLE_RENDERERS)
    def residuals(self, request: Request, pk: str) -> HttpResponseBase:
        """A row for each channel used. Radiances are in mW m⁻² sr⁻¹ cm."""
        matchup = self.get_object()
        assessment = Assessment.objects.filter(verdict__matchup=matchup).first()
        if not (table := assessment and exports.residuals(assessment)):
            raise NotFound("No radiances have been calculated for this matchup.")
        name = f"matchup-{matchup.pk}-residuals{'-simulated' * matchup.simulated}"
        return table_response(request, table, name)


class PolicyViewSet(Resource):
    """The versions of the test's settings. The one adopted last is in force."""

    queryset = Policy.objects.all()
    serializer_class = serializers.PolicySerializer


class AssessmentFilter(filters.Filters):
    site = filters.Identifier("matchup__site")
    network = filters.Network("matchup__site")
    sonde_type = filters.SondeType("matchup__launch__sonde_type")
    changed_since = filters.changed_since("created_at")

    class Meta:
        model = Assessment
        fields = ["matchup", "policy", "decision", "cause", "simulated"]


class AssessmentViewSet(Resource):
    """The machine's decisions, with those that were replaced and those under draft policies."""

    queryset = Assessment.objects.all()
    serializer_class = serializers.AssessmentSerializer
    filterset_class = AssessmentFilter

    @downloads(NETCDF)
    @action(detail=True, content_negotiation_class=WhateverIsAccepted)
    def evidence(self, request: Request, pk: str) -> FileResponse:
        """The numbers behind the figures, as CF netCDF."""
        assessment = self.get_object()
        return FileResponse(
            storage.open_kept("arrays", assessment.evidence_sha256),
            as_attachment=True,
            filename=f"assessment-{assessment.pk}{'-simulated' * assessment.simulated}.nc",
            content_type=NETCDF,
        )


class ReviewFilter(filters.Filters):
    site = filters.Identifier("assessment__matchup__site")
    network = filters.Network("assessment__matchup__site")
    sonde_type = filters.SondeType("assessment__matchup__launch__sonde_type")
    changed_since = filters.changed_since("created_at")

    class Meta:
        model = Review
        fields = ["assessment", "decision"]


class ReviewViewSet(Resource):
    """People's decisions."""

    queryset = Review.objects.select_related("reviewer", "assessment")
    serializer_class = serializers.ReviewSerializer
    filterset_class = ReviewFilter

    @extend_schema(
        request=serializers.NewReviewSerializer, responses={201: serializers.ReviewSerializer}
    )
    def create(self, request: Request) -> Response:
        """409 if the matchup has a newer assessment, or a review other than `seen_review`."""
        form = serializers.NewReviewSerializer(data=request.data)
        form.is_valid(raise_exception=True)
        try:
            review = verdicts.record_review(
                reviewer=cast(User, request.user), **form.validated_data
            )
        except verdicts.StaleReview as error:
            raise Conflict(str(error)) from error
        return Response(self.get_serializer(review).data, status.HTTP_201_CREATED)
