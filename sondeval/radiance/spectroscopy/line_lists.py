"""Several line lists as one, in which no line counts twice."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from sondeval.arrays import Booleans, Integers
from sondeval.radiance.spectroscopy.hitran import PARAMETERS, LineRecords, read_line_file

#: Two editions of one line agree this well, in cm⁻¹ and as a ratio of strengths.
_SAME_CENTRE, _SAME_STRENGTH = 0.01, 1.3
_NEIGHBOURS = 4


def read_lines(paths: Iterable[Path]) -> LineRecords:
    """All files' lines by wavenumber.

    Where two files hold one isotopologue over the same wavenumbers, and most of the later one's
    strength there is in lines that the earlier has too, they are two editions and the earlier wins.
    """
    first, *others = map(read_line_file, paths)
    for lines in others:
        first = np.concatenate([first, lines[_is_new(first, lines)]])
        first = first[np.argsort(first["centre"], kind="stable")]
    return first


def is_derived(path: Path) -> bool:
    """Whether its name or its folder says that a list is not HITRAN's own."""
    name = f"{path.parent.name}/{path.name}".lower()
    return any(word in name for word in ("derived", "calculated", "unassigned"))


def _is_new(kept: LineRecords, lines: LineRecords) -> Booleans:
    """Kept lines that lack their quanta take those of the edition that gives way."""
    new = np.ones(len(lines), bool)
    kept_kind, kind = (100 * each["molecule"] + each["isotopologue"] for each in (kept, lines))
    for one in np.intersect1d(kept_kind, kind):
        old = np.flatnonzero(kept_kind == one)
        low, high = kept["centre"][old[[0, -1]]]
        here = np.flatnonzero((kind == one) & (lines["centre"] >= low) & (lines["centre"] <= high))
        twin, is_twin = _twins(kept[old], lines[here])
        strength = lines["strength"][here]
        if strength @ is_twin > strength.sum() / 2:
            new[here] = False
        else:
            new[here] = kept[old[twin]][PARAMETERS] != lines[here][PARAMETERS]
        named = is_twin & ~new[here] & (kept["q_branch"][old[twin]] == 0)
        named &= lines["q_branch"][here] != 0
        for name in ("q_branch", "rotation"):
            kept[name][old[twin[named]]] = lines[name][here[named]]
    return new


def _twins(old: LineRecords, lines: LineRecords) -> tuple[Integers, Booleans]:
    """For each line the most like it among its old neighbours, and whether they are one line."""
    place = np.searchsorted(old["centre"], lines["centre"])[:, None]
    near = (place + np.arange(-_NEIGHBOURS, _NEIGHBOURS)).clip(0, len(old) - 1)
    ratio = np.log(old["strength"][near].clip(1e-60) / lines["strength"][:, None].clip(1e-60))
    apart = np.maximum(
        np.abs(old["centre"][near] - lines["centre"][:, None]) / _SAME_CENTRE,
        np.abs(ratio) / np.log(_SAME_STRENGTH),
    )
    best = apart.argmin(axis=1)
    return near[np.arange(len(near)), best], apart.min(axis=1) < 1
