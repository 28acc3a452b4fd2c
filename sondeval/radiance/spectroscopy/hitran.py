"""Line lists in HITRAN's 160-character records, or as columns of the same parameters."""

import contextlib
import io
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sondeval.errors import InputError, naming
from sondeval.tables.text import decode

#: HITRAN's molecule numbers, for the gases that an atmosphere carries.
MOLECULES = {1: "h2o", 2: "co2", 3: "o3", 4: "n2o", 5: "co", 6: "ch4", 7: "o2", 12: "hno3"}

_FIELDS = {
    "centre": slice(3, 15),
    "strength": slice(15, 25),
    "air_width": slice(35, 40),
    "self_width": slice(40, 45),
    "lower_energy": slice(45, 55),
    "width_exponent": slice(55, 59),
    "shift": slice(59, 67),
}
_LINE = np.dtype([("molecule", int), ("isotopologue", int), *((name, float) for name in _FIELDS)])
_ISOTOPOLOGUES = "1234567890AB"

LineRecords = NDArray[np.void]


def read_lines(paths: Iterable[Path]) -> LineRecords:
    """All files' lines by wavenumber. A line that overlapping files repeat counts once."""
    lines: dict[tuple[Any, ...], int] = {}
    for path in paths:
        # One file may rightly hold twins: degenerate transitions with equal parameters.
        for line, count in zip(*np.unique(_read_file(path), return_counts=True), strict=True):
            lines[line.item()] = max(lines.get(line.item(), 0), count)
    records = np.repeat(np.array(list(lines), _LINE), list(lines.values()))
    return records[np.argsort(records["centre"], kind="stable")]


def _read_file(path: Path) -> LineRecords:
    with naming(path):
        text = decode(path.read_bytes()).text
    rows = []
    for number, row in enumerate(text.splitlines(), start=1):
        if row.strip() and not row.startswith("#"):
            try:
                rows.append(_parse(row))
            except ValueError as error:
                raise InputError(f"not a HITRAN line record ({error})", path, number) from error
    if not rows:
        raise InputError("the file holds no lines", path)
    lines = np.array(rows, _LINE)
    if not all(np.isfinite(lines[name]).all() for name in _FIELDS):
        raise InputError("a line parameter is not a finite number", path)
    for molecule, isotopologue in np.unique(lines[["molecule", "isotopologue"]]).tolist():
        if molecule in MOLECULES and (molecule, isotopologue) not in _hapi().ISO:
            raise InputError(f"{MOLECULES[molecule]} has no isotopologue {isotopologue}", path)
    return lines


def _parse(row: str) -> tuple[float, ...]:
    if "\t" in row:
        # Columns: molecule, ν, S, A, γ air, γ self, E″, n, δ; the main isotopologue only.
        molecule, centre, strength, _, air, own, energy, exponent, shift = row.split()[:9]
        return int(molecule), 1, *map(float, (centre, strength, air, own, energy, exponent, shift))
    if len(row) < _FIELDS["shift"].stop:
        raise ValueError("it is cut off")
    isotopologue = _ISOTOPOLOGUES.index(row[2]) + 1
    return int(row[:2]), isotopologue, *(float(row[field]) for field in _FIELDS.values())


@cache
def _hapi() -> ModuleType:
    with contextlib.redirect_stdout(io.StringIO()):  # it prints a banner
        import hapi
    return hapi


def partition_sum(molecule: int, isotopologue: int, temperature: float) -> float:
    """The total internal partition sum, from HITRAN's TIPS tables."""
    return float(_hapi().partitionSum(molecule, isotopologue, temperature))


def molar_mass(molecule: int, isotopologue: int) -> float:
    return float(_hapi().molecularMass(molecule, isotopologue))
