"""What is wrong: nothing, the temperature, the humidity, both, or a cloud?

An explanation is a set of columns A: Jacobians times the root of their prior covariance. Twice its
log evidence is bᵀ N⁻¹ b − ln det N, with N = Aᵀ S⁻¹ A + I and b = Aᵀ S⁻¹ r. The determinant charges
it for its freedom. S is Sε widened by all that every explanation may use: an ordinary mismatch, the
skin, and the doubts.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag
from scipy.special import log_ndtr

from sondeval import estimation
from sondeval.adequacy.products import Products
from sondeval.adequacy.result import CloudTop
from sondeval.arrays import Booleans, Floats
from sondeval.profiles.atmosphere import STANDARD_LAYERS
from sondeval.profiles.completion import CompletedProfile
from sondeval.spectra.observations import View

#: Of temperature in K and of ln q: a sound sonde against the footprint's air, in layers and at all
#: heights together; the top-up; and a fault.
_MISMATCH, _OFFSET, _TOP_UP, _FAULT = (0.5, 0.08), (0.2, 0.04), (3.0, 0.3), (2.5, 0.45)
#: In ln p: the standard deviations of their Gaussian correlations.
_MISMATCH_DEPTH, _TOP_UP_DEPTH, _FAULT_DEPTH = 0.15, 0.8, 0.55
#: The skin minus the air at the ground, and its spread, in K.
_SKIN = {"sea": (0.5, 1.5), "day": (3.0, 4.0), "night": (-1.0, 3.0), "unknown": (0.0, 4.0)}
#: A solar zenith angle below which clear land is not much colder than the air.
HIGH_SUN = 70.0

#: Clouds that are thin, broken or thick, and an overcast: the mean of the amount, and the spreads
#: of the amount, of its lean to the layer above or below, and of its spectral slope.
_CLOUDS = np.array(
    [[0, 0.05, 0.03, 0.03], [0, 0.2, 0.12, 0.12], [0, 0.8, 0.5, 0.5], [1, 0.03, 0.6, 0.03]]
)
_CLOUD_HEIGHTS = 13
#: In hPa above the ground. Lower tops hide next to nothing; they are fog.
_LOWEST_TOP = 20.0
#: A cloud whose evidence is over this many times a fault's has won, however nonlinear the fault is.
_CLOSE = 2.0

#: The change of the radiances for a change of T and ln q by layer, and of the skin.
Response = Callable[[Floats, float], Floats]


@dataclass(frozen=True, eq=False)
class Rivals:
    """``evidence`` is of ``temperature``, ``humidity``, ``both`` and ``cloud``, against nothing.

    ``difference`` is the sounder minus the reference, in T and then ln q by layer.
    """

    evidence: dict[str, float]
    cloud_tops: tuple[CloudTop, ...]
    difference: Floats
    uncertainty: Floats


def surface_kind(view: View) -> str:
    if view.land_fraction == 0:
        return "sea"
    if view.solar_zenith_angle is None:
        return "unknown"
    return "day" if view.solar_zenith_angle < HIGH_SUN else "night"


def usual_skin(view: View, profile: CompletedProfile) -> float:
    return profile.surface_air_temperature + _SKIN[surface_kind(view)][0]


def cloud_layers(profile: CompletedProfile) -> list[int]:
    """From the tropopause down, about evenly in pressure."""
    air = profile.atmosphere
    lowest = air.level_pressure[-1] - _LOWEST_TOP
    steps = np.linspace(0, 1, _CLOUD_HEIGHTS) ** 1.2
    top = min(profile.tropopause_pressure, lowest / 2)
    return np.unique(np.searchsorted(air.pressure, top + steps * (lowest - top)) - 1).tolist()


def weigh(
    products: Products,
    profile: CompletedProfile,
    view: View,
    skin: float,
    response: Response | None = None,
) -> Rivals:
    """A cloud's effect is linear in its amount, and a large fault's is not, which favours cloud.

    So where the two are close, ``response`` gives the fault's true effect and it is weighed again.
    """
    space = _Space(products, profile, view, skin)
    linear = space.reduce(products.matrix)
    evidence = {name: float(_fit(linear.reduced, root)[0]) for name, root in space.faults.items()}
    likeliest = max(evidence, key=evidence.__getitem__)
    tops, cloud, best_cloud = _clouds(linear.reduced, space.clouds, profile, cloud_layers(profile))
    chosen, final = space.faults[likeliest if evidence[likeliest] > 0 else "both"], linear

    if response and evidence[likeliest] > 0 and 0 < cloud < _CLOSE * (evidence[likeliest] + 10):
        change = space.posterior(linear, chosen)[0]
        true = response(
            change[: space.profile_size], float(change[products.columns["to_usual_skin"]][0])
        )
        final = space.reduce(products.less_the_nonlinear(change, true))
        gained = linear.reduced[-1, -1] - final.reduced[-1, -1]
        for name in {likeliest, "both"}:
            evidence[name] = float(_fit(final.reduced, space.faults[name])[0] + gained)
    if cloud > max(0, *evidence.values()):
        chosen, final = np.hstack([space.faults["both"], best_cloud]), linear
    change, variance = (one[: space.profile_size] for one in space.posterior(final, chosen))
    return Rivals(evidence | {"cloud": cloud}, tops, change, np.sqrt(variance))


class _Reduced(NamedTuple):
    """``reduced`` has the products of the rivals' own columns, and last the residual, under S.

    ``taken`` is how much of each shared column a unit of each of those would call for, and
    ``covariance`` is that of the shared columns' amounts.
    """

    reduced: Floats
    taken: Floats
    covariance: Floats


class _Space:
    """The explanations' columns, as sums of those in the products."""

    def __init__(
        self, products: Products, profile: CompletedProfile, view: View, skin: float
    ) -> None:
        ordinary, faults = _profile_roots(profile)
        places, unit = products.columns, np.eye(len(products.matrix))
        self.profile_size = len(ordinary)

        def of_profile(root: Floats) -> Floats:
            return np.vstack([root, np.zeros((len(unit) - len(root), root.shape[1]))])

        # A skin that is colder than usual has to be explained as well.
        by_skin = unit[:, places["to_usual_skin"]]
        self._to_usual = max(usual_skin(view, profile) - skin, 0) * by_skin
        spread = _SKIN[surface_kind(view)][1]
        self._shared = np.hstack(
            [of_profile(ordinary), spread * by_skin, unit[:, places["doubts"]]]
        )
        self._own = np.hstack(
            [
                of_profile(block_diag(*faults)),
                unit[:, places["cloud"].start : places["cloud_slope"].stop],
                unit[:, places["residual"]] - self._to_usual,
            ]
        )
        pick, (heat, count) = (
            np.eye(self._own.shape[1]),
            np.cumsum([one.shape[1] for one in faults]),
        )
        self.faults = {
            "temperature": pick[:, :heat],
            "humidity": pick[:, heat:count],
            "both": pick[:, :count],
        }
        self.clouds = pick[:, count:-1]

    def reduce(self, matrix: Floats) -> _Reduced:
        """Woodbury's identity, for the columns that all explanations share."""
        weighted = self._shared.T @ matrix
        covariance = estimation.inverse(weighted @ self._shared + np.eye(len(weighted)))
        taken = covariance @ (coupling := weighted @ self._own)
        return _Reduced(self._own.T @ matrix @ self._own - coupling.T @ taken, taken, covariance)

    def posterior(self, found: _Reduced, root: Floats) -> tuple[Floats, Floats]:
        """How much there is of each of the products' columns, and its variance."""
        _, amounts, covariance = _fit(found.reduced, root)
        effect = (self._own - self._shared @ found.taken) @ root
        variance = ((self._shared @ found.covariance) * self._shared).sum(axis=1)
        variance += ((effect @ covariance) * effect).sum(axis=1)
        return self._to_usual[:, 0] + self._shared @ found.taken[:, -1] + effect @ amounts, variance


def _fit(
    reduced: Floats, root: Floats, mean: Floats | None = None
) -> tuple[Floats, Floats, Floats]:
    """Twice the log evidence, the amounts and their covariance, for one root or a stack of them."""
    across, left, gained = root.swapaxes(-1, -2), reduced[-1], 0.0
    if mean is not None:
        left = left - mean @ reduced
        gained = (mean * (reduced[-1] + left)).sum(axis=-1)
    curvature, pull = across @ reduced @ root + np.eye(root.shape[-1]), across @ left[..., None]
    covariance = np.linalg.inv(curvature)
    amounts = covariance @ pull
    evidence = gained + (pull * amounts).sum(axis=(-1, -2)) - np.linalg.slogdet(curvature)[1]
    return evidence, amounts[..., 0], covariance


def _clouds(
    reduced: Floats, columns: Floats, profile: CompletedProfile, layers: list[int]
) -> tuple[tuple[CloudTop, ...], float, Floats]:
    """Each height's cloud, the evidence for any of them, and a root for the likeliest height.

    A cloud lies between two of the layers that were tried, and its amount must be positive.
    """
    grey, slope = np.split(columns.T, 2)
    shapes = np.stack([grey[1:] + grey[:-1], grey[1:] - grey[:-1], slope[1:] + slope[:-1]], -1) / 2
    usual, spreads = _CLOUDS[:, 0, None], _CLOUDS[:, None, 1:]
    roots = spreads[:, None] * shapes
    evidence, amounts, covariance = _fit(reduced, roots, usual[..., None] * shapes[..., 0])
    positive = np.log(2) + log_ndtr(amounts[..., 0] / np.sqrt(covariance[..., 0, 0]))
    evidence += 2 * positive * (usual == 0)
    amounts = amounts * spreads
    amounts[..., 0] += usual
    by_height, air, tops = _on_average(evidence), profile.atmosphere, []
    for height, kind in enumerate(evidence.argmax(axis=0)):
        amount, lean, _ = amounts[kind, height]
        place = np.clip(lean / max(amount, 1e-6), -1, 1)
        pressure = float(np.interp(place, [-1, 1], air.pressure[layers[height : height + 2]]))
        temperature = float(np.interp(pressure, air.pressure, air.temperature))
        share = float(np.clip(amount, 0, 1))
        tops.append(CloudTop(pressure, temperature, float(by_height[height]), share))
    return tuple(tops), float(_on_average(by_height)), roots[2, by_height.argmax()]


def _on_average(evidence: Floats) -> Floats:
    """Of possibilities that are equally likely beforehand, along the first axis."""
    return 2 * (np.logaddexp.reduce(evidence / 2) - np.log(len(evidence)))


def _profile_roots(profile: CompletedProfile) -> tuple[Floats, list[Floats]]:
    """Of an ordinary mismatch in T and ln q together, and of a fault in each."""

    def root(depth: float, spread: float, where: Booleans, top: float) -> Floats:
        kept = _gaussian_root(len(where), depth, top) * where[:, None]
        return spread * kept[:, np.abs(kept).max(axis=0) > 0.02]

    ordinary, faults = [], []
    for index, measured in enumerate((profile.temperature_measured, profile.humidity_measured)):
        parts = [
            root(_MISMATCH_DEPTH, _MISMATCH[index], measured, 70.0),
            root(_TOP_UP_DEPTH, _TOP_UP[index], ~measured, 0.5),
            _OFFSET[index] * measured[:, None],
        ]
        ordinary.append(np.hstack(parts))
        faults.append(root(_FAULT_DEPTH, _FAULT[index], measured, 70.0))
    return block_diag(*ordinary), faults


@lru_cache(maxsize=64)
def _gaussian_root(layers: int, depth: float, top: float) -> Floats:
    """Bumps whose sum, with random weights, has a unit variance and that correlation.

    Above ``top`` (hPa) the sounder resolves little, so they are four times as deep there.
    """
    height = np.log(top / STANDARD_LAYERS[:layers]) / depth
    height = np.where(height > 0, height / 4, height)
    bumps = np.exp(-(np.subtract.outer(height, np.arange(height[-1], height[0] + 1)) ** 2))
    return bumps / np.linalg.norm(bumps, axis=1, keepdims=True)
