"""The ensemble statistics that real flights and a real kernel can give, beside the published."""

import argparse
import tempfile
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from itertools import pairwise
from pathlib import Path

import numpy as np

from sondeval import RetrievedProfile, Sounding, View, read_file, read_soundings
from sondeval.arrays import Floats
from sondeval.formats.iasi.retrievals import Retrievals
from sondeval.formats.known import Known
from sondeval.profiles.merging import merged
from sondeval.progress import no_progress
from sondeval.statistics.analysis import analyse
from sondeval.statistics.error_terms import sparseness
from sondeval.statistics.error_terms.persistence import HOUR, fit_persistence, series_of
from sondeval.statistics.pairs.comparison import compare
from sondeval.statistics.pairs.quantities import TEMPERATURE, WATER_VAPOUR, Quantity
from sondeval.statistics.pairs.reading import open_pairs
from sondeval.statistics.pairs.resampling import Launches, mean_of_known, signed_root
from sondeval.statistics.pairs.writing import Member, write_pairs

_TROPOSPHERE = np.arange(300, 801, 25.0)
_GRAMS_PER_PPMV = 0.622e-3
#: The range that Finazzi et al. average over.
_RANGES = {"temperature": np.geomspace(10, 958, 300), "water_vapour": np.geomspace(300, 958, 200)}


def darwin(data: Path) -> list[Sounding]:
    return [read_soundings(path)[0] for path in sorted(data.glob("sondes/arm/twp*"))]


def vienna(data: Path) -> list[Sounding]:
    return list(read_soundings(data / "sondes/igra/AUM00011035-data.txt.gz"))


def non_coincidence(flights: Sequence[Sounding], quantity: Quantity) -> dict[str, float]:
    """RMS from 800 to 300 hPa, in K or % RH, at the shortest lag and at half an hour."""
    series = series_of(flights, quantity, _TROPOSPHERE, percent=quantity.logarithmic)
    fits = fit_persistence(series)
    assert fits is not None
    fit, lag = fits.whole, float(fits.whole.lags[0])

    def size(matrix: Floats) -> float:
        return float(np.sqrt(np.diag(matrix)[fit.levels].mean()))

    return {
        "flights": fits.flights,
        "pairs": int(fits.pairs[0]),
        "lag_h": lag / HOUR,
        "variability": size(fit.modes @ fit.modes.T),
        "change": size(fit.change(lag)),
        "error": size(fit.error(lag)),
        "error_at_30_minutes": size(fit.error(HOUR / 2)),
    }


def calico(data: Path) -> list[list[Sounding]]:
    """The station's own TEMP, parts A and B, and its full record."""
    twins, known = [], Known(None, date(2021, 3, 10), None, None)
    for folder in sorted(data.glob("sondes/mw41_xml/CALICO*")):
        parts = sorted(data.glob(f"sondes/tac/{folder.name}_*"))
        report = merged([read_soundings(path, known)[0] for path in parts])
        twins.append([report, read_soundings(folder)[0]])
    return twins


def payerne(data: Path) -> list[list[Sounding]]:
    """Vaisala's processing, thinned here as for a TEMP, and GRUAN's."""
    twins = []
    for vaisala, gruan in (("RS41*", "*RS41*20170712*"), ("RS92*", "*RS92*20171024*")):
        full = read_soundings(next(data.glob(f"sondes/gruan/{gruan}")))[0]
        known = Known(full.launch_time, None, full.latitude, full.longitude)
        other = read_soundings(next(data.glob(f"sondes/vaisala_text/{vaisala}")), known)[0]
        twins.append([significant_levels(other), full])
    return twins


def significant_levels(flight: Sounding) -> Sounding:
    """The standard levels, and those that keep straight lines within 1 K and 15 % RH."""
    flight = flight.select(np.isfinite(flight.temperature + flight.water_vapour))
    position, values = np.log(flight.pressure), (flight.temperature, flight.relative_humidity / 15)
    standard = np.abs(flight.pressure - sparseness.MANDATORY[:, None]).argmin(axis=1)
    kept = np.union1d(standard, [0, len(position) - 1])
    while True:
        off = np.max(
            [abs(one - np.interp(position, position[kept], one[kept])) for one in values], 0
        )
        worst = [top + int(off[top:bottom].argmax()) for top, bottom in pairwise(kept)]
        if not (added := [level for level in worst if off[level] > 1 and level not in kept]):
            return flight.select(kept)
        kept = np.union1d(kept, added)


def lost_to_sparseness(twins: list[list[Sounding]], quantity: Quantity) -> dict[str, float]:
    """RMS over the paper's range, in K or g/kg. So few twins allow no interval, and no Δ."""
    usable = sparseness.usable_twins(twins, quantity)
    fit = sparseness.fit_sparseness(usable, quantity, _RANGES[quantity.name])
    total, processing = (mean_of_known(one[0]) for one in fit.variances(Launches(np.arange(2), 0)))
    scale = _GRAMS_PER_PPMV if quantity.logarithmic else 1.0
    figures = {
        **dict(zip(("linear", "cubic", "hermite"), fit.misfit.min(axis=1), strict=True)),
        "tolerance": fit.tolerance,
        "processing": np.sqrt(processing),
        "sparseness": signed_root(total - processing),
    }
    return {"twins": len(usable)} | {name: scale * float(one) for name, one in figures.items()}


def musica(data: Path) -> RetrievedProfile:
    content = read_file(data / "iasi/MOTIV-single-event.nc")
    assert isinstance(content, Retrievals)
    return content[0][0]


def smoothing(
    flights: Sequence[Sounding], profile: RetrievedProfile, quantity: Quantity
) -> dict[str, float]:
    """RMS from 800 to 300 hPa, in K or % RH, of what one real kernel does to real flights.

    The retrievals are simulated: each is its flight through that kernel, with no noise.
    """

    def members(profiles: Sequence[RetrievedProfile]) -> list[Member]:
        return [
            Member(n, n, "", view, "", "", "", "accept", 0, 0, True, flight, retrieved)
            for n, (flight, retrieved) in enumerate(zip(flights, profiles, strict=True))
            if flight.launch_time and (view := View(flight.launch_time, 0, 0, 0))
        ]

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "pairs.nc")
        write_pairs(path, quantity.name, members([profile] * len(flights)))
        with open_pairs(path) as pairs:
            smooth = compare(pairs, no_progress).smoothed.astype(float)
        if quantity.logarithmic:
            seen = [replace(profile, water_vapour=1e-6 * np.exp(row)) for row in smooth]
        else:
            seen = [replace(profile, temperature=row) for row in smooth]
        write_pairs(path, quantity.name, members(seen))
        results = {name: analyse(path, name) for name in ("vam", "harmonise", "budget")}

    def size(method: str, name: str) -> float:
        result = results[method].sel(selection="all")
        layer = (result.pressure >= 300) & (result.pressure <= 800)
        scale = _GRAMS_PER_PPMV if result[name].units == "ppmv" else 1.0
        return scale * float(np.sqrt((result[name][layer] ** 2).mean()))

    return {
        "flights": int(results["vam"].launches.max()),
        "freedom": float(np.trace(getattr(profile, f"{quantity.name}_kernel"))),
        "smoothing_error": size("vam", "smoothing_error"),
        "state_smoothing": size("budget", "smoothing_part"),
        **{
            name: size("harmonise", f"{name}_uncertainty")
            for name in ("raw", "harmonised", "smoothing")
        },
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds sondes/ and iasi/")
    data = parser.parse_args().data
    series = {"Darwin": darwin(data), "Vienna": vienna(data)}
    twins, profile = {"CALICO": calico(data), "Payerne": payerne(data)}, musica(data)
    for quantity in (TEMPERATURE, WATER_VAPOUR):
        rows = {f"{name}, in time": non_coincidence(one, quantity) for name, one in series.items()}
        rows |= {
            f"{name}, sparse": lost_to_sparseness(one, quantity) for name, one in twins.items()
        }
        if getattr(profile, f"{quantity.name}_kernel") is not None:
            rows["MUSICA on Vienna"] = smoothing(series["Vienna"], profile, quantity)
        print(quantity.words.capitalize())
        for title, figures in rows.items():
            print(f"  {title}:", ", ".join(f"{name} {one:.3g}" for name, one in figures.items()))


if __name__ == "__main__":
    main()
