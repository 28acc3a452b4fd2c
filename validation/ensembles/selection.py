"""Which matchups a run takes."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, replace
from datetime import UTC, date, datetime, time, timedelta
from itertools import groupby
from typing import Any

from django.db.models import F, Q, QuerySet

from collocations.models import Launch, Matchup, Recipe, Site
from sondeval.sun import solar_zenith_angle
from sondeval.text import counted
from validation import verdicts
from validation.models import Ensemble

#: What a site chooses for its retrievals.
SITE_SETUP = ("surface", "emissivity_sha256", "coefficients_sha256")

_MONTHS = {"DJF": (12, 1, 2), "MAM": (3, 4, 5), "JJA": (6, 7, 8), "SON": (9, 10, 11)}
_BATCH = 2000
_MOST_NAMED = 5
_QUALITIES = ("temperature_quality", "humidity_quality")


@dataclass(frozen=True)
class Selection:
    """An ensemble at one moment. ``sites`` is None for all; ``end`` is the first time after it."""

    simulated: bool
    sites: list[int] | None = None
    start: str | None = None
    end: str | None = None
    product: str = "sondeval"
    version: str = ""
    platform: str = ""
    sonde_type: str = ""
    recipe: str = ""
    daylight: str = ""
    season: str = ""
    decision: str = ""
    worst_temperature_quality: float | None = None
    worst_humidity_quality: float | None = None
    other_product: str = ""
    other_version: str = ""
    splits: list[str] = field(default_factory=list)
    fill: str = "best"
    instrument: str = "IASI"

    @classmethod
    def of(cls, ensemble: Ensemble, now: datetime) -> "Selection":
        start, end = _midnight(ensemble.first_day), _midnight(ensemble.last_day, days_later=1)
        if ensemble.rolling_days:
            start, end = now - timedelta(days=ensemble.rolling_days), now
        sites = list(ensemble.sites.values_list("pk", flat=True))
        if ensemble.network_id:
            sites += Site.objects.filter(network=ensemble.network_id).values_list("pk", flat=True)
        period: dict[str, Any] = {
            "start": start and start.isoformat(),
            "end": end and end.isoformat(),
        }
        same = set(asdict(cls(False))) - {"sites", *period}
        return cls(
            sites=sorted(set(sites)) if sites or ensemble.network_id else None,
            **period | {name: getattr(ensemble, name) for name in same},
        )

    @property
    def other(self) -> "Selection | None":
        """The same matchups, for the product that this one is compared with."""
        if not self.other_product and not self.other_version:
            return None
        return replace(
            self,
            product=self.other_product or self.product,
            version=self.other_version,
            worst_temperature_quality=None,
            worst_humidity_quality=None,
        )

    @property
    def _limits(self) -> dict[str, float]:
        limits = {name: getattr(self, f"worst_{name}") for name in _QUALITIES}
        return {name: limit for name, limit in limits.items() if limit is not None}

    def in_words(self) -> str:
        names = list(Site.objects.filter(pk__in=self.sites or ()).values_list("name", flat=True))
        sites = "; ".join(names) if 0 < len(names) <= _MOST_NAMED else counted(len(names), "site")
        ends = {"from": self.start, "before": self.end}
        others = {
            "product": f"{self.product} {self.version}".strip(),
            **{f"{name.replace('_', ' ')} up to": f"{one:g}" for name, one in self._limits.items()},
            "against": self.other and f"{self.other.product} {self.other.version}".strip(),
            "sounder": {"IASI": "", "": "IASI and CrIS pooled"}.get(
                self.instrument, self.instrument
            ),
            "satellite": self.platform,
            "sonde": self.sonde_type,
            "recipe": self.recipe and Recipe(self.recipe).label,
            "by": self.daylight,
            "season": self.season,
            "decision": self.decision,
        }
        parts = [
            "All sites" if self.sites is None else sites,
            *(f"{word} {at[:16].replace('T', ' ')} UTC" for word, at in ends.items() if at),
            *(f"{word} {value}" for word, value in others.items() if value),
        ]
        return f"{', '.join(parts).replace(' 00:00 UTC', '')}."

    def where(self, time_field: str) -> Q:
        """On site, period and season, for a model that has a site."""
        conditions = {
            "site__in": self.sites,
            f"{time_field}__gte": self.start,
            f"{time_field}__lt": self.end,
            f"{time_field}__month__in": _MONTHS.get(self.season),
        }
        return Q(**{key: value for key, value in conditions.items() if value is not None})

    def flights(self) -> QuerySet[Launch]:
        """Matched or not: the series that shows how fast the air changes."""
        ascents = Launch.objects.filter(
            self.where("launch_time"), direction="ascent", withdrawn=False
        )
        return ascents.filter(simulated=self.simulated).exclude(sonde_type="model").order_by("id")

    def members(self) -> Iterator[dict[str, Any]]:
        return (row for row in self.matchups() if row["usable"])

    def matchups(self) -> Iterator[dict[str, Any]]:
        """One for each footprint, in one query that is read in batches.

        One whose retrieval failed, or is of too poor a quality, is not ``usable``.
        """
        for _, rivals in groupby(self._rows().iterator(_BATCH), lambda row: row["footprint"]):
            row = min(rivals, key=_rank)
            for name, limit in self._limits.items():
                row["usable"] &= row[name] is not None and row[name] <= limit
            if not self.daylight or (_sun(row) < 90) == (self.daylight == "day"):
                yield row

    def _rows(self) -> QuerySet[Matchup, dict[str, Any]]:
        optional = {
            "instrument": self.instrument,
            "platform__iexact": self.platform,
            "launch__sonde_type": self.sonde_type,
            "recipe": self.recipe,
            "verdict__decision": self.decision,
            "footprint__retrievals__version": self.version,
            "footprint__retrievals__in_force": not self.version,
        }
        matchups = Matchup.objects.filter(
            self.where("time"),
            Q() if self.recipe else ~Q(recipe=Recipe.MODEL),
            withdrawn=False,
            simulated=self.simulated,
            verdict__isnull=False,
            footprint__retrievals__product=self.product,
            **{key: value for key, value in optional.items() if value},
        )
        view = ("satellite_zenith_angle", "solar_zenith_angle", "land_fraction", "cloud_fraction")
        assessed = ("temperature_ratio", "humidity_ratio", "evidence_sha256", "coefficients_sha256")
        own = ("id", "launch", "footprint", "recipe", "time", "distance_km", "time_offset_s")
        return matchups.values(
            *own,
            *("platform", "latitude", "longitude", "sounding_sha256", "spectrum_sha256"),
            flight_sha256=F("launch__sounding_sha256"),
            site_name=F("site__name"),
            sonde_type=F("launch__sonde_type"),
            decision=F("verdict__decision"),
            cause=F("verdict__cause"),
            policy=F("verdict__assessment__policy__version"),
            retrieval=F("footprint__retrievals__id"),
            version=F("footprint__retrievals__version"),
            profile_sha256=F("footprint__retrievals__profile_sha256"),
            **{name: F(f"footprint__retrievals__{name}") for name in ("usable", *_QUALITIES)},
            **{f"site_{name}": F(f"site__{name}") for name in SITE_SETUP},
            **{name: F(f"footprint__{name}") for name in view},
            **{name: F(f"verdict__assessment__{name}") for name in assessed},
        ).order_by("footprint")


def _midnight(day: date | None, days_later: int = 0) -> datetime | None:
    if day is None or (day == date.max and days_later):
        return None
    return datetime.combine(day, time(), UTC) + timedelta(days=days_later)


def _rank(row: dict[str, Any]) -> tuple[Any, ...]:
    ratios = (row["temperature_ratio"], row["humidity_ratio"])
    rank = verdicts.rank(row["decision"], row["recipe"], ratios, row["time_offset_s"], row["id"])
    return *rank, not row["usable"], -row["retrieval"]


def _sun(row: dict[str, Any]) -> float:
    stated = row["solar_zenith_angle"]
    return stated or solar_zenith_angle(row["time"], row["latitude"], row["longitude"])
