"""The classes of a split side by side, and one product against another."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from sondeval.figures.panel import PALETTE, Dash, Panel, colour
from sondeval.figures.statistics.by_level import requirement
from sondeval.figures.statistics.profiles import Profiles
from sondeval.statistics.summary import HEADLINES, WHOLE, judged

if TYPE_CHECKING:
    from xarray import Dataset

_TITLES = {"rms": "RMS", "r_squared": "R²", "rms_difference": "RMS less the other product's"}
_SHARES = {"r_squared": "R²", "consistent": "Share of the pairs"}


def split_panels(result: "Dataset") -> Iterator[Panel]:
    """Each class with its 95 % interval, and in the legend its number of pairs."""
    whole = result.sel(subset=WHOLE)
    shown, selection = Profiles(whole), judged(whole)
    chosen = result.isel(level=shown.levels, subset=slice(1, None)).sel(selection=selection)
    more = ("rms_difference",) if "rms_difference" in result else HEADLINES[result.method]
    for name in ("bias", "scatter", *more):
        curves, bands = [], []
        for index, subset in enumerate(chosen.subset.values):
            one = shown.of(chosen.sel(subset=subset))
            label = f"{subset} ({int(one.result.pairs):,})"
            dash: Dash = "solid" if index < len(PALETTE) else "dash"
            curves += one.curve(label, one.values(name, selection), colour(index), dash)
            bands.append(one.interval(name, selection, colour(index)))
        title = _TITLES.get(name, name.replace("_", " ").capitalize())
        guides = requirement(shown) if name == "rms" else [shown.guide()]
        yield shown.panel(
            f"{title}: {selection} pairs", [*curves, *guides], bands, _SHARES.get(name, "")
        )


def product_panels(result: "Dataset") -> Iterator[Panel]:
    shown, selection = Profiles(result), judged(result)
    first, second = result["product"].item(), result.other_product.item()
    for name, title in (("rms", "RMS"), ("bias", "Bias"), ("scatter", "Scatter")):
        names = {name: first, f"other_{name}": second}
        yield shown.several(
            f"{title}: {selection} pairs that both have", selection, names, intervals=True
        )
        yield shown.both(f"{title}, first minus second", f"{name}_difference", shown.guide())
