"""Record a sounding as a source of its launch, which may be known already from another file."""

from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

from collocations import arrays, ownership, sites
from collocations.models import Launch, Site, Source, Upload
from sondeval import Sounding
from sondeval.geometry import distance_km
from sondeval.profiles import drift, flights
from sondeval.profiles.sonde_types import sonde_type
from sondeval.text import printable


def placed(sounding: Sounding, chosen: Site | None) -> Sounding:
    """A sounding with no position takes that of the site that its sender or identifier names."""
    if sounding.latitude is not None and sounding.longitude is not None:
        return sounding
    site = chosen or sites.by_identifier(sounding.identifier)
    if site is None or site.mobile:
        return sounding
    return replace(sounding, latitude=site.latitude, longitude=site.longitude)


def record(
    upload: Upload, key: str, sounding: Sounding, sha256: str, site: Site | None
) -> Launch | None:
    """The launch, unless this source was recorded before. Call it under the lock ``launches``."""
    if Source.objects.filter(upload=upload, key=key).exists():
        return None
    launch = launch_of(sounding)
    if launch is None:
        launch = Launch(site=sites.site_for(sounding, site))
        _describe(launch, sounding, sha256)
    ownership.check_site(upload.owner, launch.site)
    source = Source(
        launch=launch,
        upload=upload,
        key=key,
        levels=len(sounding.pressure),
        format=printable(sounding.format)[:100],
        sounding_sha256=sha256,
    )
    source.in_force = not launch.sources.exists()
    source.save()
    if not source.in_force:
        choose(launch)
    return launch


def reach(launch: Launch, sounding: Sounding) -> dict[str, Any]:
    bounds = launch.site.criteria.reach(sounding)
    return dict(zip(("reach_km", "earliest", "latest"), bounds, strict=True))


def launch_of(sounding: Sounding, other_than: Launch | None = None) -> Launch | None:
    """A withdrawn launch is passed over, so a mended file of its flight makes a new one."""
    time, north = sounding.launch_time, sounding.latitude
    assert time is not None
    assert north is not None
    belt = sites.SAME_PLACE_KM / sites.KM_PER_DEGREE
    near = Launch.objects.select_related("site__network").filter(
        launch_time__range=(time - flights.NOMINAL_TOLERANCE, time + flights.NOMINAL_TOLERANCE),
        latitude__range=(north - belt, north + belt),
        withdrawn=False,
    )
    near = near.exclude(pk=other_than.pk) if other_than else near
    nearest_first = sorted(near, key=lambda launch: abs(launch.launch_time - time))
    return next(
        (one for one in nearest_first if flights.same_flight(one.sounding(), sounding)), None
    )


def choose(launch: Launch) -> None:
    """Describe the launch by the best of its sources, and by its corrections."""
    # Workers finish in any order; it is the order of uploading that says which file is newer.
    sources = list(launch.sources.order_by("upload", "pk"))
    best, used = flights.account_in_force(
        [arrays.load_sounding(source.sounding_sha256) for source in sources]
    )
    launch.sources.update(in_force=False)
    launch.sources.filter(pk__in=[sources[index].pk for index in used]).update(in_force=True)
    best = _corrected(best, launch.corrections)
    _describe(launch, best, arrays.save_sounding(best))


def _corrected(sounding: Sounding, corrections: dict[str, Any]) -> Sounding:
    if time := corrections.get("launch_time"):
        exact = datetime.fromisoformat(time).astimezone(UTC)
        sounding = replace(sounding, launch_time=exact, nominal_time=False)
    if "latitude" not in corrections:
        return sounding
    north, east = corrections["latitude"], corrections["longitude"]
    sounding = replace(sounding, latitude=north, longitude=east)
    start = -1 if sounding.direction == "ascent" else 0
    tracked = (part[start] for part in drift.track(sounding))
    if distance_km(north, east, *tracked) <= sites.SAME_PLACE_KM:
        return sounding
    return replace(sounding, track_latitude=None, track_longitude=None).warned(
        "The file's track does not start at the corrected position, and was set aside."
    )


def _describe(launch: Launch, sounding: Sounding, sha256: str) -> None:
    copied = ("launch_time", "nominal_time", "latitude", "longitude", "direction", "simulated")
    facts = {name: getattr(sounding, name) for name in copied} | reach(launch, sounding)
    for name, value in facts.items():
        setattr(launch, name, value)
    launch.instrument = printable(sounding.instrument)[:200]
    launch.sonde_type = sonde_type(sounding).name
    launch.levels, launch.top_pressure_hpa = len(sounding.pressure), float(sounding.pressure[0])
    launch.warnings = list(map(printable, sounding.warnings))
    launch.sounding_sha256 = sha256
    launch.save()
