"""Every route. All but the login pages and ``/healthz`` need a login."""

from django.contrib import admin
from django.contrib.auth.decorators import login_required
from django.urls import include, path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView
from rest_framework.routers import DefaultRouter

from collocations import api as collocations_api
from collocations.api.overpasses import OverpassViewSet
from core import error_pages
from operations.health import healthz
from operations.metrics import Metrics
from reports import api as reports_api
from validation import api as validation_api

admin.site.site_header = admin.site.site_title = "sondeval"
admin.site.enable_nav_sidebar = False
admin.site.index_title = "Review and administration"

RESOURCES = collocations_api.RESOURCES | validation_api.RESOURCES | reports_api.RESOURCES

_router = DefaultRouter()
_router.include_format_suffixes = False
for _prefix, _resource in RESOURCES.items():
    _router.register(_prefix, _resource)
_router.register("overpasses", OverpassViewSet, "overpass")

_api_manual = SpectacularSwaggerSplitView.as_view(url_name="api-schema")

urlpatterns = [
    path("", include("reports.pages.urls")),
    path("accounts/", include("core.accounts.urls")),
    path("admin/", admin.site.urls),
    path("api/v1/", include((_router.urls, "api"))),
    path("api/schema/", SpectacularAPIView.as_view(), name="api-schema"),
    path("api/docs/", login_required(_api_manual), name="api-docs"),
    path("healthz", healthz, name="healthz"),
    path("metrics", Metrics.as_view(), name="metrics"),
]

handler400 = error_pages.bad_request
handler403 = error_pages.forbidden
handler404 = error_pages.not_found
handler500 = error_pages.server_error
