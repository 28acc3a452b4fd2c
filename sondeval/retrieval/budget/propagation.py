"""From spectral responses to errors of the retrieved humidity (Borger 2018, eqs. 7 to 9)."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from sondeval.arrays import Floats, Integers
from sondeval.errors import InputError
from sondeval.radiance.instrument import Noise, banded_correlation, shipped_noise
from sondeval.radiance.particles import Absorption
from sondeval.retrieval.budget.sources import CIRRUS, DUST, Kind, Source, Sources
from sondeval.retrieval.result import Estimate, Retrieval
from sondeval.spectra.instruments import IASI, Instrument


@dataclass(frozen=True, eq=False)
class Term:
    """``response`` is a radiance by channel, ``error`` is in ln q by layer.

    Both are standard deviations if the kind is ``random``, and signed otherwise.
    """

    kind: Kind
    response: Floats
    error: Floats


@dataclass(frozen=True, eq=False)
class ErrorBudget:
    """Each source of error as a term, with its spectral response and its error in humidity.

    ``height`` is each layer's, in km above the ground.
    """

    channel: Integers
    pressure: Floats
    height: Floats
    humidity_dofs: float
    simulated: bool
    terms: Mapping[str, Term]
    instrument: Instrument = IASI


def error_budget(
    retrieval: Retrieval,
    *,
    noise: Noise | None = None,
    cirrus: Absorption = CIRRUS,
    dust: Absorption = DUST,
) -> ErrorBudget:
    """The error budget of a converged retrieval, after Borger and others (2018).

    Every source of table 2, about the retrieved state.
    """
    estimate = _converged(retrieval)
    water, sources = estimate.layout.log_water_vapour, Sources(estimate)
    gain, instrument = estimate.gain[water], estimate.problem.model.instrument
    terms = {
        "noise": _noise(gain, estimate.channel, noise or shipped_noise(instrument), instrument)
    }
    for source in (
        *sources.emissivity(),
        *sources.temperature(),
        *sources.spectroscopy(),
        *sources.clouds(cirrus, dust),
    ):
        terms[source.name] = _term(gain, source)
    dofs = float(np.trace(estimate.averaging_kernel[water, water]))
    return ErrorBudget(
        estimate.channel,
        estimate.pressure,
        sources.height,
        dofs,
        retrieval.simulated,
        terms,
        instrument,
    )


def temperature_swap(retrieval: Retrieval, temperature: Floats) -> Floats:
    """The water vapour that the retrieval would give with ``temperature``, by layer, as its prior.

    ln q gains G K_T (T_prior − T) (Borger 2018, section 5.3.2).
    """
    estimate = _converged(retrieval)
    heat, water = estimate.layout.temperature, estimate.layout.log_water_vapour
    if np.shape(temperature) != estimate.pressure.shape or not np.isfinite(temperature).all():
        raise InputError(f"a temperature is needed in each of {len(estimate.pressure)} layers")
    change = estimate.problem.prior.state[heat] - temperature
    return np.exp(estimate.state[water] + estimate.averaging_kernel[water, heat] @ change)


def _converged(retrieval: Retrieval) -> Estimate:
    if not retrieval.converged or retrieval.estimate is None:
        raise InputError(f"the retrieval did not converge. {retrieval.reason}")
    return retrieval.estimate


def _term(gain: Floats, source: Source) -> Term:
    error = gain @ source.response
    if source.kind == "random":
        return Term(
            "random", np.linalg.norm(source.response, axis=1), np.linalg.norm(error, axis=1)
        )
    # A wrong parameter is in the model, where a cloud is in the measurement.
    return Term(source.kind, source.response, error if source.kind == "cloud" else -error)


def _noise(gain: Floats, channel: Integers, noise: Noise, instrument: Instrument) -> Term:
    """√diag(G S Gᵀ), for the instrument's noise alone."""
    sigma = noise.standard_deviation(channel, instrument)
    scaled, count = gain * sigma, len(channel)
    variance = sum(
        (2 if lag else 1) * (scaled[:, lag:] * scaled[:, : count - lag]) @ band[: count - lag]
        for lag, band in enumerate(banded_correlation(channel, instrument))
    )
    return Term("random", sigma, np.sqrt(variance))
