"""Results by level as curves and bands."""

from collections.abc import Mapping, Sequence
from copy import copy
from typing import TYPE_CHECKING

import numpy as np

from sondeval.arrays import Booleans, Floats
from sondeval.figures.panel import (
    GUIDE,
    PALETTE,
    Axis,
    Band,
    Curve,
    Dash,
    Panel,
    Symbol,
    colour,
    pressure_axis,
)

if TYPE_CHECKING:
    from xarray import Dataset

COLOURS = {"all": PALETTE[2], "sound": PALETTE[1], "accepted": PALETTE[0]}
#: So that colour is not all that tells them apart.
SYMBOLS: dict[str, Symbol] = {"all": "x", "sound": "square", "accepted": "circle"}
_DASHES: dict[str, Dash] = {"all": "dash", "sound": "dot", "accepted": "solid"}

_HIGHEST = {"temperature": 10.0, "water_vapour": 100.0}  # hPa


class Profiles:
    """The levels of a result that are worth showing, with ln q in percent."""

    def __init__(self, result: "Dataset") -> None:
        every = result.sel(selection="all")
        shown: Booleans = np.isfinite(every.bias.values)
        if "measured" in result:
            shown = _unless_empty(shown, 2 * every.measured.values >= every["count"].values)
        shown = _unless_empty(shown, result.pressure.values >= _HIGHEST[result.quantity])
        self.levels = np.flatnonzero(shown)
        self.result = result.isel(level=self.levels)
        self.pressure: Floats = self.result.pressure.values
        self.scale = 100.0 if result.bias.units == "1" else 1.0
        percent = "% RH" if result.method == "vam" else "%"
        self.unit = {"1": "%, as 100 Δ ln q", "%": percent}.get(
            result.bias.units, result.bias.units
        )
        self.selections = [
            one for one in distinct(result) if self.result.bias.sel(selection=one).count()
        ]
        #: For a panel that has room for one selection only.
        self.best = self.selections[-1]
        self.axis = pressure_axis(float(self.pressure[0]) / 1.04, 1.04 * float(self.pressure[-1]))

    def of(self, part: "Dataset") -> "Profiles":
        """The same levels and axes, for another result that has been cut to those levels."""
        other = copy(self)
        other.result = part
        return other

    def values(self, name: str, selection: str) -> Floats:
        variable = self.result[name]
        chosen = variable.sel(selection=selection) if "selection" in variable.dims else variable
        is_share = "r_squared" in name or name.startswith("consistent")
        return chosen.values * (1.0 if is_share else self.scale)

    def curve(self, label: str, values: Floats, shade: str, dash: Dash = "solid") -> list[Curve]:
        """None where there is nothing to draw, so that the legend does not promise it."""
        return (
            [Curve(label, values, self.pressure, shade, dash)] if np.isfinite(values).any() else []
        )

    def interval(self, name: str, selection: str, shade: str) -> Band:
        low, high = (self.values(f"{name}_{end}", selection) for end in ("lower", "upper"))
        return Band("", low, high, self.pressure, shade)

    def guide(self, value: float = 0.0, label: str = "") -> Curve:
        return Curve(label, np.full(2, value), self.pressure[[0, -1]], GUIDE, "dot", 1.0)

    def panel(
        self, title: str, curves: Sequence[Curve], bands: Sequence[Band] = (), label: str = ""
    ) -> Panel:
        return Panel(
            title, Axis(label or self.unit, _limits(curves, bands)), self.axis, curves, bands
        )

    def both(self, title: str, name: str, *more: Curve, label: str = "") -> Panel:
        """The selections side by side, each within its 95 % interval."""
        curves, bands = [], []
        for selection in self.selections:
            shade, values = COLOURS[selection], self.values(name, selection)
            curves += self.curve(selection.capitalize(), values, shade, _DASHES[selection])
            bands.append(self.interval(name, selection, shade))
        return self.panel(f"{title}, with 95 % intervals", [*curves, *more], bands, label)

    def several(
        self,
        title: str,
        selection: str,
        names: Mapping[str, str],
        *more: Curve,
        intervals: bool = False,
    ) -> Panel:
        """``names`` gives each variable's label."""
        curves, bands = [], []
        for index, (name, label) in enumerate(names.items()):
            if name in self.result:
                dash: Dash = "solid" if index < len(PALETTE) else "dash"
                curves += self.curve(label, self.values(name, selection), colour(index), dash)
                bands += [self.interval(name, selection, colour(index))] if intervals else []
        return self.panel(title, [*curves, *more, self.guide()], bands)

    def marked(self, count: int = 6) -> list[int]:
        """A few levels, spread evenly in pressure."""
        wanted = np.linspace(self.pressure[0], self.pressure[-1], 2 * count + 1)[1::2]
        return np.unique(np.abs(self.pressure - wanted[:, None]).argmin(axis=1)).tolist()


def distinct(result: "Dataset") -> list[str]:
    """The selections from the widest to the narrowest, with ``sound`` only if it is neither."""
    names = [name for name in COLOURS if name in result.selection]
    if "sound" in names:
        every, sound, accepted = result.pairs.sel(selection=names).values
        if sound in (every, accepted):
            names.remove("sound")
    return names


def _limits(curves: Sequence[Curve], bands: Sequence[Band]) -> tuple[float, float] | None:
    """Where one level's vast interval would squash all the rest; else the plot chooses."""
    drawn = np.concatenate([np.zeros(1), *(curve.x for curve in curves)])
    ends = np.concatenate([np.zeros(1), *(end for one in bands for end in (one.low, one.high))])
    drawn, ends = drawn[np.isfinite(drawn)], ends[np.isfinite(ends)]
    reach = 3 * max(np.abs(drawn).max(), np.percentile(np.abs(ends), 75))
    if np.abs(ends).max() <= reach:
        return None
    return float(max(min(ends.min(), drawn.min()), -reach)), float(
        min(max(ends.max(), drawn.max()), reach)
    )


def _unless_empty(shown: Booleans, wanted: Booleans) -> Booleans:
    return shown & wanted if (shown & wanted).any() else shown
