"""Real files, which belong to others and so lie beside the repository."""

import csv
from pathlib import Path

SHARED = Path(__file__).parents[2] / "shared" / "data"


def manifest(folder):
    """The rows of a folder's manifest; none where the real files are absent."""
    path = SHARED / folder / "MANIFEST.tsv"
    if not path.exists():
        return []
    with path.open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream, delimiter="\t", quoting=csv.QUOTE_NONE))
