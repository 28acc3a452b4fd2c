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
_YEAR = 365.25
#: In days. Over less than the first, a season is a slope. It takes the second to show two cycles a
#: year.
_CURVED, _TWO_CYCLES = 60, 270
#: The cycles a year that a sharper season may need, such as a monsoon.
_SHARPER = (3, 4, 6)
#: Of a wave's own size: what must be left of it beside the slower ones, for it to count.
_DISTINCT = 0.3


@dataclass(frozen=True)
class Change:
    """``size`` is the step, or how far the drift has gone by the last point."""

    index: int
    kind: str
    size: float


def changes(
    time: Floats, values: Floats, seed: int, *, seasonal: bool = False, sharp: bool = True
) -> list[Change]:
    """In order of time. After a step, the parts on either side of it are searched again.

    ``time`` is in days. If the series is ``seasonal``, a change must be one that no annual cycle
    could mimic. That cycle may be as ``sharp`` as a monsoon.
    """
    if len(values) < FEWEST_POINTS or not np.ptp(values):
        return []
    steady = _steady(time, values, seasonal, sharp)
    # Ranks keep one wild flight from raising a flag, or from hiding one.
    strength, correlation = _strongest(time, steady, values[None])
    if not _is_rare(time, steady, float(strength[0]), float(correlation[0]), seed):
        return []
    change = _located(time, steady, values)
    if change.kind == "drift":
        return [change]
    at = change.index
    before, after = (
        changes(time[part], values[part], seed, seasonal=seasonal, sharp=sharp)
        for part in (slice(at), slice(at, None))
    )
    return [*before, change, *(Change(one.index + at, one.kind, one.size) for one in after)]


def size_in(time: Floats, values: Floats, start: float, kind: str, *, seasonal: bool) -> float:
    """Of a change that was found in another series; NaN if this one has too little on one side."""
    if min((time < start).sum(), (time >= start).sum()) < _SHORTEST_SIDE:
        return np.nan
    shape = (
        (time - start).clip(0) / (time[-1] - start) if kind == "drift" else 1.0 * (time >= start)
    )
    left = _less(_steady(time, values, seasonal), shape[None])[0]
    return float(left @ _drawn_in(values) / max(left @ left, 1e-12))


def _steady(time: Floats, values: Floats, seasonal: bool, sharp: bool = True) -> Floats:
    """What a series may do and yet not change, as orthonormal rows.

    A season is as sharp as the values ask for, by Akaike's criterion, beside their best change.
    """
    terms, span = [np.ones(len(time))], np.ptp(time)
    if seasonal and span < _CURVED:
        terms.append(time - time.mean())
    elif seasonal:
        terms += list(_waves(time, 2 if span >= _TWO_CYCLES else 1))
    choices = [plain := np.linalg.qr(np.transpose(terms))[0].T]
    for cycles in _SHARPER if seasonal and sharp and span >= _CURVED else ():
        _, sizes, shapes = np.linalg.svd(_less(plain, _waves(time, cycles)), full_matrices=False)
        sharper = np.vstack([plain, shapes[sizes > _DISTINCT * np.sqrt(len(time) / 2)]])
        choices += [sharper] * (_SHORTEST_SIDE * len(sharper) <= len(time))

    def criterion(steady: Floats) -> float:
        left = _best_model(time, steady, _drawn_in(values)[None])[3]
        return float(len(time) * np.log((left**2).sum() + 1e-30) + 2 * len(steady))

    return min(choices, key=criterion)


def _waves(time: Floats, cycles: int) -> Floats:
    """The year's harmonics, up to so many ``cycles`` in it."""
    phase = 2 * np.pi * np.outer(np.arange(1, cycles + 1), time) / _YEAR
    return np.vstack([np.sin(phase), np.cos(phase)])


def _less(steady: Floats, series: Floats) -> Floats:
    return series - series @ steady.T @ steady


def _is_rare(time: Floats, steady: Floats, strength: float, correlation: float, seed: int) -> bool:
    """Against steady series with the same times and the same correlation from point to point."""
    random, allowed = np.random.default_rng(seed), FALSE_ALARMS * (sum(_TRIALS) + 1) - 1
    stronger = 0
    for trials in _TRIALS:
        noise = random.standard_normal((trials, len(time)))
        noise[:, 0] /= np.sqrt(1 - correlation**2)
        series = lfilter([1], [1, -correlation], noise)
        stronger += int((_strongest(time, steady, series)[0] >= strength).sum())
        if stronger > allowed:
            return False
    return True


def _strongest(time: Floats, steady: Floats, series: Floats) -> tuple[Floats, Floats]:
    """Each row's largest t, allowing for the correlation of what is left, and that correlation."""
    count = series.shape[1]
    scores = np.empty_like(series)
    normal = ndtri((np.arange(count) + 0.5) / count)
    np.put_along_axis(scores, np.argsort(_less(steady, series), axis=1), normal, axis=1)
    scores = _less(steady, scores)
    _, _, _, left = _best_model(time, steady, scores)
    remaining = np.maximum((left**2).sum(axis=1), 1e-12)
    correlation = (left[:, 1:] * left[:, :-1]).sum(axis=1) / remaining
    # Each fitted term makes the sample correlation too low by 1 / n, and the change by some 3 / n.
    correlation = (correlation + (3 + len(steady)) / count).clip(0, _HIGHEST_CORRELATION)
    explained = np.maximum((scores**2).sum(axis=1) - remaining, 0)
    return np.sqrt(
        count * explained / remaining * (1 - correlation) / (1 + correlation)
    ), correlation


def _best_model(
    time: Floats, steady: Floats, series: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    """For each row the best of all steps and ramps: start, whether a ramp, size and residuals."""
    count, time = len(time), (time - time[-1]) / np.ptp(time)
    centred = _less(steady, series)

    def onwards(values: Floats) -> Floats:
        return np.cumsum(values[..., ::-1], axis=-1)[..., ::-1]

    def with_shapes(rows: Floats) -> Floats:
        """The products with every step, and then with every ramp."""
        return np.concatenate([onwards(rows), onwards(rows * time) - time * onwards(rows)], axis=1)

    after = onwards(np.ones(count))
    squares = np.append(after, onwards(time**2) - 2 * time * onwards(time) + time**2 * after)
    spreads = squares - (with_shapes(steady) ** 2).sum(axis=0)
    products = with_shapes(centred)
    allowed = np.tile(after >= _SHORTEST_SIDE, 2) & (spreads > 1e-9 * squares)
    allowed[:_SHORTEST_SIDE] = False
    slopes = products / np.where(allowed, spreads, np.inf)
    best = np.argmax(slopes * products, axis=1)
    start, is_ramp, slope = best % count, best >= count, slopes[np.arange(len(best)), best]
    since = time - time[start, None]
    fitted = slope[:, None] * np.where(is_ramp[:, None], since.clip(0), since >= 0)
    return start, is_ramp, fitted[:, -1], centred - _less(steady, fitted)


def _located(time: Floats, steady: Floats, values: Floats) -> Change:
    """On the values themselves, since ranks blunt a step."""
    start, is_ramp, size, _ = _best_model(time, steady, _drawn_in(values)[None])
    return Change(int(start[0]), "drift" if is_ramp[0] else "step", float(size[0]))


def _drawn_in(values: Floats) -> Floats:
    """Without the sway of the few wildest."""
    ordered = np.sort(values)
    return values.clip(ordered[2], ordered[-3])
