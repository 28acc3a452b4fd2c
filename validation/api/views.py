from django.db.models import QuerySet
from django.http import FileResponse
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.viewsets import ReadOnlyModelViewSet

from collocations import storage
from validation.api import serializers
from validation.evidence import matchups_with_verdicts
from validation.filters import MatchupFilter
from validation.models import Assessment, Policy, Review


class MatchupViewSet(ReadOnlyModelViewSet):
    queryset = matchups_with_verdicts().select_related(
        "verdict__review__reviewer", "verdict__review__assessment"
    )
    serializer_class = serializers.MatchupSerializer
    filterset_class = MatchupFilter

    def filter_queryset(self, queryset: QuerySet) -> QuerySet:
        """A withdrawn matchup leaves the list, but keeps its address."""
        return queryset if self.detail else super().filter_queryset(queryset)


class PolicyViewSet(ReadOnlyModelViewSet):
    queryset = Policy.objects.all()
    serializer_class = serializers.PolicySerializer


class AssessmentViewSet(ReadOnlyModelViewSet):
    queryset = Assessment.objects.all()
    serializer_class = serializers.AssessmentSerializer
    filterset_fields = ["matchup", "policy", "decision", "simulated"]

    @action(detail=True)
    def evidence(self, request: Request, pk: str) -> FileResponse:
        """The numbers behind the figures, as CF netCDF."""
        assessment = self.get_object()
        return FileResponse(
            storage.open_kept("arrays", assessment.evidence_sha256),
            as_attachment=True,
            filename=f"assessment-{assessment.pk}{'-simulated' * assessment.simulated}.nc",
            content_type="application/x-netcdf",
        )


class ReviewViewSet(ReadOnlyModelViewSet):
    queryset = Review.objects.select_related("reviewer", "assessment")
    serializer_class = serializers.ReviewSerializer
    filterset_fields = ["assessment", "decision"]
