"""Every route. All but the login pages and ``/healthz`` need a login."""

from django.contrib import admin
from django.urls import include, path
from rest_framework.routers import DefaultRouter

from collocations import api as collocations_api
from config.health import healthz
from validation import api as validation_api

admin.site.site_header = admin.site.site_title = "sondeval"
admin.site.enable_nav_sidebar = False
admin.site.index_title = "Review and administration"

_router = DefaultRouter()
_router.include_format_suffixes = False
for _prefix, _resource in (collocations_api.RESOURCES | validation_api.RESOURCES).items():
    _router.register(_prefix, _resource)

urlpatterns = [
    path("", include("reports.urls")),
    path("accounts/", include("accounts.urls")),
    path("admin/", admin.site.urls),
    path("api/v1/", include((_router.urls, "api"))),
    path("healthz", healthz),
]
