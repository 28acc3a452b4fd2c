"""How near each selection of a simulated campaign comes to the retrieval's true error."""

import shutil
import tempfile
from pathlib import Path

import netCDF4
import numpy as np

from sondeval.arrays import Floats
from sondeval.errors import InputError
from sondeval.profiles.regrid import interpolate
from sondeval.simulation.campaign import Campaign
from sondeval.statistics.analysis import analyse
from sondeval.statistics.pairs.reading import open_pairs
from sondeval.statistics.pairs.resampling import mean_of_known

_TOP, _BOTTOM = 300.0, 800.0  # hPa


def error_against_truth(campaign: Campaign, pairs: Path) -> dict[str, float]:
    """The RMS of the kernel comparison from 800 to 300 hPa: ``true``, ``all`` and ``accepted``.

    ``pairs`` is an export of the campaign's matchups. For the true error each footprint's own
    air takes the place of the sonde. Figures are in K or in ln q, and NaN with too few cases.
    """
    with tempfile.TemporaryDirectory() as folder:
        true = Path(shutil.copyfile(pairs, Path(folder, "true.nc")))
        with open_pairs(pairs) as given, netCDF4.Dataset(true, "a") as file:
            name, scale = given.quantity.name, 1e6 if given.quantity.logarithmic else 1.0
            for row, place in enumerate(zip(given.time, given.fact("latitude"), strict=True)):
                if (air := campaign.truth(*place)) is None:
                    raise InputError("a pair is not of this campaign")
                levels = given.read("reference_pressure", slice(row, row + 1))[0]
                inside = levels.clip(air.pressure[0], air.pressure[-1])
                file["reference"][row] = scale * interpolate(
                    air.pressure, getattr(air, name), inside
                )
        (exact, *_), (every, accepted, *_) = _rms(true), _rms(pairs)
    return {"true": float(exact), "all": float(every), "accepted": float(accepted)}


def _rms(pairs: Path) -> Floats:
    result = analyse(pairs, "kernel")
    if "refusal" in result.attrs:
        raise InputError(result.refusal, pairs)
    layer = result.isel(level=(result.pressure >= _TOP) & (result.pressure <= _BOTTOM))
    return np.sqrt(mean_of_known((layer.bias**2 + layer.scatter**2).values, axis=1))
