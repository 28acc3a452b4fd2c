"""Which site a launch belongs to."""

from collocations.models import Site
from sondeval._words import printable
from sondeval.geometry import distance_km

#: Formats round a station's position, some to a tenth of a degree.
_SAME_SITE_KM = 15.0
_SAME_SITE_DEGREES = 0.2


def site_for(station: str, latitude: float, longitude: float) -> Site:
    """The nearest site that is near enough, else a new one named after the station."""

    def distance(site: Site) -> float:
        return float(distance_km(latitude, longitude, site.latitude, site.longitude))

    belt = (latitude - _SAME_SITE_DEGREES, latitude + _SAME_SITE_DEGREES)
    nearest = min(Site.objects.filter(latitude__range=belt), key=distance, default=None)
    if nearest and distance(nearest) <= _SAME_SITE_KM:
        return nearest
    name = printable(station)[:200] or f"Site at {latitude:.2f}, {longitude:.2f}"
    return Site.objects.create(name=name, latitude=latitude, longitude=longitude)
