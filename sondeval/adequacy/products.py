"""Everything that may explain OBS − CALC, as columns A, and their products Aᵀ Sε⁻¹ A.

This is the one pass over the channels. Calbet's ratios and the rival explanations are both small
sums of its result.
"""

from dataclasses import dataclass

import numpy as np

from sondeval.adequacy.radiance_space import Comparison
from sondeval.arrays import Floats
from sondeval.estimation import MeasurementError
from sondeval.radiance.particles import Absorption
from sondeval.spectra.planck import planck, planck_slope

#: Particles as small as these give about the steepest slope that a cloud has.
_SLOPES = {"ice": Absorption.of_cloud("ice", 1, 10), "water": Absorption.of_cloud("water", 1, 6)}
_FREEZING = 253.0  # K; colder clouds are mostly of ice


@dataclass(frozen=True, eq=False)
class Products:
    """``columns`` says where each kind is in ``matrix``, and ``white`` is L⁻¹ A.

    ``state`` is T and ln q by layer, then the skin. ``to_usual_skin`` is by each kelvin on the way
    from the fitted skin to the one that a clear sky would have, and a ``cloud`` is over the latter.
    """

    error: MeasurementError
    white: Floats
    matrix: Floats
    columns: dict[str, slice]

    @classmethod
    def of(cls, comparison: Comparison, usual_skin: float, cloud_temperature: Floats) -> "Products":
        radiances, jacobians, used = comparison.evidence, comparison.jacobians, comparison.used
        wavenumber, skin, by_skin = (
            comparison.wavenumber,
            radiances.skin_temperature,
            jacobians.skin_temperature,
        )
        step = max(usual_skin - skin, 0.01)
        warmer = planck(wavenumber, skin + step) - planck(wavenumber, skin)
        warmer *= by_skin / planck_slope(wavenumber, skin)
        assert jacobians.cloud_effect is not None
        cloud = jacobians.cloud_effect - warmer.astype(np.float32)[:, None]
        slopes = np.array([_SLOPES[kind].at(wavenumber) - 1 for kind in ("ice", "water")], "f4")
        residual = np.zeros((len(used), 1))
        residual[used, 0] = radiances.residual
        parts = {
            "temperature": jacobians.temperature,
            "humidity": jacobians.log_water_vapour,
            "skin": by_skin[:, None],
            "doubts": comparison.doubts.patterns,
            "to_usual_skin": warmer[:, None] / step,
            "cloud": cloud,
            "cloud_slope": cloud * slopes[(cloud_temperature > _FREEZING).astype(int)].T,
            "residual": residual,
        }
        error = MeasurementError(
            radiances.channel, radiances.expected_error, instrument=radiances.instrument
        )
        # The Jacobians come in single precision, and their products take half the time in it.
        white = error.whiten(*parts.values(), among=used, dtype=np.float32)
        ends = np.cumsum([0, *(part.shape[1] for part in parts.values())])
        columns = dict(zip(parts, map(slice, ends, ends[1:]), strict=False))
        return cls(
            error,
            white,
            (white.T @ white).astype(float),
            columns | {"state": slice(columns["skin"].stop)},
        )

    def between(self, rows: str, columns: str) -> Floats:
        return self.matrix[self.columns[rows], self.columns[columns]]

    def less_the_nonlinear(self, amounts: Floats, true_change: Floats) -> Floats:
        """The matrix, for a residual less what the profile and skin do beyond their columns."""
        linear = np.zeros(len(amounts), np.float32)
        for name in ("state", "to_usual_skin"):
            linear[self.columns[name]] = amounts[self.columns[name]]
        beyond = self.error.whiten(true_change, dtype=np.float32)[:, 0] - self.white @ linear
        residual, matrix = self.white[:, -1] - beyond, self.matrix.copy()
        matrix[-1] = matrix[:, -1] = residual @ self.white
        matrix[-1, -1] = residual @ residual
        return matrix
