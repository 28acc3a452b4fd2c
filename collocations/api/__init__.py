from collocations.api import views

RESOURCES = {
    "sites": views.SiteViewSet,
    "uploads": views.UploadViewSet,
    "launches": views.LaunchViewSet,
    "granules": views.GranuleViewSet,
    "footprints": views.FootprintViewSet,
    "retrievals": views.RetrievalViewSet,
}
