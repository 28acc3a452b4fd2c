"""A plot as data, free of any plotting library."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from sondeval.arrays import Floats

#: Okabe and Ito's colours, which colour-blind readers can tell apart.
PALETTE = ("#0072B2", "#009E73", "#D55E00", "#CC79A7", "#E69F00", "#56B4E9")
GUIDE = "#222222"
BAND_OPACITY = 0.2

Dash = Literal["solid", "dash", "dot"]
Symbol = Literal["circle", "x", "triangle-up", "square", "diamond", "star"]


def colour(index: int) -> str:
    return PALETTE[index % len(PALETTE)]


@dataclass(frozen=True)
class Axis:
    """``limits`` may descend. An axis with ``log_ticks`` is logarithmic.

    With ``is_date`` its values are days from 1970.
    """

    label: str
    limits: tuple[float, float] | None = None
    log_ticks: tuple[float, ...] = ()
    is_date: bool = False


def pressure_axis(top: float, bottom: float = 1050) -> Axis:
    return Axis("Pressure (hPa)", (bottom, top), (1, 3, 10, 20, 50, 100, 200, 300, 500, 700, 1000))


@dataclass(frozen=True, eq=False)
class Curve:
    """NaN breaks the line. A curve with no label stays out of the legend."""

    label: str
    x: Floats
    y: Floats
    colour: str
    dash: Dash = "solid"
    width: float = 1.6


@dataclass(frozen=True, eq=False)
class Band:
    """A shaded range of x at each y. NaN breaks it."""

    label: str
    low: Floats
    high: Floats
    y: Floats
    colour: str


@dataclass(frozen=True, eq=False)
class Points:
    label: str
    x: Floats
    y: Floats
    colour: str
    symbol: Symbol = "circle"
    size: float = 5


@dataclass(frozen=True)
class Panel:
    title: str
    x: Axis
    y: Axis
    curves: Sequence[Curve]
    bands: Sequence[Band] = ()
    points: Sequence[Points] = ()
