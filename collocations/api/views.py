from typing import cast

from django.contrib.auth.models import User
from rest_framework import status
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.reverse import reverse
from rest_framework.viewsets import ReadOnlyModelViewSet

from collocations import intake
from collocations.api import serializers
from collocations.models import Footprint, Granule, Launch, Site, Upload


class SiteViewSet(ReadOnlyModelViewSet):
    queryset = Site.objects.all()
    serializer_class = serializers.SiteSerializer
    filterset_fields = ["name"]


class UploadViewSet(ReadOnlyModelViewSet):
    queryset = Upload.objects.select_related("owner")
    serializer_class = serializers.UploadSerializer
    parser_classes = [MultiPartParser]
    filterset_fields = ["status", "sha256"]

    def create(self, request: Request) -> Response:
        """201 for a new file, 200 for one that is here already. A worker reads it afterwards."""
        form = serializers.NewUploadSerializer(data=request.data)
        form.is_valid(raise_exception=True)
        if len(request.FILES.getlist("file")) > 1:
            return Response({"file": ["Send one file a request."]}, status.HTTP_400_BAD_REQUEST)
        file = form.validated_data["file"]
        upload, is_new = intake.receive(file, file.name, cast(User, request.user))
        return Response(
            self.get_serializer(upload).data,
            status.HTTP_201_CREATED if is_new else status.HTTP_200_OK,
            headers={"Location": reverse("api:upload-detail", [upload.pk], request=request)},
        )


class LaunchViewSet(ReadOnlyModelViewSet):
    queryset = Launch.objects.all()
    serializer_class = serializers.LaunchSerializer
    filterset_fields = ["site", "upload", "simulated"]


class GranuleViewSet(ReadOnlyModelViewSet):
    queryset = Granule.objects.all()
    serializer_class = serializers.GranuleSerializer
    filterset_fields = ["upload", "platform", "simulated"]


class FootprintViewSet(ReadOnlyModelViewSet):
    queryset = Footprint.objects.select_related("granule")
    serializer_class = serializers.FootprintSerializer
    filterset_fields = ["granule"]
