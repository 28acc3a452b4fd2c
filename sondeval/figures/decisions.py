"""Decisions over time."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np

from sondeval.arrays import Floats
from sondeval.figures.panel import PALETTE, Axis, Curve, Panel, Points


def over_time(
    step: str,
    starts: Sequence[datetime],
    accepted: Floats,
    at_fault: Floats,
    unexplained: Floats,
    untestable: Floats,
) -> list[Panel]:
    """Counts for each ``step``, such as a month, that has any matchup.

    The share leaves out the matchups that say nothing of the reference.
    """
    days = np.array([start.timestamp() / 86400 for start in starts])
    time, tested = (
        Axis(f"{step.capitalize()} (UTC)", is_date=True),
        accepted + at_fault,
    )
    share = 100 * accepted / np.where(tested > 0, tested, np.nan)
    counts = [
        Curve("Accepted", days, accepted, PALETTE[1], "solid", 2),
        Curve("Reference at fault", days, at_fault, PALETTE[2], "dash", 2),
        Curve("Unexplained", days, unexplained, PALETTE[4], "dot", 2),
        Curve("Cloudy or untestable", days, untestable, PALETTE[5], "dot", 2),
    ]
    most = max(float(curve.y.max()) for curve in counts)
    return [
        Panel(f"Decisions by {step}", time, Axis("Matchups", (0, 1.1 * most + 0.1)), counts),
        Panel(
            f"Share accepted, by {step}",
            time,
            Axis("% of those accepted or at fault", (-3, 103)),
            [Curve("", days, share, PALETTE[0], width=1)],
            points=[Points("", days, share, PALETTE[0])],
        ),
    ]
