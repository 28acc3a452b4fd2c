"""The sondes' uncertainty: by level, between levels, and what of it all launches may share."""

from dataclasses import dataclass, replace

import numpy as np

from sondeval.arrays import Booleans, Floats
from sondeval.profiles.atmosphere import pressure_altitude
from sondeval.statistics.pairs.curves import Curves
from sondeval.statistics.pairs.reading import Pairs
from sondeval.statistics.pairs.regridding import cell_means
from sondeval.statistics.pairs.resampling import mean_of_known, ratio

_CORRELATION_KM = 30.0


@dataclass(frozen=True, eq=False)
class Shared:
    """The part of each row's reference uncertainty that other launches may have in common.

    No file says how much of a flight's correlated error is the flight's own, so all of it counts.
    With ``fill_only``, nothing is known of the sondes, and it is that of the fill alone.
    """

    uncertainty: Floats
    is_guess: Booleans
    fill_only: bool = False

    def of(self, rows: Booleans) -> "Shared":
        return replace(self, uncertainty=self.uncertainty[rows], is_guess=self.is_guess[rows])

    def scaled(self, factor: Floats | float) -> "Shared":
        return replace(self, uncertainty=factor * self.uncertainty)

    def mean(self, used: Booleans, weights: Floats | None = None) -> Floats:
        """What it leaves in a mean, with these ``weights``, of the entries that are ``used``."""
        known = np.where(used, self.uncertainty, np.nan)
        if weights is None:
            return mean_of_known(known)
        return ratio(mean_of_known(weights * known), mean_of_known(weights + 0 * known))


def sonde_correlation(pressure: Floats) -> Floats:
    """Of a sonde's correlated error, over 30 km (Borger 2018, appendix A)."""
    height = pressure_altitude(pressure)
    return np.exp(-np.abs(np.subtract.outer(height, height)) / _CORRELATION_KM)


def sonde_uncertainty(pairs: Pairs, pressure: Floats) -> tuple[Floats, Booleans]:
    """By matchup at these levels, with no kernel; and the rows where it is a guess."""
    parts, guesses = [], []
    for rows in pairs.batches():
        values, is_guess = pairs.sonde_uncertainty(rows)
        parts.append(np.full((len(is_guess), len(pressure)), np.nan, "f4"))
        if values is not None:
            curves = Curves.of(pairs.read("reference_pressure", rows), values)
            parts[-1][curves.count > 0] = cell_means(curves, pressure)[curves.count > 0]
        guesses.append(is_guess)
    return np.concatenate(parts), np.concatenate(guesses)
