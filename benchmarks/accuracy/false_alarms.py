"""How often simulated daily series are flagged, with and without a change."""

import argparse
from collections.abc import Callable
from itertools import product

import numpy as np
from scipy.signal import lfilter
from threadpoolctl import threadpool_limits

from sondeval.arrays import Floats
from sondeval.statistics.changes import changes

#: Of the year's phase, from −1 to 1.
SEASONS: dict[str, Callable[[Floats], Floats]] = {
    "a smooth season": np.sin,
    "a monsoon": lambda phase: np.tanh(2.5 * np.sin(phase)),
    "a short season": lambda phase: 2 * np.exp(5 * (np.cos(phase - 3) - 1)) - 1,
}


def steady(kind: str, days: int, random: np.random.Generator) -> Floats:
    """Of unit scale. ``correlated`` keeps half of each day's departure for the next."""
    if kind == "outliers":
        return random.standard_normal(days) + 6 * (random.random(days) < 0.1)
    noise = random.standard_normal(days + 20)
    return lfilter([0.75**0.5], [1, -0.5], noise)[20:] if kind == "correlated" else noise[20:]


def flagged(
    kind: str, added: Floats, repeats: int, looks: int = 1, seasonal: bool = False
) -> float:
    """The share of series with a flag at any of ``looks``, spread evenly as the series grows."""
    random, time, count = np.random.default_rng(len(added)), np.arange(float(len(added))), 0
    for seed in range(repeats):
        values = steady(kind, len(added), random) + added
        ends = np.arange(1, looks + 1) * len(added) // looks
        count += any(changes(time[:end], values[:end], seed, seasonal=seasonal) for end in ends)
    return count / repeats


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=1000)
    repeats = parser.parse_args().repeats
    with threadpool_limits(1):
        for kind in ("independent", "correlated", "outliers"):
            rates = [f"{n} days {flagged(kind, np.zeros(n), repeats):.2%}" for n in (30, 120, 365)]
            print(f"False alarms, {kind}, in {repeats} series:", ", ".join(rates), flush=True)
        rate = flagged("independent", np.zeros(365), repeats // 5, looks=12)
        print(f"False alarms in a year of monthly looks, in {repeats // 5} series: {rate:.2%}")
        for (name, shape), days in product(SEASONS.items(), (120, 365)):
            cycle = 3 * shape(2 * np.pi * np.arange(days) / 365.25 + 2)
            rate = flagged("independent", cycle, repeats // 2, seasonal=True)
            print(f"False alarms, {name}, in {repeats // 2} series of {days} days: {rate:.2%}")
        day = np.arange(120)
        for name, added in (
            ("step of 1 σ in the last 60", 1.0 * (day >= 60)),
            ("step of 2 σ in the last 15", 2.0 * (day >= 105)),
            ("drift to 2 σ over the last 60", (day - 60).clip(0) / 30),
        ):
            rates = [
                f"{flagged('independent', added, repeats // 20, seasonal=alone):.0%} {words}"
                for alone, words in ((False, "against like sites"), (True, "alone"))
            ]
            print(
                f"Found, in {repeats // 20} series of 120 days, a {name}:",
                ", ".join(rates),
                flush=True,
            )


if __name__ == "__main__":
    main()
