"""Fields are listed one by one: each is a promise to the programs that read it."""

from typing import Any

from rest_framework import serializers

from collocations.models import (
    Footprint,
    Granule,
    Launch,
    LaunchChange,
    Retrieval,
    Site,
    Source,
    Upload,
)
from core.rest.fields import Row, Words


class SiteSerializer(serializers.ModelSerializer):
    identifiers: serializers.Field = serializers.StringRelatedField(many=True)
    network = serializers.CharField(source="network.name", allow_null=True)
    criteria = serializers.DictField(source="criteria.settings")
    mobile = serializers.BooleanField()

    class Meta:
        model = Site
        fields = [
            "id",
            "name",
            "latitude",
            "longitude",
            "altitude_m",
            "mobile",
            "simulated",
            "retired",
            "merged_into",
            "identifiers",
            "network",
            "criteria",
            "changed_at",
        ]


class UploadSerializer(serializers.ModelSerializer):
    owner = serializers.CharField(source="owner.username", allow_null=True)
    warnings = Words()

    class Meta:
        model = Upload
        fields = [
            "id",
            "name",
            "sha256",
            "size",
            "owner",
            "created_at",
            "status",
            "format",
            "summary",
            "warnings",
            "error",
            "deleted_at",
            "changed_at",
        ]


class ReceiptSerializer(UploadSerializer):
    notice = serializers.CharField(allow_blank=True, help_text="Says if details were not used.")

    class Meta(UploadSerializer.Meta):
        fields = [*UploadSerializer.Meta.fields, "notice"]


class DetailsSerializer(serializers.ModelSerializer):
    site = Row(queryset=Site.objects.all(), required=False, allow_null=True)

    class Meta:
        model = Upload
        fields = list(Upload.DETAILS)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        Upload(**{name: attrs.get(name) for name in Upload.DETAILS}).clean()
        return attrs


class NewUploadSerializer(DetailsSerializer):
    # An empty file becomes a failed upload like any other bad one, so that there is a record.
    file = serializers.FileField(allow_empty_file=True)

    class Meta(DetailsSerializer.Meta):
        fields = ["file", *Upload.DETAILS]


class SourceSerializer(serializers.ModelSerializer):
    class Meta:
        model = Source
        fields = ["upload", "format", "in_force"]


class LaunchChangeSerializer(serializers.ModelSerializer):
    user = serializers.CharField(source="user.username")

    class Meta:
        model = LaunchChange
        fields = ["created_at", "user", "kind", "before", "after", "reason"]


class WithdrawalSerializer(serializers.Serializer):
    reason = serializers.CharField(default="", allow_blank=True, max_length=500)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if unknown := sorted(set(self.initial_data) - {*self.fields, "csrfmiddlewaretoken"}):
            hint = f"There is no such field. These are known: {', '.join(self.fields)}."
            raise serializers.ValidationError(dict.fromkeys(unknown, hint))
        return attrs


class CorrectionSerializer(WithdrawalSerializer):
    launch_time = serializers.DateTimeField(required=False)
    latitude = serializers.FloatField(required=False, min_value=-90, max_value=90)
    longitude = serializers.FloatField(required=False, min_value=-180, max_value=180)
    site = Row(queryset=Site.objects.filter(retired=False), required=False)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if super().validate(attrs).keys() == {"reason"}:
            raise serializers.ValidationError("Give a launch_time, latitude, longitude or site.")
        return attrs


class LaunchSerializer(serializers.ModelSerializer):
    site_name = serializers.CharField(source="site.name")
    changes = LaunchChangeSerializer(many=True)
    sources = SourceSerializer(many=True)
    warnings = Words()

    class Meta:
        model = Launch
        fields = [
            "id",
            "site",
            "sources",
            "launch_time",
            "nominal_time",
            "latitude",
            "longitude",
            "instrument",
            "sonde_type",
            "direction",
            "levels",
            "top_pressure_hpa",
            "warnings",
            "simulated",
            "changed_at",
            "site_name",
            "withdrawn",
            "changes",
        ]


class MissSerializer(serializers.Serializer):
    code = serializers.CharField()
    message = serializers.CharField()
    distance_km = serializers.FloatField(source="separation.distance_km", allow_null=True)
    time_offset_s = serializers.FloatField(source="separation.time_offset_s", allow_null=True)
    launch_time = serializers.DateTimeField(
        allow_null=True, help_text="A launch at this time would have had a matchup."
    )


class GranuleSerializer(serializers.ModelSerializer):
    class Meta:
        model = Granule
        fields = [
            "id",
            "upload",
            "kind",
            "instrument",
            "platform",
            "version",
            "processed",
            "start_time",
            "end_time",
            "footprints_in_file",
            "channels",
            "simulated",
            "created_at",
        ]


class FootprintSerializer(serializers.ModelSerializer):
    simulated = serializers.BooleanField(source="granule.simulated")

    class Meta:
        model = Footprint
        fields = [
            "id",
            "granule",
            "index",
            "time",
            "latitude",
            "longitude",
            "satellite_zenith_angle",
            "solar_zenith_angle",
            "land_fraction",
            "cloud_fraction",
            "degraded",
            "simulated",
        ]


class RetrievalSerializer(serializers.ModelSerializer):
    flags = Words()

    class Meta:
        model = Retrieval
        fields = [
            "id",
            "footprint",
            "granule",
            "product",
            "version",
            "in_force",
            "usable",
            "flags",
            "temperature_dofs",
            "humidity_dofs",
            "temperature_quality",
            "humidity_quality",
            "simulated",
        ]
