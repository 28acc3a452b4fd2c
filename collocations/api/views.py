from typing import cast

from django.contrib.auth.models import User
from rest_framework import status
from rest_framework.decorators import action
from rest_framework.parsers import JSONParser, MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.reverse import reverse
from rest_framework.viewsets import ReadOnlyModelViewSet

from collocations import intake, matching
from collocations.api import serializers
from collocations.models import Footprint, Granule, Launch, Retrieval, Site, Upload


class SiteViewSet(ReadOnlyModelViewSet):
    queryset = Site.objects.select_related("network").prefetch_related("identifiers")
    serializer_class = serializers.SiteSerializer
    filterset_fields = ["name"]


class UploadViewSet(ReadOnlyModelViewSet):
    queryset = Upload.objects.select_related("owner")
    serializer_class = serializers.UploadSerializer
    parser_classes = [MultiPartParser, JSONParser]
    filterset_fields = ["status", "sha256"]

    def create(self, request: Request) -> Response:
        """201 for a new file, 200 for one that is here already. A worker reads it afterwards."""
        form = serializers.NewUploadSerializer(data=request.data)
        form.is_valid(raise_exception=True)
        if len(request.FILES.getlist("file")) > 1:
            return Response({"file": ["Send one file a request."]}, status.HTTP_400_BAD_REQUEST)
        file = form.validated_data.pop("file")
        upload, is_new = intake.receive(
            file, file.name, cast(User, request.user), form.validated_data
        )
        return Response(
            self.get_serializer(upload).data,
            status.HTTP_201_CREATED if is_new else status.HTTP_200_OK,
            headers={"Location": reverse("api:upload-detail", [upload.pk], request=request)},
        )

    @action(detail=True, methods=["post"])
    def details(self, request: Request, pk: str) -> Response:
        """Supply the time or position that the file lacks, and have it read again."""
        upload, form = self.get_object(), serializers.DetailsSerializer(data=request.data)
        form.is_valid(raise_exception=True)
        if not upload.takes_details:
            return Response({"detail": "This upload lacks nothing."}, status.HTTP_409_CONFLICT)
        intake.supply(upload, form.validated_data)
        return Response(self.get_serializer(upload).data)


class LaunchViewSet(ReadOnlyModelViewSet):
    queryset = Launch.objects.prefetch_related("sources")
    serializer_class = serializers.LaunchSerializer
    filterset_fields = ["site", "sonde_type", "simulated"]

    @action(detail=True)
    def collocation(self, request: Request, pk: str) -> Response:
        """Why the launch has no matchup, with the nearest miss; or ``matched``."""
        miss = matching.why_no_matchup(self.get_object())
        apart = {
            name: getattr(miss.separation, name, None) for name in ("distance_km", "time_offset_s")
        }
        return Response({"code": miss.code, "message": miss.message, **apart})


class GranuleViewSet(ReadOnlyModelViewSet):
    queryset = Granule.objects.all()
    serializer_class = serializers.GranuleSerializer
    filterset_fields = ["upload", "platform", "simulated"]


class FootprintViewSet(ReadOnlyModelViewSet):
    queryset = Footprint.objects.select_related("granule")
    serializer_class = serializers.FootprintSerializer
    filterset_fields = ["granule"]


class RetrievalViewSet(ReadOnlyModelViewSet):
    queryset = Retrieval.objects.all()
    serializer_class = serializers.RetrievalSerializer
    filterset_fields = ["footprint", "product", "version", "in_force", "usable"]
