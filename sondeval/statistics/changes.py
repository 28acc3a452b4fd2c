"""Where a step or a drift begins in a series, at a known rate of false alarms."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter
from scipy.special import ndtri

from sondeval.arrays import Floats

FEWEST_POINTS = 20
#: The chance that a steady series is flagged, each time that it is looked at.
FALSE_ALARMS = 0.002

_SHORTEST_SIDE = 5
#: Most series are plainly steady after the first few trials.
_TRIALS = (24, 75, 400, *[500] * 9)
_HIGHEST_CORRELATION = 0.9


@dataclass(frozen=True)
class Change:
    """``size`` is the step, or how far the drift has gone by the last point."""

    index: int
    kind: str
    size: float


def changes(time: Floats, values: Floats, seed: int) -> list[Change]:
    """In order of time. After a step, the parts on either side of it are searched again."""
    if len(values) < FEWEST_POINTS or not np.ptp(values):
        return []
    # Ranks keep one wild flight from raising a flag, or from hiding one.
    strength, correlation = _strongest(time, values[None])
    if not _is_rare(time, float(strength[0]), float(correlation[0]), seed):
        return []
    change = _located(time, values)
    if change.kind == "drift":
        return [change]
    at = change.index
    before, after = changes(time[:at], values[:at], seed), changes(time[at:], values[at:], seed)
    return [*before, change, *(Change(one.index + at, one.kind, one.size) for one in after)]


def _is_rare(time: Floats, strength: float, correlation: float, seed: int) -> bool:
    """Against steady series with the same times and the same correlation from point to point."""
    random, allowed = np.random.default_rng(seed), FALSE_ALARMS * (sum(_TRIALS) + 1) - 1
    stronger = 0
    for trials in _TRIALS:
        noise = random.standard_normal((trials, len(time)))
        noise[:, 0] /= np.sqrt(1 - correlation**2)
        stronger += int(
            (_strongest(time, lfilter([1], [1, -correlation], noise))[0] >= strength).sum()
        )
        if stronger > allowed:
            return False
    return True


def _strongest(time: Floats, series: Floats) -> tuple[Floats, Floats]:
    """Each row's largest t, allowing for the correlation of what is left, and that correlation."""
    count = series.shape[1]
    scores = np.empty_like(series)
    normal = ndtri((np.arange(count) + 0.5) / count)
    np.put_along_axis(scores, np.argsort(series, axis=1), normal, axis=1)
    _, _, _, left = _best_model(time, scores)
    remaining = np.maximum((left**2).sum(axis=1), 1e-12)
    correlation = (left[:, 1:] * left[:, :-1]).sum(axis=1) / remaining
    # Fitting the mean and the change makes the sample correlation too low, by about 4 / n.
    correlation = (correlation + 4 / count).clip(0, _HIGHEST_CORRELATION)
    explained = np.maximum(normal @ normal - remaining, 0)
    return np.sqrt(
        count * explained / remaining * (1 - correlation) / (1 + correlation)
    ), correlation


def _best_model(time: Floats, series: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """For each row the best of all steps and ramps: start, whether a ramp, size and residuals."""
    count, time = len(time), (time - time[-1]) / np.ptp(time)
    centred = series - series.mean(axis=1, keepdims=True)

    def onwards(values: Floats) -> Floats:
        return np.cumsum(values[..., ::-1], axis=-1)[..., ::-1]

    after, total = onwards(np.ones(count)), onwards(centred)
    ramp_sum = onwards(time) - time * after
    ramp_squares = onwards(time**2) - 2 * time * onwards(time) + time**2 * after
    spreads = np.concatenate([after - after**2 / count, ramp_squares - ramp_sum**2 / count])
    products = np.concatenate([total, onwards(centred * time) - time * total], axis=1)
    allowed = np.tile(after >= _SHORTEST_SIDE, 2)
    allowed[:_SHORTEST_SIDE] = False
    slopes = products / np.where(allowed, spreads, np.inf)
    best = np.argmax(slopes * products, axis=1)
    start, is_ramp, slope = best % count, best >= count, slopes[np.arange(len(best)), best]
    since = time - time[start, None]
    fitted = slope[:, None] * np.where(is_ramp[:, None], since.clip(0), since >= 0)
    return start, is_ramp, fitted[:, -1], centred - fitted + fitted.mean(axis=1, keepdims=True)


def _located(time: Floats, values: Floats) -> Change:
    """On the values themselves, since ranks blunt a step. The few wildest are drawn in."""
    ordered = np.sort(values)
    start, is_ramp, size, _ = _best_model(time, values.clip(ordered[2], ordered[-3])[None])
    return Change(int(start[0]), "drift" if is_ramp[0] else "step", float(size[0]))
