"""IASI level 2 temperature and humidity in BUFR."""

from collections.abc import Iterable

import numpy as np

from sondeval.arrays import Floats, Integers
from sondeval.formats._support.bufr import Subsets
from sondeval.formats.iasi._support import bufr_footprints, level2
from sondeval.formats.iasi._support.footprints import Selection, check_room, one_platform
from sondeval.formats.iasi._support.profiles import cloud_fraction
from sondeval.formats.iasi.retrievals import Retrievals
from sondeval.profiles import humidity
from sondeval.profiles.retrieved import RetrievedProfile
from sondeval.spectra.observations import Keep

NAME = "IASI L2 BUFR"

#: The message does not say which of EUMETSAT's methods made a profile.
_PRODUCT = "eumetsat"

# WMO table B.
_PRESSURE, _TEMPERATURE, _SPECIFIC_HUMIDITY, _MIXING_RATIO = 7004, 12101, 13001, 13002
_SURFACE_PRESSURE, _SKIN_TEMPERATURE, _LAND_OR_SEA = 10004, 12061, 8012
_CLOUDINESS, _BAD_SPECTRUM, _CONVERGENCE = 40046, 40047, 40051
_HUMIDITY_QUALITY, _TEMPERATURE_QUALITY = 40066, 40067


def _levels(subsets: Subsets) -> Integers:
    """The places of the temperatures that follow a pressure."""
    at = subsets.positions(_TEMPERATURE)
    return at[subsets.descriptors[at - 1] == _PRESSURE]


def holds(subsets: Subsets) -> bool:
    return len(_levels(subsets)) > 1  # one alone is a cloud's top


def read(messages: Iterable[Subsets], keep: Keep) -> Retrievals:
    selection, platforms = Selection(keep, needs_angle=False), set[str]()
    profiles: list[tuple[RetrievedProfile, ...]] = []
    for subsets in messages:
        surface = subsets.first(_LAND_OR_SEA)
        land = np.select([surface == 0, surface == 1, surface == 2], [1, 0, 0.5], np.nan)
        # WMO's code table counts from 0, and EUMETSAT's own flag from 1.
        cloud = cloud_fraction(np.full_like(land, np.nan), subsets.first(_CLOUDINESS) + 1)
        rows = selection.choose(bufr_footprints.views(subsets, selection.total, land, cloud, False))
        platforms |= bufr_footprints.platforms(subsets)
        check_room(len(profiles) + len(rows), len(subsets.descriptors))
        profiles += _profiles(Subsets(subsets.descriptors, subsets.values[rows]))
    return Retrievals(
        NAME,
        one_platform(platforms),
        selection.total,
        selection.views,
        tuple(profiles),
        warnings=selection.warnings,
    )


def _profiles(subsets: Subsets) -> level2.Profiles:
    at = _levels(subsets)
    estimate = level2.Estimate(
        _PRODUCT,
        subsets.values[:, at],
        _water_vapour(subsets, np.minimum(at + 1, len(subsets.descriptors) - 1)),
        subsets.first(_SKIN_TEMPERATURE),
        {
            level2.BAD_SPECTRUM: subsets.first(_BAD_SPECTRUM) > 0,
            level2.NOT_ACCEPTED: subsets.first(_CONVERGENCE) < level2.CONVERGED_AND_ACCEPTED,
        },
        quality=(subsets.first(_TEMPERATURE_QUALITY), subsets.first(_HUMIDITY_QUALITY)),
    )
    pressure, surface = subsets.values[:, at - 1] / 100, subsets.first(_SURFACE_PRESSURE) / 100
    return level2.profiles([estimate], pressure, surface, "", simulated=False)


def _water_vapour(subsets: Subsets, at: Integers) -> Floats:
    kind, values = subsets.descriptors[at], subsets.values[:, at]
    return np.select(
        [kind == _SPECIFIC_HUMIDITY, kind == _MIXING_RATIO],
        [humidity.from_specific_humidity(values), humidity.from_mixing_ratio(values)],
        np.nan,
    )
