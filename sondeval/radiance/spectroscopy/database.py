"""All the absorbers of a spectroscopy folder, behind one call."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import numpy as np

from sondeval.arrays import Floats, Integers
from sondeval.errors import InputError
from sondeval.files import file_sha256
from sondeval.radiance.instrument import LINE_SHAPE_REACH
from sondeval.radiance.spectroscopy import continua
from sondeval.radiance.spectroscopy.cross_sections import read_cross_sections
from sondeval.radiance.spectroscopy.grid import Grid
from sondeval.radiance.spectroscopy.hitran import MOLECULES
from sondeval.radiance.spectroscopy.line_lists import is_derived, read_lines
from sondeval.radiance.spectroscopy.lines import Lines

_WATER_CONTINUUM = "absco-ref_wv-mt-ckd.nc"
_CONTINUA = {
    _WATER_CONTINUUM: continua.WaterContinuum,
    "*_co2_continuum.npz": continua.CarbonDioxideContinuum,
    "*_o2_continuum.npz": continua.OxygenContinuum,
}
#: Where a folder's lines are, the preferred edition first.
_LINE_FILES = ("lines/*.par*", "*.par*", "co2/*", "lines/derived/*.par*")
#: In cm⁻¹. Above this the stratosphere's narrow lines count for little, and the step is doubled.
_FINEST_BELOW = 770.0


class Absorber(Protocol):
    @property
    def gas(self) -> str: ...

    def reaches(self, grid: Grid) -> bool: ...

    def cross_section(
        self, grid: Grid, pressure: float, temperature: float, water_vapour: float
    ) -> Floats:
        """In cm² a molecule."""


@dataclass(frozen=True, eq=False)
class Spectroscopy:
    """``sources`` maps the name of each file that was read to its SHA-256.

    ``unused_molecules`` are HITRAN's numbers of the gases that have lines but no known amount.
    ``derived`` names the line lists that are not HITRAN's own.
    """

    absorbers: Sequence[Absorber]
    sources: Mapping[str, str]
    unused_molecules: Sequence[int] = ()
    derived: Sequence[str] = ()

    @classmethod
    def load(cls, folder: Path, line_files: Sequence[Path] = ()) -> "Spectroscopy":
        """Continua and cross-sections come from ``folder``; so do lines, unless they are given."""
        line_files = line_files or [
            path for pattern in _LINE_FILES for path in sorted(folder.glob(pattern))
        ]
        if not line_files:
            raise InputError("the folder holds no line list (*.par or *.par.xz)", folder)
        records = read_lines(sorted(line_files, key=is_derived))
        lines = [
            Lines(gas, records[records["molecule"] == molecule])
            for molecule, gas in MOLECULES.items()
            if molecule in records["molecule"]
        ]
        continuum_files = [only_file(folder, pattern) for pattern in _CONTINUA]
        table_files = sorted(folder.glob("cross-sections/*"))
        has_lines = {absorber.gas for absorber in lines}
        absorbers: list[Absorber] = [
            *lines,
            *(read(path) for read, path in zip(_CONTINUA.values(), continuum_files, strict=True)),
            *(band for band in read_cross_sections(table_files) if band.gas not in has_lines),
        ]
        files = [*line_files, *continuum_files, *table_files]
        unused = sorted(set(records["molecule"].tolist()) - set(MOLECULES))
        derived = [path.name for path in line_files if is_derived(path)]
        return cls(absorbers, {path.name: file_sha256(path) for path in files}, unused, derived)

    def has_lines(self, gas: str, low: float, high: float) -> bool:
        return any(
            isinstance(absorber, Lines) and absorber.gas == gas and len(absorber.between(low, high))
            for absorber in self.absorbers
        )

    def grid_for(self, channel: Integers) -> Grid:
        fine = Grid.around(channel, 0.001)
        return (
            fine if fine.start < _FINEST_BELOW - LINE_SHAPE_REACH else Grid.around(channel, 0.002)
        )

    def gases(self, grid: Grid) -> list[str]:
        return sorted({absorber.gas for absorber in self.absorbers if absorber.reaches(grid)})

    def cross_section(
        self, gas: str, grid: Grid, pressure: float, temperature: float, water_vapour: float
    ) -> Floats:
        total = np.zeros(grid.count)
        for absorber in self.absorbers:
            if absorber.gas == gas and absorber.reaches(grid):
                total += absorber.cross_section(grid, pressure, temperature, water_vapour)
        return np.maximum(total, 0, out=total)  # first-order mixing may overshoot


def only_file(folder: Path, pattern: str) -> Path:
    found = sorted(folder.glob(pattern))
    if len(found) != 1:
        raise InputError(f"expected one file named {pattern}, found {len(found)}", folder)
    return found[0]


def find_folder(given: Path | None = None, near: Sequence[Path] = ()) -> Path:
    """The folder named, else ``SONDEVAL_SPECTROSCOPY``, else one near by."""
    if named := given or os.environ.get("SONDEVAL_SPECTROSCOPY"):
        only_file(Path(named), _WATER_CONTINUUM)
        return Path(named)
    beside_checkout = Path(__file__).parents[4] / "shared" / "data" / "spectroscopy"
    for folder in [*(above for path in near for above in path.parents[:3]), beside_checkout]:
        if (folder / _WATER_CONTINUUM).is_file():
            return folder
    raise InputError(
        "line-by-line work needs line lists and continua, which are not shipped: "
        "name their folder with --spectroscopy or SONDEVAL_SPECTROSCOPY"
    )
