"""Every pair on the retrieval's levels: regridded, smoothed, and with the sonde's uncertainty."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from sondeval.arrays import Booleans, Floats, Integers
from sondeval.errors import InputError
from sondeval.progress import Progress, no_progress
from sondeval.statistics.pairs import filling
from sondeval.statistics.pairs.curves import Curves, interpolated
from sondeval.statistics.pairs.quantities import TEMPERATURE, Quantity
from sondeval.statistics.pairs.reading import Pairs
from sondeval.statistics.pairs.regridding import cell_means, regridded
from sondeval.statistics.pairs.resampling import Variance, mean_of_known, membership, ratio
from sondeval.statistics.pairs.uncertainty import Shared, sonde_correlation


@dataclass(frozen=True, eq=False)
class Comparison:
    """By matchup and level, in the state's unit; NaN where there is nothing.

    ``smoothed`` is ĝ, or ``regridded`` again where the pairs have no kernel; ``model`` is the same
    of the weather model. The sonde's variances have been through the kernel: ``sonde_variance`` is
    that of what it measured, and ``unmeasured_variance`` that of what stands in for the rest.
    ``is_guess`` marks the rows whose sonde states no uncertainty of its own. ``interference`` is
    G K_T (T_sonde − T_prior), with ``interference_variance`` from the sonde's temperature.
    """

    pairs: Pairs
    has_kernel: bool
    retrieved: Floats
    regridded: Floats
    smoothed: Floats
    sonde_uncertainty: Floats
    sonde_variance: Floats
    unmeasured_variance: Floats
    noise: Floats
    is_sparse: Booleans
    is_guess: Booleans
    model: Floats | None = None
    degrees_of_freedom: Floats | None = None
    interference: Floats | None = None
    interference_variance: Floats | None = None
    #: Each row's cell; and by cell the kernels' sums, and the rows that went into them.
    cell: Integers = field(default_factory=lambda: np.zeros(0, int))
    kernel_sums: Floats = field(default_factory=lambda: np.zeros(0))
    kernel_counts: Floats = field(default_factory=lambda: np.zeros(0))

    def difference(self, rows: Booleans) -> Floats:
        """Retrieved minus smoothed, where the sonde measured."""
        measured = np.isfinite(self.regridded[rows])
        return np.where(measured, self.retrieved[rows] - self.smoothed[rows].astype(float), np.nan)

    def shared(self, rows: Booleans, *, smoothed: bool = True) -> Shared:
        if not smoothed:
            return Shared(self.sonde_uncertainty[rows], self.is_guess[rows])
        sonde, fill = self.sonde_variance[rows], self.unmeasured_variance[rows]
        if np.isnan(sonde).all() and (fill > 0).any():
            return Shared(np.sqrt(fill), self.is_guess[rows], fill_only=True)
        sonde = np.where(np.isnan(sonde), mean_of_known(sonde).astype("f4"), sonde)
        return Shared(np.sqrt(sonde + fill), self.is_guess[rows])

    def sonde_part(self, rows: Booleans, used: Booleans, variance: Floats) -> Variance:
        """What the sondes add to the scatter, from their mean ``variance`` by level.

        Only what they state counts, though a guess may be right. An error that all launches share
        adds no scatter, so the part may also be nothing.
        """
        each = np.where(used, self.sonde_uncertainty[rows] ** 2, np.nan)
        share = ratio(np.nansum(each[~self.is_guess[rows]], axis=0), np.nansum(each, axis=0))
        stated = variance * np.nan_to_num(share)
        return Variance.of(stated, down=stated, up=variance - stated)

    def mean_kernel(self, rows: Booleans) -> Floats:
        """On the file's levels, over the rows' cells; the identity if there is none."""
        if not self.has_kernel:
            return np.eye(len(self.pairs.pressure))
        used = np.unique(self.cell[rows])
        sums, counts = self.kernel_sums[used].sum(axis=0), self.kernel_counts[used].sum(axis=0)
        return np.nan_to_num(ratio(sums, counts[:, None]))


def compare(
    pairs: Pairs,
    progress: Progress = no_progress,
    *,
    fill: str = "best",
    subsets: Sequence[Booleans] = (),
    swap: bool = False,
    model: bool = False,
) -> Comparison:
    """``subsets`` are the rows whose mean kernels will be asked for.

    ``swap`` asks for the temperature's interference too, and ``model`` for the weather model,
    where the file has what they need.
    """
    has_kernel = pairs.has("averaging_kernel") and pairs.has("prior")
    needed = ("cross_kernel", "temperature_prior", "reference_temperature")
    swap = swap and has_kernel and all(map(pairs.has, needed))
    size, cell = len(pairs.pressure), np.zeros(pairs.count, int)
    for subset in subsets:
        cell = np.unique(2 * cell + subset, return_inverse=True)[1]
    arrays: dict[str, np.ndarray] = {}
    sums, counts = np.zeros((cell.max() + 1, size, size)), np.zeros((cell.max() + 1, size))
    zones = filling.zones_of(pairs) if has_kernel and fill == "best" else None
    for rows in pairs.batches(progress):
        batch = _Batch(pairs, rows, None if zones is None else zones[rows])
        found, kernel = batch.plain(), None
        if has_kernel:
            kernel = batch.kernel("averaging_kernel")
            found |= batch.smoothed(kernel, found) | (batch.interference() if swap else {})
            usable = np.isfinite(found["smoothed"] + found["retrieved"])
            common = kernel if usable.all() else np.where(usable[:, :, None], kernel, 0)
            common = batch.on_common_levels(common).reshape(len(usable), -1)
            cells, within = np.unique(cell[rows], return_inverse=True)
            members = membership(within, len(cells))
            sums[cells] += (members @ common).reshape(-1, size, size)
            counts[cells] += members @ usable
        if model:
            found["model"] = batch.model(kernel)
        for name, values in found.items():
            if name not in arrays:
                kind = bool if values.dtype == bool else "f4"
                arrays[name] = np.empty((pairs.count, *values.shape[1:]), kind)
            arrays[name][rows] = values
    if not has_kernel:
        arrays |= {"smoothed": arrays["regridded"]}
        arrays |= {"sonde_variance": arrays["sonde_uncertainty"] ** 2}
        arrays |= {"unmeasured_variance": np.zeros_like(arrays["smoothed"])}
    return Comparison(
        pairs, has_kernel, cell=cell, kernel_sums=sums, kernel_counts=counts, **arrays
    )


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
    """Without ``zones`` the prior stands in where the sonde did not measure."""

    def __init__(self, pairs: Pairs, rows: slice, zones: Integers | None) -> None:
        self.pairs, self.rows, self.quantity, self.zones = pairs, rows, pairs.quantity, zones
        self.sonde_pressure = pairs.read("reference_pressure", rows)
        state = self.quantity.state(pairs.read("reference", rows))
        self.reference = Curves.of(self.sonde_pressure, state)
        stated, self.is_guess = pairs.sonde_uncertainty(rows)
        self.uncertainty = None if stated is None else Curves.of(self.sonde_pressure, stated)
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
        if (values := self.pairs.optional(name, self.rows)) is None:
            return None
        state = self.quantity.state(values) if name == "model" else values
        return Curves.of(self.sonde_pressure, state)

    def _completed(
        self, quantity: Quantity, sonde: Curves, values: Floats, prior: Floats
    ) -> tuple[Floats, Floats]:
        """``values`` less the prior on the true levels, and the uncertainty of the fill."""
        lacking = np.isnan(values) & np.isfinite(prior)
        uncertainty = quantity.unmeasured * lacking
        if self.zones is not None and lacking.any():
            model = self.curves("model" if quantity is self.quantity else "model_temperature")
            warmth = self.curves("reference_temperature") if quantity.logarithmic else None
            pressure = np.broadcast_to(self.true_pressure, values.shape)
            filled, doubt = filling.best_estimate(
                quantity,
                sonde,
                model=model,
                prior=Curves.of(pressure, prior),
                zone=self.zones,
                warmth=warmth,
            )(np.log(pressure))
            lacking &= np.isfinite(filled)
            values = np.where(lacking, filled, values)
            uncertainty = np.where(lacking, doubt, uncertainty)
        return np.nan_to_num(values - prior), uncertainty

    def _smooth(self, kernel: Floats, departure: Floats) -> Floats:
        prior = self.quantity.state(self.pairs.read("prior", self.rows))
        return prior + (kernel @ departure[:, :, None].astype("f4"))[:, :, 0]

    def model(self, kernel: Floats | None) -> Floats:
        """The weather model, treated as the sonde is; NaN at the levels that it does not reach."""
        curves, logarithmic = self.curves("model"), self.quantity.logarithmic
        assert curves is not None
        plain = regridded(curves, self.pairs.pressure, logarithmic=logarithmic)
        if kernel is None:
            return plain
        values = regridded(curves, self.true_pressure, logarithmic=logarithmic)
        departure, _ = self._completed(self.quantity, curves, values, self._true_prior())
        return np.where(np.isfinite(plain), self._smooth(kernel, departure), np.nan)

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
            "is_guess": self.is_guess,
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
        """ĝ = xa + A (g − xa) and A S Aᵀ, with g filled in where unmeasured (eqs. 13 and A4)."""
        values, uncertainty = plain["regridded"], plain["sonde_uncertainty"]
        if self.own_levels:
            values, uncertainty = self._regridded(self.true_pressure)
        measured = np.isfinite(values)
        prior = self._true_prior()
        departure, of_fill = self._completed(self.quantity, self.reference, values, prior)
        smoothed = self._smooth(kernel, departure)
        smoothed[~measured.any(axis=1)] = np.nan
        freedom = np.nansum(np.diagonal(kernel, 0, 1, 2), axis=1)
        return {
            "smoothed": smoothed,
            "sonde_variance": self._through(kernel, np.where(measured, uncertainty, 0)),
            "unmeasured_variance": self._through(kernel, of_fill),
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
        prior = self.pairs.read("temperature_prior", self.rows)
        departure, of_fill = self._completed(TEMPERATURE, curves, values, prior)
        return {
            "interference": (kernel @ departure[:, :, None])[:, :, 0],
            "interference_variance": self._through(kernel, np.where(measured, uncertainty, 0))
            + self._through(kernel, of_fill),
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
