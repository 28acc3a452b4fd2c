"""How well the test parts good references from bad, with real flights as the truth.

Every spectrum is simulated: clear skies line by line, clouds by the fast model.
"""

import argparse
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from sondeval import Assessment, Decision, Sounding, assess, read_soundings
from sondeval.collocation import Separation
from sondeval.radiance.line_by_line import LineByLineModel
from sondeval.radiance.spectroscopy.database import Spectroscopy, find_folder
from sondeval.simulation.flights import FAULTS, Truth, moist, offset

_REFERENCES: dict[str, Callable[[Sounding], Sounding]] = {
    "itself": lambda sonde: sonde,
    "+0.4 K, +5 %": partial(offset, kelvin=0.4, share=0.05),
    "−0.4 K, −5 %": partial(offset, kelvin=-0.4, share=-0.05),
    "+0.4 K, −5 %": partial(offset, kelvin=0.4, share=-0.05),
    "−0.4 K, +5 %": partial(offset, kelvin=-0.4, share=0.05),
    **FAULTS,
    "moist, narrow": partial(moist, width=0.15),
}
_CLOUD_TOPS = (300, 500, 700, 850, 925)


def _on_one_balloon(one: Sounding, other: Sounding) -> bool:
    first, second = (Truth.of(flight).view for flight in (one, other))
    return one is not other and Separation.between(
        (first.time, first.latitude, first.longitude),
        (second.time, second.latitude, second.longitude),
    ).within(radius_km=1, window_minutes=1)


def _cases(
    flight: Sounding, flights: Sequence[Sounding], exact: LineByLineModel, seed: int
) -> Iterator[tuple[str, Assessment]]:
    truth = Truth.of(flight)
    spectrum = truth.spectrum(seed, exact)
    for name, spoil in _REFERENCES.items():
        yield name, assess(spoil(flight), spectrum)
    for twin in flights:
        if _on_one_balloon(flight, twin):
            yield "twin", assess(twin, spectrum)
    for top in _CLOUD_TOPS:
        yield f"cloud at {top} hPa", assess(flight, truth.overcast(top).spectrum(seed))


def _ratio(result: Assessment) -> float:
    return np.nan if result.ratio is None else result.ratio


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("flights", type=Path, nargs="+")
    parser.add_argument("--spectroscopy", type=Path, metavar="FOLDER")
    arguments = parser.parse_args()
    exact = LineByLineModel(Spectroscopy.load(find_folder(arguments.spectroscopy)))
    flights = [read_soundings(path)[0] for path in arguments.flights]

    results = defaultdict(list)
    for seed, (path, flight) in enumerate(zip(arguments.flights, flights, strict=True)):
        trial = assess(flight, Truth.of(flight).spectrum(seed))
        if trial.decision is Decision.INCONCLUSIVE:
            print(f"{path.name}: left out ({trial.reasons[0].code})")
            continue
        cells = []
        for name, result in _cases(flight, flights, exact, seed):
            results[name].append(result)
            cells.append(f"{name} {_ratio(result):.2f} {result.decision}")
        print(f"{path.name}: {'; '.join(cells)}", flush=True)

    print("\n| Case (simulated spectra) | Accept | Reject | Inconclusive | Ratio | Median |")
    print("|---|---|---|---|---|---|")
    for name, cases in results.items():
        counts = (str(sum(case.decision is decision for case in cases)) for decision in Decision)
        least, median, most = np.nanpercentile([_ratio(case) for case in cases], [0, 50, 100])
        print(f"| {name} | {' | '.join(counts)} | {least:.2f}–{most:.2f} | {median:.2f} |")


if __name__ == "__main__":
    main()
