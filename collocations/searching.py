"""What a search box finds. Every word must be found, each in any of the row's names."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime, timedelta

from django.db.models import Q

from collocations.models import Site, SiteIdentifier, Source

_MOST_WORDS = 8
_DAY_OR_MONTH = re.compile(r"((?:19|20)\d\d)-(\d\d)(?:-(\d\d))?")


def launches(text: str) -> Q:
    """By site, station identifier, sonde, file name, and day or month, such as 2024-05."""

    def finds(word: str) -> Q:
        files = Source.objects.filter(upload__name__icontains=word).values("launch")
        named = Q(site__in=_sites(word)) | Q(instrument__icontains=word) | Q(pk__in=files)
        return _during("launch_time", word) or named

    return _every_word(text, finds)


def uploads(text: str) -> Q:
    """By name, format, error, sender, the launches' site, and the day or month of receipt."""

    def finds(word: str) -> Q:
        found = Q(pk__in=Source.objects.filter(launch__site__in=_sites(word)).values("upload"))
        for field in ("name", "format", "error", "owner__username"):
            found |= Q(**{f"{field}__icontains": word})
        return found | _during("created_at", word)

    return _every_word(text, finds)


def _every_word(text: str, finds: Callable[[str], Q]) -> Q:
    return Q(*map(finds, text.split()[:_MOST_WORDS]))


def _sites(word: str) -> list[int]:
    coded = SiteIdentifier.objects.filter(code__iexact=word).values("site")
    found = Site.objects.filter(Q(name__icontains=word) | Q(pk__in=coded))
    return list(found.values_list("pk", flat=True))


def _during(field: str, word: str) -> Q:
    """Empty unless the word is a date."""
    if date := _DAY_OR_MONTH.fullmatch(word):
        with suppress(ValueError):
            start = datetime(int(date[1]), int(date[2]), int(date[3] or 1), tzinfo=UTC)
            end = (
                start + timedelta(days=1)
                if date[3]
                else (start + timedelta(days=31)).replace(day=1)
            )
            return Q(**{f"{field}__gte": start, f"{field}__lt": end})
    return Q()
