"""Which site a sounding belongs to, and sites from published lists."""

from collections.abc import Iterable

from django.db.models import Exists, OuterRef, QuerySet

from collocations.models import Launch, Network, Site, SiteIdentifier
from sondeval import InputError, Sounding
from sondeval.formats.site_lists import Station
from sondeval.geometry import distance_km
from sondeval.text import printable

#: Formats round a station's position, some to a tenth of a degree.
SAME_PLACE_KM = 15.0
#: A WMO number that is further than this from its station was mistyped or has been reused.
_FURTHEST_FROM_STATION_KM = 100.0
_SAME_LISTED_STATION_KM = 5.0
KM_PER_DEGREE = 111.0  # a little short, so that a belt of latitude errs on the wide side


def by_identifier(code: str) -> Site | None:
    return Site.objects.filter(identifiers__code=_code(code)).first() if code else None


def with_launches() -> QuerySet[Site]:
    """An imported list brings thousands of sites, most of which never send anything."""
    launches = Launch.objects.filter(site=OuterRef("pk"), withdrawn=False)
    return Site.objects.filter(Exists(launches), retired=False)


def named(text: str) -> Site:
    by_name = {one.merged_into or one for one in Site.objects.filter(name__iexact=text)}
    found = [site] if (site := by_identifier(text)) else list(by_name)
    if len(found) != 1:
        raise InputError(f"{len(found) or 'no'} sites have the name or identifier {text!r}")
    return found[0]


def site_for(sounding: Sounding, chosen: Site | None) -> Site:
    """The site that the sender chose; else by identifier; else by position; else a new one."""
    north, east = sounding.latitude, sounding.longitude
    assert north is not None
    assert east is not None
    known = by_identifier(sounding.identifier)
    fits = known and _fits(known, sounding.identifier, north, east)
    if site := chosen or (known if fits else None):
        return site.merged_into or site
    eligible = Site.objects.all() if sounding.simulated else Site.objects.filter(simulated=False)
    site = nearest(eligible, north, east, SAME_PLACE_KM)
    if site and sounding.mobile:
        return site  # a visitor, whose call sign is not the site's
    site = site or Site.objects.create(
        name=printable(sounding.station or sounding.identifier)[:200]
        or f"Site at {north:.2f}, {east:.2f}",
        latitude=None if sounding.mobile and sounding.identifier else north,
        longitude=None if sounding.mobile and sounding.identifier else east,
        simulated=sounding.simulated,
    )
    if sounding.identifier and not known and not sounding.simulated:
        SiteIdentifier.objects.create(site=site, code=_code(sounding.identifier))
    return site


def import_stations(stations: Iterable[Station], network: Network | None) -> tuple[int, int]:
    """How many sites are new, and how many were known. A known site keeps its name and place."""
    listed: set[int] = set()
    new = 0
    for station in stations:
        site = _known_site(station, listed)
        if site is None:
            new += 1
            site = Site(
                name=printable(station.name)[:200],
                latitude=station.latitude,
                longitude=station.longitude,
                altitude_m=station.altitude,
                network=network,
            )
            site.save()
        elif network and not site.network:
            Site.objects.filter(pk=site.pk).update(network=network)
        listed.add(site.pk)
        codes = [SiteIdentifier(site=site, code=_code(code)) for code in station.identifiers]
        SiteIdentifier.objects.bulk_create(codes, ignore_conflicts=True)
    return new, len(listed) - new


def _known_site(station: Station, listed: set[int]) -> Site | None:
    """Two rows of one list are two sites, however near they lie."""
    if site := by_identifier(station.identifiers[0]):
        return site
    if station.latitude is None or station.longitude is None:
        return None
    for code in station.identifiers[1:]:
        if (site := by_identifier(code)) and _fits(site, code, station.latitude, station.longitude):
            return site
    real = Site.objects.filter(simulated=False)
    site = nearest(real, station.latitude, station.longitude, _SAME_LISTED_STATION_KM)
    return site if site and site.pk not in listed else None


def _code(identifier: str) -> str:
    return printable(identifier).strip().upper()[:40]


def _distance(site: Site, north: float, east: float) -> float:
    if site.latitude is None or site.longitude is None:
        return 0.0
    return float(distance_km(north, east, site.latitude, site.longitude))


def _fits(site: Site, code: str, north: float, east: float) -> bool:
    """Anything but a WMO number may be a ship's, and so be anywhere."""
    return not code.isdigit() or _distance(site, north, east) <= _FURTHEST_FROM_STATION_KM


def nearest(
    sites: QuerySet[Site], north: float, east: float, limit_km: float = SAME_PLACE_KM
) -> Site | None:
    """A merged site stands for its heir. A retired one counts only where there is no other."""
    reach = limit_km / KM_PER_DEGREE
    in_belt = sites.filter(latitude__range=(north - reach, north + reach))
    near = [one for one in in_belt if _distance(one, north, east) <= limit_km]
    near.sort(key=lambda one: ((one.merged_into or one).retired, _distance(one, north, east)))
    return (near[0].merged_into or near[0]) if near else None
