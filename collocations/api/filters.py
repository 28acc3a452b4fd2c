import django_filters

from collocations.models import Footprint, Granule, Launch, Retrieval, Site, Upload
from collocations.models.granule import SOUNDERS
from core.rest import filters


class SiteFilter(filters.PlaceFilters):
    identifier = django_filters.CharFilter("identifiers__code", "iexact")
    network = django_filters.CharFilter("network__name")
    changed_since = filters.changed_since()

    class Meta:
        model = Site
        fields = ["name", "simulated", "retired"]


class UploadFilter(filters.Filters):
    changed_since = filters.changed_since()

    class Meta:
        model = Upload
        fields = ["status", "sha256"]


class LaunchFilter(filters.WithdrawableFilters):
    upload = filters.Identifier("sources__upload")
    network, sonde_type = filters.Network(), filters.SondeType("sonde_type")
    since, until = filters.since("launch_time"), filters.until("launch_time")
    changed_since = filters.changed_since()

    class Meta:
        model = Launch
        fields = ["site", "simulated"]


class GranuleFilter(filters.Filters):
    satellite = django_filters.CharFilter("platform", "iexact")
    since, until = filters.since("end_time"), filters.until("start_time")
    changed_since = filters.changed_since("created_at")

    class Meta:
        model = Granule
        fields = ["upload", "kind", "instrument", "simulated"]


class FootprintFilter(filters.PlaceFilters):
    instrument = django_filters.ChoiceFilter("granule__instrument", choices=SOUNDERS)
    satellite = django_filters.CharFilter("granule__platform", "iexact")
    since, until = filters.since("time"), filters.until("time")

    class Meta:
        model = Footprint
        fields = ["granule"]


class RetrievalFilter(filters.Filters):
    class Meta:
        model = Retrieval
        fields = ["footprint", "product", "version", "in_force", "usable"]
