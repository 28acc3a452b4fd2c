"""One estimation step on a made-up linear problem, against pyOptimalEstimation and typhon.

It needs the extra ``bench`` and some minutes. It exits 1 on other answers or a missed target.
"""

import sys
from collections.abc import Callable

import numpy as np
import pyOptimalEstimation
from typhon.retrieval.oem import error_covariance_matrix, retrieval_gain_matrix

from benchmarks.speed.timing import best_seconds
from sondeval.arrays import Floats
from sondeval.estimation import MeasurementError, NormalEquations, inverse
from sondeval.radiance.instrument import shipped_noise
from sondeval.spectra.instruments import IASI

_CHANNELS, _STATES = 5000, 200
_TARGETS = {"pyOptimalEstimation": 100, "typhon": 20}
_SAME = 1e-6  # of the largest element


class _Problem:
    """Each step goes from K, Sa, Sε and Δy to Δx and Sx. The others' Sε is built beforehand."""

    def __init__(self) -> None:
        random, height = np.random.default_rng(0), np.linspace(0, 1, _STATES)
        self.channel = np.arange(1, _CHANNELS + 1)
        self.sigma = shipped_noise().standard_deviation(self.channel)
        self.jacobian = 0.05 * np.exp(-(((height - random.random((_CHANNELS, 1))) / 0.1) ** 2))
        self.prior = np.exp(-abs(np.subtract.outer(height, height)) / 0.05)
        self.residual = self.jacobian @ random.multivariate_normal(0 * height, self.prior)
        self.residual += shipped_noise().sample(self.channel, random)
        by_distance = np.zeros(_CHANNELS)
        by_distance[: len(IASI.noise_correlation)] = IASI.noise_correlation
        by_distance[1:] *= 1 - MeasurementError.UNCORRELATED_SHARE
        apart = abs(self.channel[:, None] - self.channel)
        self.dense = by_distance[apart] * np.outer(self.sigma, self.sigma)
        self.rival = pyOptimalEstimation.optimalEstimation(
            [f"x{index}" for index in range(_STATES)],
            np.zeros(_STATES),
            self.prior,
            [f"y{index}" for index in self.channel],
            self.residual,
            self.dense,
            lambda state: self.jacobian @ state.to_numpy(),
            userJacobian=lambda *_: self.jacobian,
            verbose=False,
        )

    def by_sondeval(self) -> tuple[Floats, Floats]:
        error = MeasurementError(self.channel, self.sigma)
        return NormalEquations.of(error, self.jacobian, self.residual).solve(inverse(self.prior))

    def by_typhon(self) -> tuple[Floats, Floats]:
        given = self.jacobian, self.prior, self.dense
        return retrieval_gain_matrix(*given) @ self.residual, error_covariance_matrix(*given)

    def by_pyoptimalestimation(self) -> tuple[Floats, Floats]:
        self.rival.doRetrieval(maxIter=1)
        return self.rival.x_i[1].to_numpy(), self.rival.S_aposteriori_i[0].to_numpy()


def _timed(step: Callable[[], tuple[Floats, Floats]], rounds: int) -> tuple[float, Floats, Floats]:
    answers = []
    seconds = best_seconds({"step": lambda: answers.append(step())}, rounds)["step"]
    return seconds, *answers[0]


def main() -> int:
    problem, failed = _Problem(), False
    ours, *answer = _timed(problem.by_sondeval, 30)
    print(f"{_CHANNELS} channels by {_STATES} states\nsondeval: {1000 * ours:.1f} ms")
    for name, target in _TARGETS.items():
        theirs, *other = _timed(getattr(problem, f"by_{name.lower()}"), 1)
        apart = max(abs(a - b).max() / abs(a).max() for a, b in zip(answer, other, strict=True))
        print(f"{name}: {theirs:.1f} s, {theirs / ours:.0f} × (target {target}), {apart:.0e} apart")
        failed |= theirs / ours < target or not apart < _SAME
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
