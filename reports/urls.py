from django.urls import path
from django.views.generic import RedirectView

from reports.views import launches, matchups, uploads

urlpatterns = [
    path("", RedirectView.as_view(pattern_name="matchups")),
    path("matchups/", matchups.matchup_list, name="matchups"),
    path("matchups/<int:pk>/", matchups.matchup_page, name="matchup"),
    path("launches/", launches.launch_list, name="launches"),
    path("launches/<int:pk>/", launches.launch_page, name="launch"),
    path("uploads/", uploads.upload_list, name="uploads"),
    path("uploads/<int:pk>/", uploads.upload_page, name="upload"),
]
