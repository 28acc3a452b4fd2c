"""Put each case to the test as it is, with faults in the sonde, and under cloud."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice, product

import numpy as np

from sondeval.adequacy.assess import assess
from sondeval.adequacy.policy import Policy
from sondeval.adequacy.result import Decision
from sondeval.profiles.sounding import Sounding
from sondeval.progress import Progress, no_progress
from sondeval.radiance.fast.model import FastModel
from sondeval.radiance.particles import Absorption, ParticleLayer
from sondeval.simulation.study.cases import CLIMATES, Case, make_case
from sondeval.spectra.observations import Spectrum

#: A fault's peak, in K or as a factor on humidity. Either sign is drawn.
SIZES = {"temperature": (1.0, 2.0, 4.0), "humidity": (1.1, 1.25, 1.5, 2.0)}
#: Its pressure as a share of the ground's, so that all sites have every height.
HEIGHTS = (1.0, 0.85, 0.7, 0.5, 0.3, 0.2)
CLOUD_HEIGHTS = (0.95, 0.92, 0.85, 0.7, 0.5)
#: Of cirrus at 0.3 of the ground's pressure.
CIRRUS_DEPTHS = (0.03, 0.1, 0.3)

_FAULT_WIDTH = 0.25  # σ in ln p
_FAULTS_A_CASE = 7


@dataclass(frozen=True)
class Trial:
    """``kind`` is ``sound``, a key of ``SIZES``, ``cloud`` or ``cirrus``."""

    climate: str
    zenith_angle: float
    kind: str
    size: float
    height: float
    decision: Decision
    reason: str
    ratio: float | None


def run_study(
    count: int,
    seed: int,
    model: FastModel,
    policy: Policy,
    progress: Progress = no_progress,
    *,
    sound_only: bool = False,
) -> list[Trial]:
    """Climates take turns, and each climate's cases take turns at the faults."""
    model, trials = model.select(model.usable_channels), []
    each = 1 if sound_only else None
    for number in range(count):
        progress(number, count)
        turn, site = divmod(number, len(CLIMATES))
        random = np.random.default_rng([seed, number])
        case = make_case(list(CLIMATES)[site], model, random)
        for label, sonde, spectrum in islice(_variants(case, turn, random), each):
            result = assess(sonde, spectrum, policy, model=model, emissivity=case.emissivity)
            outcome = result.decision, result.reasons[0].code, result.ratio
            trials.append(Trial(case.climate, case.view.satellite_zenith_angle, *label, *outcome))
    progress(count, count)
    return trials


def _variants(
    case: Case, turn: int, random: np.random.Generator
) -> Iterator[tuple[tuple[str, float, float], Sounding, Spectrum]]:
    sonde, clear, ground = case.sonde, case.spectrum(), float(case.sonde.pressure[-1])
    yield ("sound", 0, 0), sonde, clear

    faults = [(kind, *cell) for kind in SIZES for cell in product(SIZES[kind], HEIGHTS)]
    for index in range(turn * _FAULTS_A_CASE, (turn + 1) * _FAULTS_A_CASE):
        kind, size, height = fault = faults[index % len(faults)]
        shape = np.exp(-0.5 * (np.log(sonde.pressure / (height * ground)) / _FAULT_WIDTH) ** 2)
        shape *= random.choice([-1, 1])
        if kind == "temperature":
            yield fault, replace(sonde, temperature=sonde.temperature + size * shape), clear
        else:
            yield fault, replace(sonde, water_vapour=sonde.water_vapour * size**shape), clear

    height = CLOUD_HEIGHTS[turn % len(CLOUD_HEIGHTS)]
    overcast = case.spectrum(case.scene.overcast(height * ground))
    yield ("cloud", 1, height), sonde, overcast

    depth = CIRRUS_DEPTHS[turn % len(CIRRUS_DEPTHS)]
    cirrus = ParticleLayer(0.28 * ground, 0.32 * ground, Absorption.power_law(depth, 0))
    yield ("cirrus", depth, 0.3), sonde, case.spectrum(replace(case.scene, particles=cirrus))
