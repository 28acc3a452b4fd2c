from django.contrib import admin
from django.db.models import Model
from django.http import HttpRequest

from collocations.admin.sites import ActiveSiteFilter
from collocations.models import (
    ElementSet,
    FetchedProduct,
    Footprint,
    Granule,
    Launch,
    Retrieval,
    Upload,
)
from core.admin import ReadOnlyAdmin


@admin.register(Upload)
class UploadAdmin(ReadOnlyAdmin):
    list_display = ["name", "status", "format", "summary", "owner", "created_at", "error"]
    list_filter = ["status", "format"]
    list_select_related = ["owner"]
    search_fields = ["name", "sha256"]


@admin.register(Launch)
class LaunchAdmin(ReadOnlyAdmin):
    list_display = [
        "launch_time",
        "site",
        "instrument",
        "top_pressure_hpa",
        "simulated",
        "withdrawn",
    ]
    list_filter = ["simulated", "withdrawn", "sonde_type", ActiveSiteFilter]


@admin.register(Granule)
class GranuleAdmin(ReadOnlyAdmin):
    list_display = ["start_time", "platform", "kind", "version", "footprints_in_file", "simulated"]
    list_filter = ["instrument", "platform", "kind", "simulated"]


@admin.register(Footprint)
class FootprintAdmin(ReadOnlyAdmin):
    list_display = ["time", "latitude", "longitude", "satellite_zenith_angle", "granule", "index"]


@admin.register(Retrieval)
class RetrievalAdmin(ReadOnlyAdmin):
    list_display = ["__str__", "footprint", "in_force", "usable", "humidity_dofs"]
    list_filter = ["product", "in_force", "usable"]


@admin.register(FetchedProduct)
class FetchedProductAdmin(ReadOnlyAdmin):
    list_display = ["identifier", "collection", "upload"]
    list_select_related = ["upload"]


@admin.register(ElementSet)
class ElementSetAdmin(ReadOnlyAdmin):
    list_display = ["platform", "epoch", "simulated"]
    list_filter = ["platform", "simulated"]
    ordering = ["-epoch"]

    def has_delete_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return request.user.has_perm("collocations.delete_elementset")
