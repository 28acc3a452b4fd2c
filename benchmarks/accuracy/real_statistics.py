"""The ensemble statistics that real flights and a real kernel can give, beside the published."""

import argparse
import tempfile
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from itertools import pairwise
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from sondeval import RetrievedProfile, Sounding, View, read_file, read_soundings
from sondeval.arrays import Floats
from sondeval.formats.iasi.retrievals import Retrievals
from sondeval.formats.known import Known
from sondeval.profiles.merging import merged
from sondeval.statistics.analysis import FILLS, analyse
from sondeval.statistics.error_terms import sparseness
from sondeval.statistics.error_terms.persistence import HOUR, fit_persistence, series_of
from sondeval.statistics.error_terms.smoothness import growth
from sondeval.statistics.pairs.curves import Curves
from sondeval.statistics.pairs.quantities import TEMPERATURE, WATER_VAPOUR, Quantity, stacked
from sondeval.statistics.pairs.regridding import regridded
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
    fit = fit_persistence(series)
    assert fit is not None
    changes = fit.changes(np.eye(len(_TROPOSPHERE)))[..., fit.levels]
    relative = (changes / changes[0, 0]).mean(axis=2)
    shares = growth(fit.lags, relative, np.nan, np.array([HOUR / 2]))[:, 0]

    def size(matrix: Floats) -> float:
        return float(np.sqrt(np.diag(matrix)[fit.levels].mean()))

    ends = ("change_in_30_minutes", "at_least", "at_most")
    return {
        "flights": len(fit.departures),
        "pairs": int(fit.pairs[0]),
        "lag_h": float(fit.lags[0]) / HOUR,
        "variability": size(fit.modes @ fit.modes.T),
        "change": size(fit.change(0)),
        "error": size(fit.error(0)),
        **{name: size(share * fit.change(0)) for name, share in zip(ends, shares, strict=True)},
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


def perfect_pairs(
    path: Path, flights: Sequence[Sounding], profile: RetrievedProfile, quantity: Quantity
) -> Path:
    """Each retrieval is simulated: the whole of its flight through one real kernel, with no noise.

    The air's humidity is all that the sonde reported, also above the tropopause, where the
    reference is cut. Beyond the flight the air is the prior above, and as at the ground below.
    """
    prior, kernel = (getattr(profile, f"{quantity.name}_{part}") for part in ("prior", "kernel"))
    levels = stacked([one.pressure for one in flights])
    curves = Curves.of(
        levels, quantity.state(stacked([getattr(one, quantity.name) for one in flights]))
    )
    air = regridded(curves, profile.pressure, logarithmic=quantity.logarithmic)
    below = np.log(profile.pressure) > curves.bottom[:, None]
    air = np.where(below & np.isnan(air), curves.cut(np.log(profile.pressure)).values, air)
    states = quantity.state(prior) + np.nan_to_num(air - quantity.state(prior)) @ kernel.T
    members = []
    for number, (flight, state) in enumerate(zip(flights, states, strict=True)):
        assert flight.launch_time
        view = View(flight.launch_time, flight.latitude or 0, flight.longitude or 0, 0)
        seen: dict[str, Any] = {quantity.name: np.exp(state) if quantity.logarithmic else state}
        facts = (number, number, "", view, "", "", "", "accept", 0, 0, True)
        members.append(Member(*facts, flight, replace(profile, **seen)))
    write_pairs(path, quantity.name, members)
    return path


def false_bias(flights: Sequence[Sounding], profile: RetrievedProfile) -> dict[str, float]:
    """The largest humidity bias of a perfect retrieval from 400 to 300 hPa, in %, by fill.

    The last is the best fill again, for a file that gives no time, place or temperature.
    """

    def worst(fill: str) -> float:
        result = analyse(path, "kernel", fill=fill).sel(selection="all")
        bias = result.bias.values[(result.pressure >= 300) & (result.pressure <= 400)]
        return 100 * float(bias[np.abs(bias).argmax()])

    with tempfile.TemporaryDirectory() as folder:
        path = perfect_pairs(Path(folder, "pairs.nc"), flights, profile, WATER_VAPOUR)
        found = {fill: worst(fill) for fill in FILLS}
        with netCDF4.Dataset(path, "a") as file:
            for name in ("time", "latitude", "reference_temperature"):
                file.renameVariable(name, f"unused_{name}")
        return found | {"profiles alone": worst("best")}


def smoothing(
    flights: Sequence[Sounding], profile: RetrievedProfile, quantity: Quantity
) -> dict[str, float]:
    """RMS from 800 to 300 hPa, in K or % RH, of what one real kernel does to real flights."""
    with tempfile.TemporaryDirectory() as folder:
        path = perfect_pairs(Path(folder, "pairs.nc"), flights, profile, quantity)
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
        if quantity.logarithmic:
            rows["False bias, 140 flights"] = false_bias(series["Vienna"][:140], profile)
        print(quantity.words.capitalize())
        for title, figures in rows.items():
            print(f"  {title}:", ", ".join(f"{name} {one:.3g}" for name, one in figures.items()))


if __name__ == "__main__":
    main()
