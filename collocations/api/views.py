from collections.abc import Callable
from typing import Any, cast

from django.contrib.auth.models import User
from django.db.models import Prefetch
from django.http import FileResponse
from drf_spectacular.utils import extend_schema
from rest_framework import status
from rest_framework.decorators import action
from rest_framework.exceptions import NotFound, PermissionDenied, ValidationError
from rest_framework.parsers import JSONParser, MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.reverse import reverse

from collocations import corrections, intake, matching, ownership, storage
from collocations.api import filters, serializers
from collocations.models import Footprint, Granule, Launch, LaunchChange, Retrieval, Site, Upload
from core.rest.errors import Conflict
from core.rest.negotiation import WhateverIsAccepted
from core.rest.resources import Resource
from core.rest.schema import downloads

_BYTES = "application/octet-stream"


class SiteViewSet(Resource):
    """Where sondes are launched."""

    queryset = Site.objects.select_related("network").prefetch_related("identifiers")
    serializer_class = serializers.SiteSerializer
    filterset_class = filters.SiteFilter


class UploadViewSet(Resource):
    """Files as they came, and what became of each."""

    queryset = Upload.objects.select_related("owner")
    serializer_class = serializers.UploadSerializer
    parser_classes = [MultiPartParser]
    filterset_class = filters.UploadFilter

    @extend_schema(
        request=serializers.NewUploadSerializer,
        responses={200: serializers.ReceiptSerializer, 201: serializers.ReceiptSerializer},
    )
    def create(self, request: Request) -> Response:
        """201 for a new file, 200 for one that is here already. A worker reads it afterwards."""
        form = serializers.NewUploadSerializer(data=request.data)
        form.is_valid(raise_exception=True)
        if len(request.FILES.getlist("file")) > 1:
            raise ValidationError({"file": "Send one file a request."})
        file = form.validated_data.pop("file")
        upload, is_new = intake.receive(
            file, file.name, cast(User, request.user), form.validated_data
        )
        notice = "" if is_new else corrections.unused_details(upload, form.validated_data)
        return Response(
            {**self.get_serializer(upload).data, "notice": notice},
            status.HTTP_201_CREATED if is_new else status.HTTP_200_OK,
            headers={"Location": reverse("api:upload-detail", [upload.pk], request=request)},
        )

    @extend_schema(request=serializers.DetailsSerializer)
    @action(detail=True, methods=["post"], parser_classes=[JSONParser, MultiPartParser])
    def details(self, request: Request, pk: str) -> Response:
        """Supply the time or position that the file lacks, or none, and have it read again."""
        upload, form = self.get_object(), serializers.DetailsSerializer(data=request.data)
        if not ownership.may_change(request.user, upload):
            raise PermissionDenied("This upload is someone else's.")
        form.is_valid(raise_exception=True)
        if not upload.takes_details:
            raise Conflict("This upload lacks nothing.")
        intake.supply(upload, form.validated_data)
        return Response(self.get_serializer(upload).data)

    @downloads(_BYTES)
    @action(detail=True, content_negotiation_class=WhateverIsAccepted)
    def file(self, request: Request, pk: str) -> FileResponse:
        """The bytes that were sent."""
        if (upload := self.get_object()).deleted_at:
            raise NotFound("The file was deleted once its footprints were kept.")
        content = storage.open_kept("uploads", upload.sha256)
        return FileResponse(content, as_attachment=True, filename=upload.name, content_type=_BYTES)


class LaunchViewSet(Resource):
    """One sonde's flight, or a model's profile."""

    queryset = Launch.objects.select_related("site").prefetch_related(
        "sources", Prefetch("changes", LaunchChange.objects.select_related("user"))
    )
    needs = "collocations.add_upload"
    serializer_class = serializers.LaunchSerializer
    filterset_class = filters.LaunchFilter

    @extend_schema(responses=serializers.MissSerializer)
    @action(detail=True)
    def collocation(self, request: Request, pk: str) -> Response:
        """Why the launch has no matchup, with the nearest miss; or ``matched``."""
        return Response(serializers.MissSerializer(matching.why_no_matchup(self.get_object())).data)

    @extend_schema(request=serializers.CorrectionSerializer)
    @action(detail=True, methods=["post"])
    def correct(self, request: Request, pk: str) -> Response:
        """Change the time, position or site, and have the launch matched again."""
        return self._change(corrections.correct, serializers.CorrectionSerializer)

    @extend_schema(request=serializers.WithdrawalSerializer)
    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: str) -> Response:
        """The launch and its matchups are kept, but count nowhere."""
        return self._change(corrections.withdraw, serializers.WithdrawalSerializer)

    @extend_schema(request=serializers.WithdrawalSerializer)
    @action(detail=True, methods=["post"])
    def restore(self, request: Request, pk: str) -> Response:
        """Undo a withdrawal."""
        return self._change(corrections.restore, serializers.WithdrawalSerializer)

    def _change(self, change: Callable[..., None], serializer: Any) -> Response:
        launch, user = self.get_object(), cast(User, self.request.user)
        if not ownership.may_correct(user, launch):
            raise PermissionDenied(f"You are not an operator of {launch.site}.")
        form = serializer(data=self.request.data)
        form.is_valid(raise_exception=True)
        change(launch, user, **form.validated_data)
        return Response(self.get_serializer(self.get_object()).data)


class GranuleViewSet(Resource):
    """The sounders' files."""

    queryset = Granule.objects.all()
    serializer_class = serializers.GranuleSerializer
    filterset_class = filters.GranuleFilter


class FootprintViewSet(Resource):
    """The footprints that were kept because they are near a site."""

    queryset = Footprint.objects.select_related("granule")
    serializer_class = serializers.FootprintSerializer
    filterset_class = filters.FootprintFilter
    columns = {name: name for name in serializer_class.Meta.fields} | {
        "simulated": "granule__simulated"
    }


class RetrievalViewSet(Resource):
    """Each product's profile for a footprint; its numbers are in a matchup's profiles."""

    queryset = Retrieval.objects.all()
    serializer_class = serializers.RetrievalSerializer
    filterset_class = filters.RetrievalFilter
