"""Fields are listed one by one: each is a promise to the programs that read it."""

from rest_framework import serializers

from collocations.models import Footprint, Granule, Launch, Site, Upload


class SiteSerializer(serializers.ModelSerializer):
    class Meta:
        model = Site
        fields = [
            "id",
            "name",
            "latitude",
            "longitude",
            "altitude_m",
            "radius_km",
            "window_minutes",
        ]


class UploadSerializer(serializers.ModelSerializer):
    owner = serializers.CharField(source="owner.username", allow_null=True)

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
        ]


class NewUploadSerializer(serializers.Serializer):
    # An empty file becomes a failed upload like any other bad one, so that there is a record.
    file = serializers.FileField(allow_empty_file=True)


class LaunchSerializer(serializers.ModelSerializer):
    class Meta:
        model = Launch
        fields = [
            "id",
            "site",
            "upload",
            "launch_time",
            "latitude",
            "longitude",
            "instrument",
            "levels",
            "top_pressure_hpa",
            "warnings",
            "simulated",
        ]


class GranuleSerializer(serializers.ModelSerializer):
    class Meta:
        model = Granule
        fields = [
            "id",
            "upload",
            "platform",
            "start_time",
            "end_time",
            "footprints_in_file",
            "channels",
            "simulated",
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
