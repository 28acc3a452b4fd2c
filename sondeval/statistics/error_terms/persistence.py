"""How fast the air changes, from a series of flights (Pougatchev et al. 2009, eqs. 10 and 11)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sondeval.arrays import Booleans, Floats, Integers
from sondeval.geometry import distance_km
from sondeval.profiles import humidity
from sondeval.profiles.sounding import Sounding
from sondeval.statistics.pairs.curves import Curves
from sondeval.statistics.pairs.quantities import Quantity, measured, stacked
from sondeval.statistics.pairs.regridding import regridded
from sondeval.statistics.pairs.resampling import ratio

HOUR, _DAY, _YEAR = 3600.0, 86400.0, 365.25 * 86400.0
FEWEST_PAIRS = 10

#: Each class of lags spans a factor of two about a usual spacing of launches.
_LAG_EDGES = HOUR * 0.75 * 2 ** (np.arange(8) - 0.5)
_SAME_SITE_KM = 20.0
_WELL_SAMPLED = 0.8
_PAIRS_FOR_A_MODE = 20
_LEAST_CORRELATION = 0.05
_BLOCKS = 20


@dataclass(frozen=True, eq=False)
class Series:
    """Profiles as (flight, level), with each flight's site and its time in seconds."""

    site: Integers
    time: Floats
    values: Floats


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
    return Series(_sites(flights), np.array(times), np.concatenate(values))


def as_percent(log_ppmv: Floats, pressure: Floats, temperature: Floats) -> Floats:
    return humidity.relative_humidity(1e-6 * np.exp(log_ppmv), pressure, temperature.astype(float))


def _sites(flights: Sequence[Sounding]) -> Integers:
    places: list[tuple[float, float]] = []
    named: dict[str, int] = {}
    sites = []
    for flight in flights:
        if flight.latitude is None or flight.longitude is None:
            sites.append(-1 - named.setdefault(flight.identifier or flight.station, len(named)))
            continue
        away = distance_km(flight.latitude, flight.longitude, *np.reshape(places, (-1, 2)).T)
        if near := np.flatnonzero(away < _SAME_SITE_KM).tolist():
            sites.append(near[0])
        else:
            sites.append(len(places))
            places.append((flight.latitude, flight.longitude))
    return np.array(sites, int)


def anomalies(series: Series) -> Floats:
    """Departures from each site's seasonal cycle, or from as much of it as the span can show."""
    result = np.full(series.values.shape, np.nan)
    for site in np.unique(series.site):
        rows = np.flatnonzero(series.site == site)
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
    """S(0) = E Eᵀ and S(τ) = E C(τ) Eᵀ, where E holds the modes of S(0), scaled by their spread.

    ``correlations`` is C at each of ``lags``. S(0) is singular in a short series, so only the
    leading modes have elements of their own in C. The others share one correlation.
    """

    levels: Booleans
    modes: Floats
    inverse: Floats
    lags: Floats
    correlations: Floats

    def _correlation(self, lag: float) -> Floats:
        """Between the measured lags, and from 0 to the first, each mode decays exponentially."""
        lags, size = np.append(0, self.lags), self.modes.shape[1]
        later = int(np.searchsorted(lags, abs(lag)).clip(1, len(self.lags)))
        share = (abs(lag) - lags[later - 1]) / (lags[later] - lags[later - 1])
        first, last = np.concatenate([np.eye(size)[None], self.correlations])[later - 1 : later + 1]
        if share > 1:
            first, share = np.eye(size), abs(lag) / lags[later]
        correlation = first + min(share, 1) * (last - first)
        start, end = (np.diag(one).clip(_LEAST_CORRELATION, 1) for one in (first, last))
        np.fill_diagonal(correlation, start ** (1 - share) * end**share)
        return correlation if lag >= 0 else correlation.T

    def regression(self, lag: float) -> Floats:
        """B(τ) = S(τ) S⁻¹(0), from the flight to the air ``lag`` seconds later."""
        unexplored = np.eye(len(self.levels)) - self.modes @ self.inverse
        return self.modes @ self._correlation(lag) @ self.inverse + unexplored

    def error(self, lag: float) -> Floats:
        """Sξ(τ) = S(0) − B S(0) Bᵀ; zero at the levels that the series lacks."""
        kept = self.modes @ self._correlation(lag)
        return self.modes @ self.modes.T - kept @ kept.T

    def change(self, lag: float) -> Floats:
        """2 S(0) − S(τ) − S(τ)ᵀ: the error of taking the flight as it is."""
        lost = self.modes @ (self.modes - self.modes @ self._correlation(lag).T).T
        return lost + lost.T


@dataclass(frozen=True, eq=False)
class Persistences:
    """The fit to the whole series, then to all but each block of it in turn."""

    samples: Sequence[Persistence]
    flights: int
    pairs: Integers

    @property
    def whole(self) -> Persistence:
        return self.samples[0]


def fit_persistence(series: Series) -> Persistences | None:
    """Pooled over the sites. None if no lag of up to 68 hours has enough pairs of flights."""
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
    block = np.arange(len(rows)) * min(_BLOCKS, len(rows) // 2) // len(rows)
    lags = np.array([lag[kind == one].mean() for one in kinds[enough]])
    coupled = int(counts[enough].min()) // _PAIRS_FOR_A_MODE

    def without(left_out: int) -> Persistence:
        classes = [(kind == one) & (block[earlier] != left_out) for one in kinds[enough]]
        ends = [(departures[earlier[one]], departures[later[one]]) for one in classes]
        return _fit(departures[block != left_out], ends, levels, lags, coupled)

    samples = [without(left_out) for left_out in range(-1, block.max() + 1)]
    return Persistences(samples, len(rows), counts[enough])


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


def _fit(
    departures: Floats,
    ends: Sequence[tuple[Floats, Floats]],
    levels: Booleans,
    lags: Floats,
    coupled: int,
) -> Persistence:
    variance, vectors = np.linalg.eigh(departures.T @ departures / max(len(departures) - 1, 1))
    kept = np.flatnonzero(variance > max(1e-9 * variance[-1], 1e-18))[::-1]
    spread, vectors = np.sqrt(variance[kept]), vectors[:, kept]
    inverse, index = (vectors / spread).T, np.arange(len(kept))
    free, rest = np.maximum.outer(index, index) < coupled, spread[coupled:] ** 2
    correlations = []
    for earlier, later in ends:
        first, step = earlier @ inverse.T, (later - earlier) @ inverse.T
        # From the changes, which are known far better than the products where C is near one.
        turning = step.T @ first
        loss = (step.T @ step - turning + turning.T) / (2 * max(len(step), 1))
        correlation = np.eye(len(kept)) - loss
        common = ratio(np.diag(correlation)[coupled:] @ rest, rest.sum())
        correlations.append(np.where(free, correlation, common * np.eye(len(kept))))
    return Persistence(levels, vectors * spread, inverse, lags, np.array(correlations))
