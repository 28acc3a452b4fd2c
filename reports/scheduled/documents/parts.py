"""What a report is made of, free of any format. All of its text is plain."""

from collections.abc import Sequence
from dataclasses import dataclass

from sondeval.figures.panel import Panel


@dataclass(frozen=True)
class Table:
    """The first row holds the headings, and a row of one cell is a subheading.

    ``numbers`` lists the columns of figures.
    """

    caption: str
    rows: Sequence[Sequence[str]]
    numbers: Sequence[int] = ()


@dataclass(frozen=True)
class Figure:
    """``height`` is that of one row of panels, in inches."""

    caption: str
    panels: Sequence[Panel]
    height: float
    columns: int = 2


@dataclass(frozen=True)
class Place:
    name: str
    latitude: float
    longitude: float
    has_matchups: bool


@dataclass(frozen=True)
class Map:
    caption: str
    places: Sequence[Place]


Block = str | Table | Figure | Map


@dataclass(frozen=True)
class Section:
    heading: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Content:
    """``facts``, ``findings`` and ``summary`` make the first page, which stands alone."""

    facts: dict[str, str]
    findings: list[str]
    summary: Sequence[Block]
    sections: Sequence[Section]
