"""What a sonde does not measure and the model does not know, as patterns across the channels.

Line strengths are not among them: to the sounder they are the same thing as humidity.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from sondeval.arrays import Booleans, Floats
from sondeval.radiance.jacobians import Jacobians

Kind = Literal["spectroscopy", "gas", "emissivity"]


class Doubt(NamedTuple):
    """A relative error's standard deviation, and the most of it that is plausible."""

    kind: Kind
    spread: float
    limit: float


#: The limit of the line widths, and the continuum's spread, are those of Borger (2018), table 2.
_OF_MODEL = {
    "bias": Doubt("spectroscopy", 0.5, 1.0),
    "bias_carbon_dioxide": Doubt("spectroscopy", 0.3, 0.6),
    "bias_methane": Doubt("spectroscopy", 0.3, 0.6),
    "continuum": Doubt("spectroscopy", 0.1, 0.2),
    "foreign_continuum": Doubt("spectroscopy", 0.1, 0.2),
    "line_width": Doubt("spectroscopy", 0.025, 0.05),
}
#: How far a day's amount lies from the climatology's.
_OF_GASES = {
    "ozone_above_30_hpa": Doubt("gas", 0.15, 0.5),
    "ozone_30_to_200_hpa": Doubt("gas", 0.3, 0.9),
    "ozone_below_200_hpa": Doubt("gas", 0.4, 1.0),
    "n2o": Doubt("gas", 0.015, 0.045),
    "ch4": Doubt("gas", 0.03, 0.09),
    "co2": Doubt("gas", 0.01, 0.025),
    "co": Doubt("gas", 0.4, 1.0),
    "hno3": Doubt("gas", 0.4, 1.0),
    "halocarbons": Doubt("gas", 0.15, 0.45),
}
#: By wavenumber, and linear between: the emissivity's spread on land, where quartz varies most.
_EMISSIVITY_SPREAD = {
    770.0: 0.01, 850.0: 0.01, 920.0: 0.01, 980.0: 0.012, 1090.0: 0.02, 1160.0: 0.02, 1230.0: 0.015,
    1300.0: 0.01, 2000.0: 0.015,
}  # fmt: skip
_SEA_SHARE = 0.4  # of that spread
_EMISSIVITY_LIMIT = 3.0  # standard deviations


@dataclass(frozen=True, eq=False)
class Doubts:
    """``patterns`` is (channel, doubt): the radiance of one standard deviation of each."""

    doubts: dict[str, Doubt]
    patterns: Floats

    @classmethod
    def of(
        cls,
        wavenumber: Floats,
        jacobians: Jacobians,
        corrected: Floats,
        land_fraction: float | None,
    ) -> "Doubts":
        """Those that the model can tell of."""
        slopes = {
            "bias": (bias := corrected - jacobians.radiance),
            "bias_carbon_dioxide": bias * (wavenumber < 770),
            "bias_methane": bias * ((wavenumber >= 1200) & (wavenumber < 1370)),
            "continuum": jacobians.absorber("self_continuum", "foreign_continuum"),
            "line_width": jacobians.line_width,
            **{name: jacobians.absorber(name) for name in ("foreign_continuum", *_OF_GASES)},
        }
        doubts = _OF_MODEL | _OF_GASES
        share = _SEA_SHARE if land_fraction == 0 else 1.0
        knots = list(_EMISSIVITY_SPREAD)
        for knot, hat in zip(knots, np.eye(len(knots)), strict=True):
            name, spread = f"emissivity_{knot:g}", share * _EMISSIVITY_SPREAD[knot]
            doubts[name] = Doubt("emissivity", spread, _EMISSIVITY_LIMIT * spread)
            if jacobians.emissivity is not None:
                slopes[name] = jacobians.emissivity * np.interp(wavenumber, knots, hat)
        patterns = {
            name: doubt.spread * slope
            for name, doubt in doubts.items()
            if (slope := slopes.get(name)) is not None and slope.any()
        }
        stacked = np.array(list(patterns.values()), np.float32).reshape(-1, len(wavenumber)).T
        return cls({name: doubts[name] for name in patterns}, stacked)

    def of_kind(self, *kinds: Kind) -> Booleans:
        return np.array([doubt.kind in kinds for doubt in self.doubts.values()], bool)

    def fit(self, information: Floats, pull: Floats, free: Booleans) -> Floats:
        """The likeliest amounts within their limits, in standard deviations; nil unless ``free``.

        ``information`` is Pᵀ S⁻¹ P and ``pull`` is Pᵀ S⁻¹ r, of the patterns P and the residual r.
        An amount that would pass its limit is held there, and the others are fitted again.
        """
        limit = np.array([doubt.limit / doubt.spread for doubt in self.doubts.values()])
        curvature, amounts, free = information + np.eye(len(pull)), np.zeros(len(pull)), free.copy()
        while free.any():
            held = curvature[np.ix_(free, ~free)] @ amounts[~free]
            amounts[free] = np.linalg.solve(curvature[np.ix_(free, free)], pull[free] - held)
            worst = np.argmax(np.abs(amounts) / limit * free)
            if abs(amounts[worst]) <= limit[worst]:
                break
            amounts[worst], free[worst] = np.sign(amounts[worst]) * limit[worst], False
        return amounts

    def relative_errors(self, amounts: Floats, kind: Kind) -> dict[str, float]:
        """By name, so that 0.05 is 5 % more than the model has."""
        return {
            name: float(amount * doubt.spread)
            for (name, doubt), amount in zip(self.doubts.items(), amounts, strict=True)
            if doubt.kind == kind
        }
