"""Train a whole fast model, stretch by stretch, keeping each so that a run can resume."""

import hashlib
import json
import multiprocessing
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np
from scipy.sparse import block_diag, csr_array
from threadpoolctl import threadpool_limits

from sondeval._version import __version__
from sondeval.arrays import Integers
from sondeval.errors import InputError
from sondeval.files import file_sha256
from sondeval.progress import Progress, no_progress
from sondeval.radiance.fast.absorption_table import AbsorptionTable
from sondeval.radiance.fast.coefficient_file import load_fast_model, save_fast_model
from sondeval.radiance.fast.model import FastModel
from sondeval.radiance.line_by_line import split_channels
from sondeval.radiance.scene import Scene
from sondeval.radiance.spectroscopy.database import Spectroscopy
from sondeval.radiance.training.calibration import uncalibrated
from sondeval.radiance.training.diverse_profiles import DiverseProfile, read_diverse_profiles
from sondeval.radiance.training.scenes import make_polar_night_scenes, make_scenes
from sondeval.radiance.training.stretch import train_stretch
from sondeval.radiance.training.tabulation import with_water_continuum
from sondeval.spectra.channels import channel_wavenumber, channels_between

NOTICE = (
    "Computed from HITRAN line parameters (hitran.org), ECMWF's diverse profiles "
    "(Matricardi 2008), and the MT_CKD continua and cross-sections of LBLRTM, which are copyright "
    "Atmospheric and Environmental Research, Inc. (AER), 2020 and 2022. AER allows their use for "
    "science and research only, asks that this notice and its credit travel with every copy, and "
    "forbids putting them in proprietary or commercial software without its written consent. "
    "These terms, not sondeval's licence, govern this file."
)

#: Stretches of bands 1 and 2 in cm⁻¹, and the lines without which each is not worth training.
_BANDS: dict[tuple[float, float], dict[str, tuple[float, float]]] = {
    (645, 672): {"co2": (630, 650)},
    (672, 760): {"co2": (672, 760)},
    (760, 815): {"co2": (780, 815)},
    (815, 980): {"h2o": (815, 980)},
    (980, 1190): {"o3": (980, 1190)},
    (1190, 1240): {"h2o": (1190, 1240)},
    (1240, 1340): {"n2o": (1240, 1340), "ch4": (1240, 1340)},
    (1340, 2000): {"h2o": (1340, 2000)},
}
_LONGEST_STRETCH = 610  # channels; about 3 GB of memory at the finer step
_EVERY_NTH_IS_LEFT_OUT = 5
#: The share of scenes that are of the polar night, which the diverse profiles lack.
_POLAR_IN_TRAINING, _POLAR_IN_TESTS = 1 / 16, 1 / 3


@dataclass(frozen=True)
class TrainingSettings:
    """``tolerance`` is the RMS error in K at which a channel has nodes enough."""

    training_scenes: int = 800
    test_scenes: int = 24
    tolerance: float = 0.03
    seed: int = 1


def supported_channels(spectroscopy: Spectroscopy) -> Integers:
    """The channels whose main absorbers the line lists hold."""
    bands = [
        channels_between(*band)
        for band, needs in _BANDS.items()
        if all(spectroscopy.has_lines(gas, *where) for gas, where in needs.items())
    ]
    if not bands:
        raise InputError("the line lists cover none of IASI's bands 1 and 2 (645–2000 cm⁻¹)")
    return np.concatenate(bands)


def left_out_of_training(profiles: list[DiverseProfile]) -> list[DiverseProfile]:
    return profiles[::_EVERY_NTH_IS_LEFT_OUT]


def train(
    spectroscopy: Spectroscopy,
    profile_file: Path,
    channel: Integers,
    settings: TrainingSettings,
    parts_folder: Path,
    jobs: int = 1,
    progress: Progress = no_progress,
) -> FastModel:
    """Stretches already in ``parts_folder``, from the same inputs, are not trained again."""
    profiles = read_diverse_profiles(profile_file)
    left_out = left_out_of_training(profiles)
    kept = [profile for profile in profiles if profile not in left_out]
    training = _scenes(kept, settings.training_scenes, _POLAR_IN_TRAINING, settings.seed)
    testing = _scenes(left_out, settings.test_scenes, _POLAR_IN_TESTS, settings.seed + 1)

    provenance = {
        "title": "OSS coefficients for IASI",
        "notice": NOTICE + _of_derived_lists(spectroscopy),
        "program_version": __version__,
        "inputs": json.dumps(
            {**spectroscopy.sources, profile_file.name: file_sha256(profile_file)}
        ),
        "settings": json.dumps(asdict(settings)),
    }
    key = hashlib.sha256(json.dumps(provenance).encode()).hexdigest()[:12]
    parts = {
        parts_folder / f"{key}-{stretch[0]}-{stretch[-1]}-{len(stretch)}.nc": stretch
        for stretch in split_channels(channel, _LONGEST_STRETCH)
    }
    parts_folder.mkdir(parents=True, exist_ok=True)
    missing = [path for path in parts if not path.exists()]
    progress(len(parts) - len(missing), len(parts))
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"))
    try:
        futures = [
            pool.submit(_part, spectroscopy, parts[path], training, testing, settings, path)
            for path in missing
        ]
        for done, future in enumerate(as_completed(futures), start=len(parts) - len(missing) + 1):
            future.result()
            progress(done, len(parts))
    finally:
        pool.shutdown(cancel_futures=True)
    model = _join([load_fast_model(path) for path in parts], provenance)
    return replace(model, table=with_water_continuum(model.table, spectroscopy))


def _of_derived_lists(spectroscopy: Spectroscopy) -> str:
    if not spectroscopy.derived:
        return ""
    return (
        f" These line lists are derived, and are not HITRAN's: {', '.join(spectroscopy.derived)}."
    )


def _scenes(
    profiles: list[DiverseProfile], count: int, polar_share: float, seed: int
) -> list[Scene]:
    polar = round(polar_share * count)
    return make_scenes(profiles, count - polar, seed) + make_polar_night_scenes(
        profiles, polar, seed
    )


def _part(
    spectroscopy: Spectroscopy,
    channel: Integers,
    training: Sequence[Scene],
    testing: Sequence[Scene],
    settings: TrainingSettings,
    path: Path,
) -> None:
    with threadpool_limits(1):
        model = train_stretch(spectroscopy, channel, training, testing, settings.tolerance)
    save_fast_model(model, path)


def _join(parts: Sequence[FastModel], provenance: dict[str, str]) -> FastModel:
    channel = np.concatenate([part.channel for part in parts])
    return FastModel(
        channel=channel,
        weights=csr_array(block_diag([part.weights for part in parts])),
        table=AbsorptionTable.join([part.table for part in parts]),
        calibration=uncalibrated(channel_wavenumber(channel)),
        training_range=parts[0].training_range,
        test_error=np.concatenate([part.test_error for part in parts]),
        provenance=provenance,
    )
