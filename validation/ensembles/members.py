"""A run's frozen rows, as the library takes them."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import datetime
from functools import lru_cache
from typing import Any

import numpy as np

from collocations import arrays
from sondeval import Member, Sounding, View
from sondeval.statistics.methods.radiances import Row
from sondeval.statistics.pairs.quantities import (
    TEMPERATURE,
    WATER_VAPOUR,
    measured,
    states_uncertainty,
)
from validation.ensembles import frozen
from validation.models import EnsembleRun

_LEVELS_IN_A_SERIES = 400
_SAME = ("launch", "platform", "sonde_type", "recipe", "decision", "distance_km", "time_offset_s")


def series(run: EnsembleRun) -> list[Sounding]:
    return [
        _thinned(arrays.load_sounding(one)) for one in frozen.rows(run.members_sha256, "flight")
    ]


def twins(run: EnsembleRun) -> list[tuple[Sounding, ...]]:
    return [
        tuple(map(arrays.load_sounding, two)) for two in frozen.rows(run.members_sha256, "twins")
    ]


def _thinned(flight: Sounding) -> Sounding:
    """Years of 1-second flights would not fit in memory. The lowest level stays."""
    every = -(-len(flight.pressure) // _LEVELS_IN_A_SERIES)
    return flight.select(np.arange(len(flight.pressure) - 1, -1, -every)[::-1])


def pairs(run: EnsembleRun, kinds: tuple[str, ...], tick: Callable[[], None]) -> Iterator[Member]:
    """Rows that release 1 froze lack the keys that are read with ``get``."""
    reference = lru_cache(maxsize=64)(_reference)
    for kind in kinds:
        for row in frozen.rows(run.members_sha256, kind):
            tick()
            zenith = row["satellite_zenith_angle"]
            view = View(
                datetime.fromisoformat(row["time"]),
                row["latitude"],
                row["longitude"],
                np.nan if zenith is None else zenith,
                row["solar_zenith_angle"],
                row.get("land_fraction"),
                row.get("cloud_fraction"),
            )
            yield Member(
                matchup=row["id"],
                site=row["site_name"],
                view=view,
                simulated=run.simulated,
                reference=reference(row["sounding_sha256"], row.get("flight_sha256")),
                retrieved=None
                if kind == "failure"
                else arrays.load_retrieved(row["profile_sha256"]),
                cause=row.get("cause"),
                **{name: row[name] for name in _SAME},
            )


def _reference(sha256: str, flight_sha256: str | None) -> Sounding:
    """Without the uncertainties that its recipe had guessed, lest one pass for a stated one."""
    reference = arrays.load_sounding(sha256)
    flight = arrays.load_sounding(flight_sha256) if flight_sha256 else None
    guessed: dict[str, Any] = {}
    for quantity, name in ((TEMPERATURE, "temperature"), (WATER_VAPOUR, "relative_humidity")):
        # A best estimate from two kinds of sonde names both, and may hold the other's guess.
        if not (
            flight
            and flight.instrument == reference.instrument
            and states_uncertainty(flight, quantity)
        ):
            guessed |= dict.fromkeys((f"{name}_uncertainty", f"{name}_correlated_uncertainty"))
    return replace(reference, **guessed)


def radiances(run: EnsembleRun, tick: Callable[[], None]) -> Iterator[Row]:
    @lru_cache(maxsize=64)
    def uncertainty(sha256: str) -> float:
        return float(np.nanmedian(measured(arrays.load_sounding(sha256), TEMPERATURE).uncertainty))

    for row in frozen.rows(run.members_sha256, "member"):
        tick()
        if row["evidence_sha256"]:
            yield Row(
                arrays.load(row["evidence_sha256"]),
                row["launch"],
                row["site_name"],
                row["sonde_type"],
                row["decision"],
                uncertainty(row["sounding_sha256"]),
            )
