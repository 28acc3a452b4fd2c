from django.urls import path, register_converter
from django.urls.converters import IntConverter

from reports.pages import (
    dashboard,
    ensembles,
    home,
    invitations,
    launch_lists,
    launches,
    manual,
    matchups,
    overpasses,
    reports,
    sites,
    uploads,
)


class _Identifier(IntConverter):
    regex = "[0-9]{1,18}"  # no more than a database can compare


register_converter(_Identifier, "id")

urlpatterns = [
    path("", home.home, name="home"),
    path("dashboard/", dashboard.dashboard, name="dashboard"),
    path("matchups/", matchups.matchup_list, name="matchups"),
    path("matchups/<id:pk>/", matchups.matchup_page, name="matchup"),
    path("launches/", launch_lists.launch_list, name="launches"),
    path("launches/<id:pk>/", launches.launch_page, name="launch"),
    path("sites/", sites.site_list, name="sites"),
    path("sites/<id:pk>/", sites.site_page, name="site"),
    path("sites/<id:pk>/mail/", sites.subscribe, name="subscribe"),
    path("sites/<id:pk>/overpasses.ics", overpasses.calendar, name="overpass-calendar"),
    path("people/invite/", invitations.invite, name="invite"),
    path("uploads/", uploads.upload_list, name="uploads"),
    path("uploads/<id:pk>/", uploads.upload_page, name="upload"),
    path("ensembles/", ensembles.ensemble_list, name="ensembles"),
    path("ensembles/<id:pk>/", ensembles.ensemble_page, name="ensemble"),
    path("ensembles/<id:pk>/run/", ensembles.start_run, name="start-run"),
    path("runs/<id:pk>/", ensembles.run_page, name="run"),
    path("runs/<id:pk>/cancel/", ensembles.cancel_run, name="cancel-run"),
    path("runs/<id:pk>/reproduce/", ensembles.reproduce_run, name="reproduce-run"),
    path("runs/<id:pk>/bias/", ensembles.propose_bias, name="propose-bias"),
    path("reports/", reports.report_list, name="reports"),
    path("reports/<id:pk>/", reports.report_page, name="report"),
    path("docs/", manual.manual, name="manual"),
    path("docs/<path:path>", manual.manual, name="manual-page"),
]
