"""A run's members as a file of hashes and facts, from which it can be computed again."""

import gzip
import json
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime
from itertools import groupby
from typing import Any

from django.core.files import File

from collocations import storage
from collocations.models import Source
from sondeval import InputError
from validation.ensembles.selection import Selection

_VERSION = 1
#: A second form of a flight is its sparse twin if it has under this share of the levels.
_SPARSE = 0.2


def freeze(selection: Selection) -> dict[str, Any]:
    """The fields of a run that describe its members."""
    launches, count, seen = set(), 0, defaultdict(set)
    with tempfile.TemporaryFile() as scratch:
        with gzip.GzipFile(fileobj=scratch, mode="wb", mtime=0, filename="") as stream:

            def write(kind: str, row: Any) -> None:
                stream.write(json.dumps([kind, row], default=datetime.isoformat).encode() + b"\n")

            write("version", _VERSION)
            for row in selection.matchups():
                write("member" if row["usable"] else "failure", row)
                if not row["usable"]:
                    continue
                count += 1
                launches.add(row["launch"])
                for name in ("policy", "coefficients_sha256", "version"):
                    seen[name].add(row[name])
            for row in selection.other.members() if selection.other else ():
                write("other", row)
            for sha256 in selection.flights().values_list("sounding_sha256", flat=True).iterator():
                write("flight", sha256)
            for pair in _twins(selection):
                write("twins", pair)
        sha256 = storage.keep("arrays", File(scratch))
    names = {"policies": "policy", "coefficients": "coefficients_sha256", "product": "version"}
    versions = {name: sorted(filter(None, seen[key])) for name, key in names.items()}
    return {
        "members_sha256": sha256,
        "matchups": count,
        "launches": len(launches),
        "versions": versions,
    }


def rows(sha256: str, kind: str) -> Iterator[Any]:
    """``kind`` is ``member``, ``flight`` or ``twins``; ``failure`` for a matchup with no usable
    retrieval; or ``other`` for a member of the product that is compared.
    """
    with storage.open_kept("arrays", sha256) as stream, gzip.open(stream) as lines:
        if (version := json.loads(next(lines))[1]) > _VERSION:
            raise InputError(f"stored members of format version {version} need a newer sondeval")
        yield from (row for found, row in map(json.loads, lines) if found == kind)


def _twins(selection: Selection) -> Iterator[tuple[str, str]]:
    sources = Source.objects.filter(launch__in=selection.flights()).order_by(
        "launch", "levels", "id"
    )
    listed = sources.values_list("launch", "levels", "sounding_sha256").iterator()
    for _, group in groupby(listed, lambda source: source[0]):
        forms = list(group)
        if sparse := [form for form in forms if form[1] < _SPARSE * forms[-1][1]]:
            yield sparse[-1][2], forms[-1][2]
