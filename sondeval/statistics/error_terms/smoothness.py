"""How the air's change grows with time, below and between the lags that flights measure.

Rough weather changes as τ, and smooth weather as τ². Every Matérn process of a wide family is
weighed by how well it gives the growth that was measured, so the doubt of it is carried along.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import gamma, kv

from sondeval.arrays import Floats
from sondeval.statistics.error_terms.persistence import HOUR
from sondeval.statistics.pairs.resampling import REACH, jackknife_variance

#: Matérn's ν: 1/2 is a Markov process. The change at short lags grows as τ to the power min(2ν, 2).
_SMOOTHNESS = np.array([0.2, 0.26, 0.33, 0.41, 0.5, 0.62, 0.78, 1.0, 1.25, 1.5, 2.0, 3.0])
_MEMORY = HOUR * np.geomspace(6, 200, 16)
#: The share of the change at the shortest lag that is the sondes' own error, and not the air's.
_NUGGET = np.array([0, 0.015, 0.03, 0.05, 0.075, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.65, 0.8])
#: The chance that the sondes differ by more than their uncertainty says, as faulty ones do.
_UNDERSTATED = 0.1
#: Standard deviations in ln(change): of the family's misfit to real weather at the lag nearest the
#: pairs', and of the levels' differences for each factor of e by which a lag is extrapolated.
_MISFIT, _BY_LEVEL = 0.025, 0.08
_LAGS_USED = 4


@dataclass(frozen=True, eq=False)
class OwnLags:
    """The variance of retrieved minus reference in classes of the pairs' lag, and its error."""

    lags: Floats
    variance: Floats
    error: Floats


def matern(lag: Floats, smoothness: Floats | float, memory: Floats | float) -> Floats:
    """The correlation 2¹⁻ᵛ xᵛ Kᵥ(x) / Γ(ν), with x = √(2ν) τ / memory."""
    x = np.maximum(np.sqrt(2 * smoothness) * np.abs(lag) / memory, 1e-30)
    return np.minimum(
        2 ** (1 - smoothness) / gamma(smoothness) * x**smoothness * kv(smoothness, x), 1
    )


def growth(
    measured: Floats, change: Floats, sonde: float, wanted: Floats, own: OwnLags | None = None
) -> Floats:
    """The air's change at each ``wanted`` lag, over the flights' at the nearest ``measured`` one.

    ``change`` is the flights', as (sample, lag), and ``sonde`` the part of it that their stated
    uncertainty could explain. The rows are the median, and the ends of the 95 % interval.
    """
    nearest, away = nearest_lag(measured, wanted), np.abs(np.log(measured / np.median(wanted)))
    nugget = _NUGGET[:, None, None, None]

    def air(lags: Floats) -> Floats:
        """As (nugget, smoothness, memory, lag), with the flights' first change as the unit."""
        lost = 1 - matern(
            np.append(measured[0], lags), _SMOOTHNESS[:, None, None], _MEMORY[:, None]
        )
        return (1 - nugget) * lost[..., 1:] / lost[..., :1]

    flights = air(measured) + nugget
    fit = _nugget_prior(sonde / change[0, 0])[:, None, None] + np.zeros(flights.shape[:3])
    used = np.sort(np.argsort(away)[:_LAGS_USED])
    rises, theirs = np.diff(np.log(change[:, used])), np.diff(np.log(flights[..., used]))
    misfit = _MISFIT * np.exp(np.minimum(away[used][1:], away[used][:-1]) - away.min())
    # Neighbouring rises share flights, which the factor of two allows for.
    fit += _support(theirs - rises[0], 2 * jackknife_variance(rises) + misfit**2)
    if own is not None:
        beside = nearest_lag(measured, own.lags)
        left = own.variance - air(own.lags) / flights[..., beside] * change[0, beside]
        variance = own.error**2 + (0.1 * (own.variance - own.variance.min())) ** 2
        noise = (left / variance).sum(axis=-1, keepdims=True) / (1 / variance).sum()
        fit += _support(left - noise, variance)

    ratios = np.log(air(wanted) / flights[..., nearest] + 1e-12).reshape(-1, len(wanted))
    order, weight = np.argsort(ratios, axis=0), np.exp(fit - fit.max()).ravel()
    below = np.cumsum(weight[order], axis=0) / weight.sum()
    columns = np.arange(len(wanted))
    middle, low, high = (
        ratios[order[(below >= share).argmax(axis=0), columns], columns]
        for share in (0.5, 0.025, 0.975)
    )
    levels = REACH * _BY_LEVEL * np.log(wanted / measured[nearest])
    ends = middle - np.hypot(middle - low, levels), middle + np.hypot(high - middle, levels)
    return np.exp([middle, *ends])


def nearest_lag(measured: Floats, wanted: Floats) -> np.ndarray:
    return np.abs(np.log(np.divide.outer(wanted, measured))).argmin(axis=1)


def _nugget_prior(stated: float) -> Floats:
    """Its logarithm. The sondes' errors are all their own, or else any part of them is shared."""
    edges = np.concatenate([[0], (_NUGGET[1:] + _NUGGET[:-1]) / 2, [0.9]])
    most = np.clip(np.nan_to_num(stated, nan=0.3), 1e-6, 0.9)
    within = np.diff(np.minimum(edges / most, 1))
    if np.isfinite(stated):
        within = (within + np.diff(1.0 * (edges >= most))) / 2
    return np.log((1 - _UNDERSTATED) * within + _UNDERSTATED * np.diff(edges))


def _support(misfit: Floats, variance: Floats) -> Floats:
    """The log-likelihood of Student's t with 6 degrees, as the variance is itself an estimate."""
    return -3.5 * np.nansum(np.log1p(misfit**2 / variance / 6), axis=-1)
