"""Observed minus calculated by channel, and the bias that it proposes for the forward model."""

import json
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from sondeval._version import __version__
from sondeval.arrays import Floats, Integers
from sondeval.radiance.correction.channel_bias import LARGEST_BIAS_K, kelvins_by_channel
from sondeval.spectra.bands import in_band
from sondeval.spectra.instruments import IASI, INSTRUMENTS, Instrument
from sondeval.spectra.planck import brightness_temperature, planck_slope
from sondeval.statistics.pairs.resampling import (
    FEWEST_LAUNCHES,
    Estimate,
    Jackknife,
    ratio,
    samples_of,
)
from sondeval.statistics.results import Table, dataset_of, launches_in_words

if TYPE_CHECKING:
    from xarray import Dataset


class Row(NamedTuple):
    """An assessment's evidence. ``uncertainty`` is that of the sonde's temperature, in K."""

    evidence: "Dataset"
    launch: Hashable
    site: str
    sonde_type: str
    decision: str
    uncertainty: float = 0.0


_POOLS = 20
_EVERYTHING = "all pairs"


class _Sums:
    """Count, sum and sum of squares by channel, for launches dealt into pools."""

    def __init__(self, instrument: Instrument) -> None:
        self.instrument = instrument
        self.launches: dict[Hashable, int] = {}
        self.uncertainty, self.count = 0.0, 0
        self.pools: dict[int, Floats] = defaultdict(
            lambda: np.zeros((3, instrument.channel_count), "f4")
        )

    def add(self, launch: Hashable, channel: Integers, kelvin: Floats, uncertainty: float) -> None:
        self.uncertainty, self.count = self.uncertainty + uncertainty, self.count + 1
        pool = self.pools[self.launches.setdefault(launch, len(self.launches)) % _POOLS]
        pool[:, channel - 1] += np.ones_like(kelvin), kelvin, kelvin**2

    def estimates(self, channel: Integers) -> tuple[Integers, Estimate, Estimate]:
        pools = [pool[:, channel - 1] for pool in self.pools.values()]
        sums = np.array(pools or [np.zeros((3, len(channel)))], float)
        count, total, squares = np.moveaxis(samples_of(sums), 1, 0)
        having = (sums[:, 0] > 0).sum(axis=0)
        estimate = Jackknife(having, having)
        variance = ratio(np.maximum(squares - ratio(total**2, count), 0), count - 1)
        bias = estimate(ratio(total, count)).widened(self.shared(channel))
        return count[0].astype(int), bias, estimate.deviation(variance)

    def shared(self, channel: Integers) -> Floats:
        """A CO₂ channel follows the air's temperature. In the window the skin's is fitted."""
        sensed = in_band(self.instrument.wavenumber(channel), "carbon_dioxide")
        return np.where(sensed, self.uncertainty / max(self.count, 1), np.nan)


def radiance_statistics(rows: Iterable[Row]) -> "Dataset":
    """In K at the calculated radiance, by group and channel.

    The bias by channel that each assessment's policy had added is taken off again, so that
    assessments under different policies can be pooled. Channels of two instruments cannot, so only
    the one with the most spectra is reported.
    """
    every: dict[Instrument, dict[tuple[str, bool], _Sums]] = {
        one: defaultdict(partial(_Sums, one)) for one in INSTRUMENTS.values()
    }
    seen = {one: np.zeros(one.channel_count + 1, bool) for one in every}
    spectra, simulated = Counter[Instrument](), False
    for evidence, launch, site, sonde_type, decision, uncertainty in (Row(*row) for row in rows):
        if "observed" not in evidence:
            continue
        instrument = INSTRUMENTS[evidence.attrs.get("instrument", IASI.label)]
        channel, kelvin = _residuals(evidence, instrument)
        spectra[instrument] += 1
        seen[instrument][channel] = True
        simulated |= bool(evidence.attrs.get("simulated"))
        for group in (_EVERYTHING, f"site {site}", f"sonde type {sonde_type or 'unknown'}"):
            for accepted in {False, decision == "accept"}:
                every[instrument][group, accepted].add(launch, channel, kelvin, uncertainty)
    instrument = max(spectra, key=spectra.__getitem__, default=IASI)
    sums, channel, common = every[instrument], np.flatnonzero(seen[instrument]), Table()
    groups = sorted({group for group, _ in sums})
    if len(channel):
        common.add("wavenumber", instrument.wavenumber(channel), "cm-1", "wavenumber", ("channel",))
        common.add("channel", channel, "1", f"{instrument.name}'s channel, from 1", ("channel",))
        common.add("group", groups, "", "all pairs, a site or a sonde type", ("group",))
    tables = [
        _table([sums[group, accepted] for group in groups], channel) for accepted in (False, True)
    ]
    if others := spectra.total() - spectra[instrument]:
        for table in tables:
            table.statements.append(
                f"These are the channels of {instrument.label}. Spectra on other channels "
                f"({others} of {spectra.total()}) are left out."
            )
    return dataset_of(
        common,
        tables,
        {"selection": ("all", "accepted")},
        title="Observed minus calculated radiances" + (" (simulated data)" if simulated else ""),
        source=f"sondeval {__version__}",
        method="radiance",
        instrument=instrument.label,
        simulated=int(simulated),
        sondeval_statistics_version=1,
    )


def proposed_bias(statistics: "Dataset") -> list[list[float]]:
    """A value for the policy's ``channel_bias_k``; empty where there are too few cases.

    It is the accepted pairs' mean, in the CO₂ and window channels whose interval excludes zero.
    The water band is never proposed, because a sonde's dry bias shows there. Nor is anything
    for another instrument than IASI, whose channels the setting numbers.
    """
    if "bias" not in statistics or statistics.attrs.get("instrument", IASI.label) != IASI.label:
        return []
    found = statistics.sel(selection="accepted", group=_EVERYTHING)
    clear = (found.bias_lower.values > 0) | (found.bias_upper.values < 0)
    clear &= ~in_band(found.wavenumber.values, "water_vapour")
    clear &= np.abs(found.bias.values) <= LARGEST_BIAS_K
    chosen = zip(
        found.channel.values[clear].tolist(), found.bias.values[clear].tolist(), strict=True
    )
    return [[channel, round(kelvin, 3)] for channel, kelvin in chosen]


def _residuals(evidence: "Dataset", instrument: Instrument) -> tuple[Integers, Floats]:
    wavenumber, observed, calculated = (
        evidence[name].values.astype(float) for name in ("wavenumber", "observed", "calculated")
    )
    # Noise can make a radiance negative, so it has no brightness temperature of its own.
    slope = planck_slope(wavenumber, brightness_temperature(wavenumber, calculated))
    channel = instrument.channel_at(wavenumber)
    added = json.loads(evidence.attrs.get("policy", "{}")).get("channel_bias_k", ())
    added = added if instrument == IASI else ()
    return channel, (observed - calculated) / slope + kelvins_by_channel(added, channel)


def _table(groups: list[_Sums], channel: Integers) -> Table:
    table, launches = Table(), [len(sums.launches) for sums in groups]
    if max(launches, default=0) < FEWEST_LAUNCHES:
        table.statements.append(
            f"Too few cases: {launches_in_words(max(launches, default=0))} with radiances, and a "
            f"figure needs {FEWEST_LAUNCHES}."
        )
    elif few := sum(count < FEWEST_LAUNCHES for count in launches):
        table.statements.append(
            f"Too few cases in {few} of the groups: a figure needs {FEWEST_LAUNCHES} launches."
        )
    if not len(channel):
        return table
    counts, means, scatters = zip(*(sums.estimates(channel) for sums in groups), strict=True)
    axes = ("group", "channel")
    table.add("count", counts, "1", "number of spectra", axes)
    table.add("launches", launches, "1", "number of launches", axes[:1])
    shared = np.array([sums.shared(channel) for sums in groups], "f4")
    meaning = "standard uncertainty that all sondes share, in the CO₂ band"
    table.add("bias_reference_uncertainty", shared, "K", meaning, axes)
    for name, each, meaning in (
        ("bias", means, "mean"),
        ("scatter", scatters, "standard deviation"),
    ):
        parts = zip(*(vars(one).values() for one in each), strict=True)
        found = Estimate(*(np.array(part, "f4") for part in parts))
        table.add(name, found, "K", f"{meaning} of observed minus calculated", axes)
    return table
