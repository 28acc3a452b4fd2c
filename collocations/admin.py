from django.contrib import admin

from accounts.admin import ReadOnlyAdmin
from collocations.models import Footprint, Granule, Launch, Site, Upload


@admin.register(Site)
class SiteAdmin(admin.ModelAdmin):
    list_display = ["name", "latitude", "longitude", "radius_km", "window_minutes"]
    search_fields = ["name"]


@admin.register(Upload)
class UploadAdmin(ReadOnlyAdmin):
    list_display = ["name", "status", "format", "summary", "owner", "created_at", "error"]
    list_filter = ["status", "format"]
    list_select_related = ["owner"]
    search_fields = ["name", "sha256"]


@admin.register(Launch)
class LaunchAdmin(ReadOnlyAdmin):
    list_display = ["launch_time", "site", "instrument", "top_pressure_hpa", "simulated"]
    list_filter = ["simulated", ("site", admin.RelatedOnlyFieldListFilter)]


@admin.register(Granule)
class GranuleAdmin(ReadOnlyAdmin):
    list_display = ["start_time", "platform", "footprints_in_file", "channels", "simulated"]
    list_filter = ["platform", "simulated"]


@admin.register(Footprint)
class FootprintAdmin(ReadOnlyAdmin):
    list_display = ["time", "latitude", "longitude", "satellite_zenith_angle", "granule", "index"]
