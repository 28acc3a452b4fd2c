"""The temperature swap against a retrieval that is run again, on spectra simulated of flights."""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np

from sondeval import Policy, read_soundings, retrieve, temperature_swap
from sondeval.adequacy.preconditions import profile_faults
from sondeval.arrays import root_mean_square
from sondeval.profiles.completion import complete
from sondeval.radiance.training.scenes import smooth_noise
from sondeval.simulation.flights import Truth

_KNOTS = np.geomspace(1, 1100, 100)  # hPa
_DEPTH = 0.5  # in ln p, of the prior's errors of 1 K


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("flights", type=Path, nargs="+")
    rows = []
    for seed, path in enumerate(parser.parse_args().flights):
        flight = read_soundings(path)[0]
        truth = Truth.of(flight)
        if any(profile_faults(complete(flight, truth.view.latitude, truth.view.time), Policy())):
            continue
        error = smooth_noise(_KNOTS, _DEPTH, np.random.default_rng(seed))
        wrong = flight.temperature + np.interp(flight.pressure, _KNOTS, error)
        first, again = (
            retrieve(truth.spectrum(seed), guess, setup="musica")
            for guess in (replace(flight, temperature=wrong), flight)
        )
        if first.profile is None or (right := again.profile) is None:
            print(f"{path.name}: {first.reason or again.reason}")
        elif right.temperature_prior is not None:
            both = first.profile.water_vapour, temperature_swap(first, right.temperature_prior)
            apart = np.log(np.array(both) / right.water_vapour)[:, right.pressure > 200]
            rows.append([100 * root_mean_square(each) for each in apart])
    print(f"{len(rows)} flights. RMS of ln q below 200 hPa, from the retrieval that is run again:")
    for name, values in zip(("before the swap", "after it"), np.array(rows).T, strict=True):
        print(f"  {name}: median {np.median(values):.1f} %, at most {values.max():.1f} %")


if __name__ == "__main__":
    main()
