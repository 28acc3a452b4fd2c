"""Line lists in HITRAN's 160-character records, or as columns of the same parameters."""

import contextlib
import io
import lzma
import zlib
from functools import cache, lru_cache
from pathlib import Path
from types import ModuleType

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
#: ``q_branch`` is the same number for the lines of one Q branch of CO₂, and 0 for all others.
_LINE = np.dtype(
    [
        ("molecule", int),
        ("isotopologue", int),
        *((name, float) for name in _FIELDS),
        ("q_branch", int),
        ("rotation", int),
    ]
)
PARAMETERS = ["molecule", "isotopologue", *_FIELDS]
_ISOTOPOLOGUES = "1234567890AB"
#: In cm⁻¹, for lines whose lower state is not known. The weak lines of CH₄ lie about there.
_NOMINAL_ENERGY = 600.0

LineRecords = NDArray[np.void]


def read_line_file(path: Path) -> LineRecords:
    """By wavenumber. The file may be compressed with xz."""
    with naming(path):
        text = decode(_content(path)).text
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
    lines["lower_energy"][lines["lower_energy"] < 0] = _NOMINAL_ENERGY
    return lines[np.argsort(lines["centre"], kind="stable")]


def _content(path: Path) -> bytes:
    if not (content := path.read_bytes()).startswith(b"\xfd7zXZ"):
        return content
    try:
        return lzma.decompress(content)
    except lzma.LZMAError as error:
        raise InputError("the xz file is damaged or cut off") from error


def _parse(row: str) -> tuple[float, ...]:
    if "\t" in row:
        # Columns: molecule, ν, S, A, γ air, γ self, E″, n, δ; the main isotopologue only.
        molecule, centre, strength, _, air, own, energy, exponent, shift = row.split()[:9]
        given = map(float, (centre, strength, air, own, energy, exponent, shift))
        return int(molecule), 1, *given, 0, 0
    if len(row) < _FIELDS["shift"].stop:
        raise ValueError("it is cut off")
    isotopologue = _ISOTOPOLOGUES.index(row[2]) + 1
    values = (float(row[field]) for field in _FIELDS.values())
    return int(row[:2]), isotopologue, *values, *_q_branch(row)


def _q_branch(row: str) -> tuple[int, int]:
    """From the isotopologue, both vibrational states, and the lower one's J and parity."""
    if row[:2] != " 2" or row[117:118] != "Q":
        return 0, 0
    return 1 + zlib.crc32((row[2] + row[67:97] + row[121:122]).encode()), int(row[118:121])


@cache
def _hapi() -> ModuleType:
    with contextlib.redirect_stdout(io.StringIO()):  # it prints a banner
        import hapi
    return hapi


@lru_cache(maxsize=4096)
def partition_sum(molecule: int, isotopologue: int, temperature: float) -> float:
    """The total internal partition sum, from HITRAN's TIPS tables."""
    return float(_hapi().partitionSum(molecule, isotopologue, temperature))


def molar_mass(molecule: int, isotopologue: int) -> float:
    return float(_hapi().molecularMass(molecule, isotopologue))
