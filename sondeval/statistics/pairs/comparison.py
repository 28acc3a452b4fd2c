"""Every pair on the retrieval's levels: regridded, smoothed, and with the sonde's uncertainty."""

from dataclasses import dataclass, field

import numpy as np

from sondeval.arrays import Booleans, Floats
from sondeval.errors import InputError
from sondeval.profiles.atmosphere import pressure_altitude
from sondeval.progress import Progress
from sondeval.statistics.pairs.curves import Curves, interpolated
from sondeval.statistics.pairs.quantities import TEMPERATURE
from sondeval.statistics.pairs.reading import Pairs
from sondeval.statistics.pairs.regridding import cell_means, regridded
from sondeval.statistics.pairs.resampling import ratio

_CORRELATION_KM = 30.0


@dataclass(frozen=True, eq=False)
class Comparison:
    """By matchup and level, in the state's unit; NaN where there is nothing.

    ``smoothed`` is ĝ, or ``regridded`` again where the pairs have no kernel. The sonde's
    variances have been through the kernel: ``sonde_variance`` is that of what it measured, and
    ``unmeasured_variance`` that of the prior which stands in for the rest. ``interference`` is
    G K_T (T_sonde − T_prior), with ``interference_variance`` from the sonde's temperature.
    """

    pairs: Pairs
    has_kernel: bool
    retrieved: Floats
    regridded: Floats
    smoothed: Floats
    sonde_uncertainty: Floats
    sonde_variance: Floats
    noise: Floats
    is_sparse: Booleans
    degrees_of_freedom: Floats | None = None
    unmeasured_variance: Floats | None = None
    interference: Floats | None = None
    interference_variance: Floats | None = None
    #: By decision (not accepted, accepted): the kernels' sums, and the rows that went into them.
    kernel_sums: Floats = field(default_factory=lambda: np.zeros(0))
    kernel_counts: Floats = field(default_factory=lambda: np.zeros(0))

    def difference(self, rows: Booleans) -> Floats:
        """Retrieved minus smoothed, where the sonde measured."""
        measured = np.isfinite(self.regridded[rows])
        return np.where(measured, self.retrieved[rows] - self.smoothed[rows].astype(float), np.nan)

    def mean_kernel(self, rows: Booleans) -> Floats:
        """On the file's levels, for all the rows or the accepted; the identity if there is none."""
        if not self.has_kernel:
            return np.eye(len(self.pairs.pressure))
        used = slice(None) if rows.all() else slice(1, None)
        sums, counts = self.kernel_sums[used].sum(axis=0), self.kernel_counts[used].sum(axis=0)
        return np.nan_to_num(ratio(sums, counts[:, None]))


def compare(pairs: Pairs, progress: Progress, *, swap: bool = False) -> Comparison:
    """``swap`` asks for the temperature's interference too, where the file has what that needs."""
    has_kernel = pairs.has("averaging_kernel") and pairs.has("prior")
    needed = ("cross_kernel", "temperature_prior", "reference_temperature")
    swap = swap and has_kernel and all(map(pairs.has, needed))
    size = len(pairs.pressure)
    arrays: dict[str, np.ndarray] = {}
    sums, counts = np.zeros((2, size, size)), np.zeros((2, size))
    for rows in pairs.batches(progress):
        batch = _Batch(pairs, rows)
        found = batch.plain()
        if has_kernel:
            kernel = batch.kernel("averaging_kernel")
            found |= batch.smoothed(kernel, found) | (batch.interference() if swap else {})
            usable = np.isfinite(found["smoothed"] + found["retrieved"])
            if not usable.all():
                kernel = np.where(usable[:, :, None], kernel, 0)
            kernel = batch.on_common_levels(kernel)
            decided = np.stack([~pairs.accepted[rows], pairs.accepted[rows]]).astype("f4")
            sums += np.tensordot(decided, kernel, 1)
            counts += decided @ usable
        for name, values in found.items():
            if name not in arrays:
                kind = bool if values.dtype == bool else "f4"
                arrays[name] = np.empty((pairs.count, *values.shape[1:]), kind)
            arrays[name][rows] = values
    if not has_kernel:
        arrays |= {"smoothed": arrays["regridded"]}
        arrays |= {"sonde_variance": arrays["sonde_uncertainty"] ** 2}
    return Comparison(pairs, has_kernel, kernel_sums=sums, kernel_counts=counts, **arrays)


def sonde_correlation(pressure: Floats) -> Floats:
    """Of a sonde's correlated error, over 30 km (Borger 2018, appendix A)."""
    height = pressure_altitude(pressure)
    return np.exp(-np.abs(np.subtract.outer(height, height)) / _CORRELATION_KM)


def on_levels(pairs: Pairs, name: str) -> Floats:
    """A further profile of the retrieval or of the reference, by matchup and level."""
    parts = []
    for rows in pairs.batches():
        values = pairs.read(name, rows)
        if name.startswith("reference"):
            values = interpolated(pairs.read("reference_pressure", rows), values, pairs.pressure)
        parts.append(values.astype("f4"))
    return np.concatenate(parts)


class _Batch:
    def __init__(self, pairs: Pairs, rows: slice) -> None:
        self.pairs, self.rows, self.quantity = pairs, rows, pairs.quantity
        self.sonde_pressure = pairs.read("reference_pressure", rows)
        state = self.quantity.state(pairs.read("reference", rows))
        self.reference = Curves.of(self.sonde_pressure, state)
        self.uncertainty = self.curves("reference_uncertainty")
        self.own_levels = pairs.has("true_pressure")
        self.true_pressure = self._filled_levels() if self.own_levels else pairs.pressure
        self.correlation = sonde_correlation(pairs.pressure)

    def _filled_levels(self) -> Floats:
        """Levels that a retrieval lacks go far below the ground, where nothing is measured."""
        pressure = self.pairs.read("true_pressure", self.rows)
        filled = np.where(np.isnan(pressure), 1e4 + np.arange(pressure.shape[1]), pressure)
        if (filled <= 0).any() or (np.diff(filled, axis=1) <= 0).any():
            raise InputError(
                "true_pressure must run as pressure does, with NaN at the ground's end"
            )
        return filled

    def curves(self, name: str) -> Curves | None:
        values = self.pairs.optional(name, self.rows)
        return None if values is None else Curves.of(self.sonde_pressure, values)

    def _regridded(self, pressure: Floats) -> tuple[Floats, Floats]:
        values = regridded(self.reference, pressure, logarithmic=self.quantity.logarithmic)
        return values, _uncertainty(self.uncertainty, pressure, values)

    def plain(self) -> dict[str, np.ndarray]:
        pairs = self.pairs
        values, uncertainty = self._regridded(pairs.pressure)
        noise = pairs.optional("retrieved_noise", self.rows)
        return {
            "retrieved": self.quantity.state(pairs.read("retrieved", self.rows)),
            "regridded": values,
            "sonde_uncertainty": uncertainty,
            "noise": np.full_like(values, np.nan) if noise is None else noise,
            "is_sparse": self.reference.is_sparse,
        }

    def _true_prior(self) -> Floats:
        name = "true_prior" if self.own_levels else "prior"
        return self.quantity.state(self.pairs.read(name, self.rows))

    def kernel(self, name: str) -> Floats:
        """A true level with no prior does not exist. Any other hole spoils its row."""
        kernel = self.pairs.read(name, self.rows)
        if (absent := np.isnan(self._true_prior())).any():
            kernel = np.where(absent[:, None, :], 0, kernel)
        if self.own_levels:
            return kernel
        # A level under the ground may have a prior, yet no retrieval and no column.
        unused = np.isnan(self.pairs.read("retrieved", self.rows))
        return (
            np.where(unused[:, None, :] & np.isnan(kernel), 0, kernel) if unused.any() else kernel
        )

    def smoothed(self, kernel: Floats, plain: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
        """ĝ = xa + A (g − xa) and A S Aᵀ, with g = xa where unmeasured (eqs. 13 and A4)."""
        values, uncertainty = plain["regridded"], plain["sonde_uncertainty"]
        if self.own_levels:
            values, uncertainty = self._regridded(self.true_pressure)
        measured = np.isfinite(values)
        departure = np.nan_to_num(values - self._true_prior())
        prior = self.quantity.state(self.pairs.read("prior", self.rows))
        smoothed = prior + (kernel @ departure[:, :, None].astype("f4"))[:, :, 0]
        smoothed[~measured.any(axis=1)] = np.nan
        freedom = np.nansum(np.diagonal(kernel, 0, 1, 2), axis=1)
        return {
            "smoothed": smoothed,
            "sonde_variance": self._through(kernel, np.where(measured, uncertainty, 0)),
            "unmeasured_variance": self._through(kernel, self.quantity.unmeasured * ~measured),
            "degrees_of_freedom": np.where(np.isfinite(smoothed).any(axis=1), freedom, np.nan),
        }

    def interference(self) -> dict[str, np.ndarray]:
        kernel = self.kernel("cross_kernel")
        curves = Curves.of(self.sonde_pressure, self.pairs.read("reference_temperature", self.rows))
        values = regridded(curves, self.true_pressure, logarithmic=False)
        stated = self.curves("reference_temperature_uncertainty")
        uncertainty, measured = (
            _uncertainty(stated, self.true_pressure, values),
            np.isfinite(values),
        )
        departure = np.nan_to_num(values - self.pairs.read("temperature_prior", self.rows))
        return {
            "interference": (kernel @ departure[:, :, None])[:, :, 0],
            "interference_variance": self._through(kernel, np.where(measured, uncertainty, 0))
            + self._through(kernel, TEMPERATURE.unmeasured * ~measured),
        }

    def _through(self, kernel: Floats, uncertainty: Floats) -> Floats:
        """diag(A S Aᵀ). It is most of the arithmetic, so only the levels that count go in."""
        if np.isnan(uncertainty).any(axis=1).all():
            return np.full(kernel.shape[:2], np.nan)
        if not len(used := np.flatnonzero((uncertainty != 0).any(axis=0))):
            return np.zeros(kernel.shape[:2])
        span = slice(used[0], used[-1] + 1)
        scaled = kernel[:, :, span] * uncertainty[:, None, span].astype("f4")
        scaled = scaled.reshape(-1, scaled.shape[2])
        spread = scaled @ self.correlation[span, span].astype("f4")
        return np.einsum("ij,ij->i", spread, scaled).clip(0).reshape(kernel.shape[:2])

    def on_common_levels(self, kernel: Floats) -> Floats:
        """The kernel of a truth that is given on the file's levels and interpolated."""
        if not self.own_levels:
            return kernel
        index = np.arange(len(self.pairs.pressure))
        place = np.interp(np.log(self.true_pressure), np.log(self.pairs.pressure), index)
        return kernel @ (1 - np.abs(place[:, :, None] - index)).clip(0)


def _uncertainty(stated: Curves | None, pressure: Floats, values: Floats) -> Floats:
    if stated is None:
        return np.full_like(values, np.nan)
    known = np.isfinite(values) & (stated.count > 0)[:, None]
    return np.where(known, cell_means(stated, pressure), np.nan)
