"""How well a calibration foretells a reference that had no part in it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from sondeval.arrays import Floats, Integers, root_mean_square
from sondeval.radiance.fast.model import FastModel
from sondeval.radiance.training.calibration import calibrated, reference_minus_model
from sondeval.radiance.training.references import Reference

#: In cm⁻¹: where the main absorbers change.
BAND_EDGES = (645, 700, 800, 980, 1080, 1190, 1270, 1340, 1400, 1700, 1900, 2001)


@dataclass(frozen=True)
class BandCheck:
    """Reference minus model in K RMS, on the channels that the other references call usable.

    ``after_bias_trusted_k`` is on those that all the references together call usable.
    """

    left_out: str
    band: str
    channels: int
    before_bias_k: float
    after_bias_k: float
    over_model_error: float
    after_bias_trusted_k: float | None


def bands(wavenumber: Floats) -> dict[str, Integers]:
    """The index of the channels in each band that has any."""
    band = np.digitize(wavenumber, BAND_EDGES)
    return {
        f"{BAND_EDGES[index - 1]}-{min(BAND_EDGES[index], 2000)}": np.flatnonzero(band == index)
        for index in np.unique(band)
    }


def cross_check(model: FastModel, references: Sequence[Reference]) -> Iterator[BandCheck]:
    """Each reference left out, then each model: spectra of one model vouch for each other."""
    groups = {reference.name: [reference] for reference in references}
    for name in dict.fromkeys(reference.model for reference in references):
        if len(same := [reference for reference in references if reference.model == name]) > 1:
            groups[f"all of {name}"] = same
    for name, left_out in groups.items():
        if not (others := [reference for reference in references if reference not in left_out]):
            continue
        without = calibrated(model, others)
        difference, left = (
            np.array([reference_minus_model(without, each, corrected=flag) for each in left_out])
            for flag in (False, True)
        )
        calibration = without.calibration
        checked = calibration.usable & np.isfinite(difference).all(axis=0)
        for band, index in bands(model.wavenumber).items():
            if len(index := index[checked[index]]):
                trusted = index[model.calibration.usable[index]]
                yield BandCheck(
                    name,
                    band,
                    len(index),
                    root_mean_square(difference[:, index]),
                    root_mean_square(left[:, index]),
                    root_mean_square((left / calibration.model_error)[:, index]),
                    root_mean_square(left[:, trusted]) if len(trusted) else None,
                )
