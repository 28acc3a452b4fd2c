"""A plot as data, free of any plotting library."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from sondeval._common import Floats

#: Okabe and Ito's colours, which colour-blind readers can tell apart.
PALETTE = ("#0072B2", "#009E73", "#D55E00", "#CC79A7", "#E69F00", "#56B4E9")
GUIDE = "#222222"
BAND_OPACITY = 0.2


def colour(index: int) -> str:
    return PALETTE[index % len(PALETTE)]


@dataclass(frozen=True)
class Axis:
    """``limits`` may descend. An axis with ``log_ticks`` is logarithmic."""

    label: str
    limits: tuple[float, float] | None = None
    log_ticks: tuple[float, ...] = ()


@dataclass(frozen=True, eq=False)
class Curve:
    """NaN breaks the line. A curve with no label stays out of the legend."""

    label: str
    x: Floats
    y: Floats
    colour: str
    dash: Literal["solid", "dash", "dot"] = "solid"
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


@dataclass(frozen=True)
class Panel:
    """In files, one with ``bands`` or ``points`` is drawn by ``figures.statistics.static.draw``."""

    title: str
    x: Axis
    y: Axis
    curves: Sequence[Curve]
    bands: Sequence[Band] = ()
    points: Sequence[Points] = ()
