"""Weights that mimic IASI's smoothing (Finazzi et al. 2018, eqs. 11, 12 and 19).

They are normalised over the part of a profile that exists. Beside the paper's GEV there are a
Gaussian, a sine, a rectangle, and a Gaussian in ln p. Cross-validation leaves out groups of
launches, and refits by one Newton step.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
from scipy.optimize import least_squares
from scipy.special import ndtr

from sondeval.arrays import Booleans, Floats, Integers
from sondeval.statistics.pairs.resampling import (
    FEWEST_LAUNCHES,
    REACH,
    Launches,
    jackknife_variance,
    mean_of_known,
    ratio,
)

#: θ is ln(σ / p), and for the GEV also ξ.
_LOWEST, _HIGHEST = np.array([np.log(0.001), -0.95]), np.array([np.log(0.8), 0.6])
#: They reach the bounds, since a biased product can have its least misfit there.
_STARTS = (
    np.log([0.003, 0.01, 0.02, 0.04, 0.07, 0.12, 0.2, 0.35, 0.55, 0.78]),
    np.array([-0.75, -0.3, 0.15, 0.5]),
)
_STEP = 0.01
_NEGLIGIBLE = 1e-9
_LEAST_WALK = 0.02
_PARTS_OF_A_CELL = 8


def gev_distribution(reduced: Floats, shape: Floats) -> Floats:
    """exp(−(1 + ξ z)^(−1/ξ)). SciPy's ``genextreme``, with c = −ξ, is too slow to fit with."""
    shape = np.where(np.abs(shape) < 1e-9, 1e-9, shape)
    exponent = -np.log1p(np.maximum(shape * reduced, 1e-15 - 1)) / shape
    return np.exp(-np.exp(np.minimum(exponent, 50)))


def _in_pressure(relative: Floats, theta: Floats) -> Floats:
    return (relative - 1) / np.exp(theta[:, :1])


#: Each shape's distribution function, of pressure over the level's and of θ as (candidate, part).
#: Of the simple shapes, σ is the standard deviation.
SHAPES: dict[str, Callable[[Floats, Floats], Floats]] = {
    "gev": lambda at, theta: gev_distribution(_in_pressure(at, theta), theta[:, 1:]),
    "gaussian": lambda at, theta: ndtr(_in_pressure(at, theta)),
    "sine": lambda at, theta: (
        (1 + np.sin(np.pi / 2 * (_in_pressure(at, theta) / 2.298).clip(-1, 1))) / 2
    ),
    "rectangular": lambda at, theta: (1 + (_in_pressure(at, theta) / 3**0.5).clip(-1, 1)) / 2,
    "gaussian in ln p": lambda at, theta: ndtr(np.log(at) / np.exp(theta[:, :1])),
}


@dataclass(frozen=True, eq=False)
class Profiles:
    """References in cells between ``edges``, as (cell, pair), times the share that exists.

    ``ends`` is (2, pair): each one's top and bottom, counted in cells.
    """

    edges: Floats
    values: Floats
    ends: Floats

    @classmethod
    def of(cls, nodes: Floats, values: Floats, top: Floats, bottom: Floats) -> "Profiles":
        """From finite ``values`` as (pair, node), valid from ``top`` to ``bottom`` in ln p."""
        edges = np.concatenate([nodes[:1], np.sqrt(nodes[1:] * nodes[:-1]), nodes[-1:]])
        ends = np.interp([top, bottom], np.log(edges), np.arange(len(edges)))
        ends = (np.round(ends * _PARTS_OF_A_CELL) / _PARTS_OF_A_CELL).astype("f4")
        cell = np.arange(len(nodes), dtype="f4")[:, None]
        share = (np.minimum(ends[1], cell + 1) - np.maximum(ends[0], cell)).clip(0)
        return cls(edges, np.ascontiguousarray(share * values.T, "f4"), ends)

    def select(self, rows: Booleans) -> "Profiles":
        if rows.all():
            return self
        return Profiles(self.edges, np.ascontiguousarray(self.values[:, rows]), self.ends[:, rows])

    @cached_property
    def _extents(self) -> tuple[Integers, Floats, Integers]:
        """The distinct ends, as cells and shares of them, and which of them each profile has."""
        distinct, extent = np.unique(self.ends, axis=1, return_inverse=True)
        cell = np.minimum(distinct.astype(int), len(self.values) - 1)
        return cell, distinct - cell, extent.ravel()

    def smoothed(self, shape: str, pressure: float, theta: Floats) -> Floats:
        """As (candidate, pair), with the weights normalised over the part that exists."""
        below = SHAPES[shape](self.edges / pressure, theta)
        weights = np.diff(below, axis=1)
        cell, share, extent = self._extents
        reached = below[:, cell] + share * weights[:, cell]
        existing = np.maximum(reached[:, 1] - reached[:, 0], _NEGLIGIBLE).take(extent, axis=1)
        weights[weights < _NEGLIGIBLE] = 0  # subnormal numbers are slow
        felt = np.flatnonzero(weights.any(axis=0))
        span = slice(felt[0], felt[-1] + 1)
        return weights[:, span].astype("f4") @ self.values[span] / existing


@dataclass(frozen=True, eq=False)
class Fit:
    """``theta`` is (level, part). The others hold retrieved minus smoothed, by level.

    ``mean``, ``square`` and ``variance`` are samples, each with the weights fitted anew.
    ``held_out`` is the mean cost of pairs whose launch had no part in fitting their weights.
    ``differences`` are each pair's, as (pair, level).
    """

    shape: str
    theta: Floats
    mean: Floats
    square: Floats
    variance: Floats
    held_out: Floats
    differences: Floats


class Level:
    """The least squares of one level. With ``offset``, a constant difference costs nothing."""

    def __init__(
        self,
        profiles: Profiles,
        pressure: float,
        retrieved: Floats,
        alpha: Floats,
        launches: Launches,
    ) -> None:
        self.profiles, self.pressure = profiles, pressure
        self.used = np.isfinite(retrieved)
        self.retrieved = np.nan_to_num(retrieved)
        self.alpha = np.where(self.used, alpha, 0) / alpha[self.used].sum()
        self.root = np.sqrt(self.alpha)
        self.launch_count = len(np.unique(launches.launch[self.used]))
        self.launches = launches
        self._starts: dict[str, tuple[Floats, Floats]] = {}

    def within(self) -> Floats:
        """As (sample, pair): 1 where the pair is in the sample."""
        left_out = np.arange(-1, self.launches.groups)[:, None]
        return (self.used & (self.launches.group != left_out)).astype(float)

    def differences(self, shape: str, theta: Floats) -> Floats:
        return self.retrieved - self.profiles.smoothed(shape, self.pressure, theta)

    def _misfits(self, differences: Floats, offset: bool) -> Floats:
        return self.root * (differences - offset * (differences @ self.alpha)[:, None])

    def _linearised(self, shape: str, theta: Floats, offset: bool) -> tuple[Floats, Floats]:
        nearby = theta + _STEP * np.vstack([0 * theta, np.eye(len(theta)), -np.eye(len(theta))])
        misfits = self._misfits(self.differences(shape, nearby), offset)
        more, less = misfits[1:].reshape(2, len(theta), -1)
        return misfits[0], (more - less).T / (2 * _STEP)

    def start(self, shape: str, offset: bool) -> Floats:
        """The best of a grid, which stands in for the paper's hundred random starts."""
        if shape not in self._starts:
            grid = np.array(list(product(*_STARTS[: 2 if shape == "gev" else 1])))
            differences = self.differences(shape, grid)
            self._starts[shape] = grid, np.array([differences**2, differences]) @ self.alpha
        grid, (square, mean) = self._starts[shape]
        return grid[np.argmin(square - offset * mean**2)]

    def solve(self, shape: str, offset: bool, start: Floats, pull: "_Pull") -> tuple[Floats, float]:
        """θ, and the mean square that is left."""
        size = len(start)
        misfit, jacobian = self._linearised(shape, start, offset)
        scale, latest = float(np.linalg.norm(misfit)) + 1e-12, start

        def residuals(theta: Floats) -> Floats:
            nonlocal misfit, jacobian, latest
            if not np.array_equal(theta, latest):
                latest, (misfit, jacobian) = theta.copy(), self._linearised(shape, theta, offset)
            return np.append(misfit, pull.strength * (theta - pull.towards)) / scale

        def slopes(theta: Floats) -> Floats:
            residuals(theta)
            return np.vstack([jacobian, np.diag(pull.strength)]) / scale

        bounds = _LOWEST[:size], _HIGHEST[:size]
        found = least_squares(residuals, start, slopes, bounds, ftol=1e-5, xtol=1e-3, max_nfev=25)
        return found.x, float(np.sum((scale * found.fun[:-size]) ** 2))

    def resampled(self, shape: str, offset: bool, theta: Floats, pull: "_Pull") -> Floats:
        """Differences as (sample, pair). Each sample's θ is one Newton step from the whole's."""
        misfit, jacobian = self._linearised(shape, theta, offset)
        size, within = len(theta), self.within()
        free = (theta > _LOWEST[:size] + _STEP) & (theta < _HIGHEST[:size] - _STEP)
        jacobian = jacobian * free
        products = (jacobian[:, :, None] * jacobian[:, None, :]).reshape(len(misfit), -1)
        curvature = (within @ products).reshape(-1, size, size) + np.diag(pull.strength**2)
        gradient = (within - within[0]) @ (jacobian * misfit[:, None])
        step = -(np.linalg.pinv(curvature, 1e-8) @ gradient[:, :, None])[:, :, 0]
        thetas = (theta + step.clip(-0.5, 0.5)).clip(_LOWEST[:size], _HIGHEST[:size])
        return self.differences(shape, thetas)


@dataclass(frozen=True, eq=False)
class _Pull:
    """The penalty |strength × (θ − towards)|²."""

    towards: Floats
    strength: Floats


def levels_of(
    profiles: Profiles, pressure: Floats, retrieved: Floats, alpha: Floats, launches: Launches
) -> dict[int, Level]:
    """Those with enough launches. ``retrieved`` is NaN wherever the reference is missing too."""
    enough = np.flatnonzero(launches.having(retrieved) >= FEWEST_LAUNCHES).tolist()
    return {
        at: Level(profiles, pressure[at], retrieved[:, at], alpha[:, at], launches) for at in enough
    }


def fit_weights(
    levels: Mapping[int, Level], size: int, launches: Launches, shape: str, *, offset: bool
) -> Fit:
    """From the top down. The GEV's θ is a random walk, whose steps a free fit shows (eq. 17)."""
    parts = 2 if shape == "gev" else 1
    none = _Pull(np.zeros(parts), np.zeros(parts))
    free = {
        at: one.solve(shape, offset, one.start(shape, offset), none) for at, one in levels.items()
    }
    steps = np.diff(np.reshape([theta for theta, _ in free.values()], (-1, parts)), axis=0)
    walk = np.maximum(np.sqrt(mean_of_known(steps**2)), _LEAST_WALK)
    thetas, previous = np.full((size, 2), np.nan), None
    mean, square, variance, held_out = np.full((4, launches.groups + 1, size), np.nan)
    each = np.full((len(launches.group), size), np.nan, "f4")
    for at, level in levels.items():
        (theta, left), pull = free[at], none
        if shape == "gev" and previous is not None:
            # In the likelihood each launch's misfit counts once, in units of its variance.
            pull = _Pull(previous, np.sqrt(left / level.launch_count) / walk)
            theta, _ = level.solve(shape, offset, theta, pull)
        thetas[at, :parts] = previous = theta
        differences, within = level.resampled(shape, offset, theta, pull), level.within()
        each[level.used, at] = differences[0, level.used]
        count, share = within.sum(axis=1), within @ level.alpha
        mean[:, at] = ratio((within * differences).sum(axis=1), count)
        centred = differences - mean[:, at, None]
        variance[:, at] = ratio((within * centred**2).sum(axis=1), count - 1)
        square[:, at] = ratio((within * differences**2) @ level.alpha, share)
        unseen = (centred if offset else differences)[
            launches.group + 1, np.arange(within.shape[1])
        ]
        held_out[:, at] = ratio(within @ (level.alpha * unseen**2), share)
    return Fit(shape, thetas, mean, square, variance, held_out, each)


def best_fit(fits: Sequence[Fit]) -> Fit:
    """The one that does best on launches that it has not seen; of equals, the first."""
    return fits[int(np.argmin([_cost(fit)[0] for fit in fits]))]


def rivals(fits: Sequence[Fit]) -> list[Fit]:
    """The best fit, and then those that other launches might have shown to be better."""
    best = best_fit(fits)
    behind = [(fit, _cost(fit) - _cost(best)) for fit in fits if fit is not best]
    return [best, *(fit for fit, by in behind if by[0] < REACH * np.sqrt(jackknife_variance(by)))]


def _cost(fit: Fit) -> Floats:
    """By sample, with an equal say for each level."""
    return mean_of_known(np.log(fit.held_out + 1e-30), axis=1)
