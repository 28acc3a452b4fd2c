"""How fast the air changes, from a series of flights (Pougatchev et al. 2009, eqs. 10 and 11)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sondeval.arrays import Booleans, Floats, Integers
from sondeval.profiles import humidity
from sondeval.profiles.sounding import Sounding
from sondeval.statistics.pairs.curves import Curves
from sondeval.statistics.pairs.quantities import Quantity, measured, stacked
from sondeval.statistics.pairs.regridding import regridded
from sondeval.statistics.pairs.resampling import Jackknife, membership, ratio, samples_of, spells_in
from sondeval.statistics.pairs.subsets import clustered, rows_by

HOUR, _DAY, _YEAR = 3600.0, 86400.0, 365.25 * 86400.0
FEWEST_PAIRS = 10

#: Each class of lags spans a factor of two about a usual spacing of launches.
_LAG_EDGES = HOUR * 0.75 * 2 ** (np.arange(8) - 0.5)
_SAME_SITE_KM = 20.0
_WELL_SAMPLED = 0.8
_PAIRS_FOR_A_MODE = 20
_FEWEST_BLOCKS = 8


@dataclass(frozen=True, eq=False)
class Series:
    """Profiles as (flight, level), with each flight's site and its time in seconds.

    ``place`` is each flight's latitude and longitude, as (flight, 2), where they are known.
    """

    site: Integers
    time: Floats
    values: Floats
    place: Floats | None = None

    def select(self, flights: Integers) -> "Series":
        return Series(self.site[flights], self.time[flights], self.values[flights])


def series_of(
    flights: Sequence[Sounding], quantity: Quantity, pressure: Floats, *, percent: bool = False
) -> Series:
    """In the state's unit, or as relative humidity in ``percent``."""
    flights = [one for one in flights if one.launch_time and len(one.pressure)]
    values: list[Floats] = [np.zeros((0, len(pressure)))]
    for start in range(0, len(flights), 256):
        sondes = [measured(one, quantity) for one in flights[start : start + 256]]
        levels = stacked([one.pressure for one in sondes])
        state = quantity.state(stacked([one.values for one in sondes]))
        state = regridded(Curves.of(levels, state), pressure, logarithmic=quantity.logarithmic)
        if percent:
            cuts = Curves.of(levels, stacked([one.temperature for one in sondes])).cut(
                np.log(pressure)
            )
            state = as_percent(state, pressure, np.where(cuts.measured, cuts.values, np.nan))
        values.append(state)
    times = [one.launch_time.timestamp() for one in flights if one.launch_time]
    place = np.array([(one.latitude, one.longitude) for one in flights], float).reshape(-1, 2)
    return Series(_sites(flights, place), np.array(times), np.concatenate(values), place)


def as_percent(log_ppmv: Floats, pressure: Floats, temperature: Floats) -> Floats:
    return humidity.relative_humidity(1e-6 * np.exp(log_ppmv), pressure, temperature.astype(float))


def _sites(flights: Sequence[Sounding], place: Floats) -> Integers:
    """By position, or else by name."""
    named = np.unique([one.identifier or one.station for one in flights], return_inverse=True)[1]
    placed = np.isfinite(place).all(axis=1)
    return np.where(placed, clustered(place[:, 0], place[:, 1], _SAME_SITE_KM), -1 - named)


def anomalies(series: Series) -> Floats:
    """Departures from each site's seasonal cycle, or from as much of it as the span can show."""
    result = np.full(series.values.shape, np.nan)
    for rows in rows_by(series.site).values():
        terms, values = _seasonal_terms(series.time[rows]), series.values[rows]
        known = np.isfinite(values)
        normal = np.einsum("il,ia,ib->lab", known, terms, terms, optimize=True)
        right = np.nan_to_num(values).T @ terms
        fitted = terms @ (np.linalg.pinv(normal, 1e-10) @ right[:, :, None])[:, :, 0].T
        result[rows] = np.where(known.sum(axis=0) > terms.shape[1], values - fitted, np.nan)
    return result


def _seasonal_terms(time: Floats) -> Floats:
    terms, span = [np.ones(len(time))], np.ptp(time)
    days = len(np.unique(time // _DAY))
    if span > 120 * _DAY and days >= 24:
        for cycles in (1, 2) if span > _YEAR and days >= 40 else (1,):
            terms += [wave(2 * np.pi * cycles * time / _YEAR) for wave in (np.sin, np.cos)]
    elif span > 30 * _DAY and days >= 12:
        terms.append((time - time.mean()) / span)
    return np.transpose(terms)


@dataclass(frozen=True, eq=False)
class Persistence:
    """The weather of one climate, at the ``lags`` that its flights measure.

    ``departures`` are the flights', and zero at the ``levels`` that the series lacks. ``ends`` are
    the earlier and the later flights at each lag, and ``block`` is each flight's for resampling.
    Methods take the number of a lag.

    S(0) = E Eᵀ and S(τ) = E C(τ) Eᵀ, where E holds the ``modes`` of S(0), scaled by their spread.
    S(0) is singular in a short series, so only the leading modes have elements of their own in C.
    The others share one correlation.
    """

    levels: Booleans
    departures: Floats
    block: Integers
    lags: Floats
    ends: Sequence[tuple[Integers, Integers]]
    modes: Floats
    inverse: Floats
    spells: float

    @property
    def pairs(self) -> Integers:
        return np.array([len(earlier) for earlier, _ in self.ends])

    @property
    def estimator(self) -> Jackknife:
        """For the samples of :meth:`changes`."""
        return Jackknife(np.array(len(self.block)), np.array(self.block.max() + 1), self.spells)

    def _steps(self, lag: int) -> Floats:
        earlier, later = self.ends[lag]
        return self.departures[later] - self.departures[earlier]

    def change(self, lag: int) -> Floats:
        """2 S(0) − S(τ) − S(τ)ᵀ: the error of taking the flight as it is."""
        steps = self._steps(lag)
        return steps.T @ steps / len(steps)

    def changes(self, kernel: Floats) -> Floats:
        """The diagonal of that through the kernel, as (sample, lag, level)."""
        smooth, each = self.departures @ kernel.T, []
        for earlier, later in self.ends:
            members = membership(self.block[earlier], self.block.max() + 1)
            sums = samples_of(members @ (smooth[later] - smooth[earlier]) ** 2)
            each.append(ratio(sums, samples_of(members.sum(axis=1))[:, None]))
        return np.stack(each, axis=1)

    def loss(self, lag: int, *, backwards: bool = False) -> Floats:
        """I − C(τ). Of the modes that the series cannot resolve, it has only the diagonal."""
        first = self.departures[self.ends[lag][0]] @ self.inverse.T
        step = self._steps(lag) @ self.inverse.T
        # From the changes, which are known far better than the products where C is near one.
        turning = step.T @ first
        loss = (step.T @ step - turning + turning.T) / (2 * len(step))
        index = np.arange(len(loss))
        kept = np.where(np.maximum.outer(index, index) < self._resolved, loss, 0)
        np.fill_diagonal(kept, np.diag(loss).clip(0, 1))
        return kept.T if backwards else kept

    @property
    def _resolved(self) -> int:
        return int(self.pairs.min()) // _PAIRS_FOR_A_MODE

    def forgetting(self, lag: int, *, backwards: bool = False) -> Floats:
        """I − B(τ), where B(τ) = S(τ) S⁻¹(0) leads from the flight to the air that much later."""
        loss = self.loss(lag, backwards=backwards)
        rest = np.arange(len(loss))[self._resolved :]
        variance = (self.modes[:, rest] ** 2).sum(axis=0)
        loss[rest, rest] = ratio(loss[rest, rest] @ variance, variance.sum())
        return self.modes @ loss @ self.inverse

    def error(self, lag: int) -> Floats:
        """Sξ(τ) = S(0) − B S(0) Bᵀ, which is the change less the part of it that B foresees."""
        foreseen = self.forgetting(lag) @ self.modes
        return self.change(lag) - foreseen @ foreseen.T


def fit_persistence(series: Series) -> Persistence | None:
    """Pooled over its sites. None if no lag of up to 68 hours has enough pairs of flights."""
    if len(series.time) < 2:
        return None
    departures = anomalies(series)
    known = np.isfinite(departures)
    # A flight that failed near the ground must not count against every level.
    whole_flights = 2 * known.sum(axis=1) > known.sum(axis=1).max(initial=0)
    levels = ratio(known[whole_flights].sum(axis=0), whole_flights.sum()) >= _WELL_SAMPLED
    if not levels.any():
        return None
    rows = np.flatnonzero(known[:, levels].all(axis=1))
    rows = rows[np.lexsort((series.time[rows], series.site[rows]))]
    departures = np.where(levels, departures[rows], 0)
    earlier, later, lag = _pairs(series.site[rows], series.time[rows])
    kind = np.digitize(lag, _LAG_EDGES)
    kinds, counts = np.unique(kind, return_counts=True)
    # A few odd launches say less of a lag than the regular ones do.
    enough = counts >= max(FEWEST_PAIRS, min(counts.max(initial=0) / 10, 100))
    if not enough.any():
        return None
    classes = [kind == one for one in kinds[enough]]
    blocks = min(max(round(len(rows) ** 0.5), _FEWEST_BLOCKS), len(rows) // 2, 20)
    variance, vectors = np.linalg.eigh(departures.T @ departures / (len(rows) - 1))
    kept = np.flatnonzero(variance > max(1e-9 * variance[-1], 1e-18))[::-1]
    spread, vectors = np.sqrt(variance[kept]), vectors[:, kept]
    return Persistence(
        levels,
        departures,
        np.arange(len(rows)) * blocks // len(rows),
        np.array([lag[one].mean() for one in classes]),
        [(earlier[one], later[one]) for one in classes],
        vectors * spread,
        (vectors / spread).T,
        spells_in(series.time[rows]),
    )


def _pairs(site: Integers, time: Floats) -> tuple[Integers, Integers, Floats]:
    """Flights of one site that are near in time. They come sorted by site and time."""
    firsts, seconds = [np.zeros(0, int)], [np.zeros(0, int)]
    for step in range(1, len(time)):
        lag = time[step:] - time[:-step]
        near = (site[step:] == site[:-step]) & (lag < _LAG_EDGES[-1])
        if not near.any():
            break
        firsts.append(np.flatnonzero(near & (lag >= _LAG_EDGES[0])))
        seconds.append(firsts[-1] + step)
    earlier, later = np.concatenate(firsts), np.concatenate(seconds)
    return earlier, later, time[later] - time[earlier]
