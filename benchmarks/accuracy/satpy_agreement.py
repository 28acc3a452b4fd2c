"""Have satpy (the bench extra) read the simulated level 2 files. Exits 1 if it disagrees."""

import sys
import tempfile
from pathlib import Path

import numpy as np
from satpy import Scene

from harness import made_products
from sondeval import read_file
from sondeval.formats.iasi.retrievals import Retrievals

#: satpy knows a format by the file's name.
_HDF5 = (
    "W_XX-EUMETSAT-kan,iasi,metopb+kan_C_EUMS_20200701130000_IASI_PW3_02_M01_"
    "20200701120000Z_20200701120300Z.hdf"
)
_CLIMATE = (
    "W_XX-EUMETSAT-Darmstadt,HYPERSPECT+SOUNDING,METOPB+PW3+IASI_C_EUMP_"
    "20200701120000Z_20200701120300Z_eps_r_l2_0101.nc"
)


def _agrees(path: Path, reader: str, names: list[str]) -> bool:
    found, scene = read_file(path), Scene([str(path)], reader=reader)
    assert isinstance(found, Retrievals)
    scene.load(names)
    theirs = [scene[name].values.reshape(len(found), -1) for name in names]
    rows = [row for row, profiles in enumerate(found.profiles) if profiles]
    profiles = [found[row][0] for row in rows]
    water = np.array([one.water_vapour for one in profiles])
    ours = [
        np.array([one.temperature for one in profiles]),
        water / (1 - water) * 18.015 / 28.964,
        np.array([one.pressure for one in profiles]),
        found.views.latitude[rows, None],
        found.views.longitude[rows, None],
    ]
    same = rows == np.flatnonzero(np.isfinite(theirs[0]).any(axis=1)).tolist()
    same &= all(np.allclose(a, b[rows], 1e-4, 0) for a, b in zip(ours, theirs, strict=True))
    print(f"{found.format}: {len(rows)} profiles, {'the same' if same else 'OTHER'} in satpy")
    return same


def main() -> int:
    where, place = made_products.scan(3), ["latitude", "longitude"]
    with tempfile.TemporaryDirectory() as folder:
        regional = made_products.l2_hdf5_file(Path(folder, _HDF5), where)
        climate = made_products.l2_climate_file(Path(folder, _CLIMATE), where)
        results = [
            _agrees(regional, "iasi_l2", ["temperature", "water_mixing_ratio", "pressure", *place]),
            _agrees(climate, "iasi_l2_cdr_nc", ["T", "W", "pressure_levels", *place]),
        ]
    return int(not all(results))


if __name__ == "__main__":
    sys.exit(main())
