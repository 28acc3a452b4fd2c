"""What the test returns."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from enum import StrEnum
from typing import Any

import numpy as np

from sondeval.adequacy.policy import Policy
from sondeval.arrays import Booleans, Floats, Integers, root_mean_square
from sondeval.profiles.completion import CompletedProfile
from sondeval.spectra.bands import BANDS, in_band
from sondeval.spectra.instruments import IASI, Instrument


class Decision(StrEnum):
    """The adequacy test's answer. Each is also a string."""

    ACCEPT = "accept"
    REJECT = "reject"
    INCONCLUSIVE = "inconclusive"


class Cause(StrEnum):
    """Why a pair is not accepted. Only ``REFERENCE`` says anything against the sonde."""

    REFERENCE = "reference"
    CLOUD = "cloud"
    UNEXPLAINED = "unexplained"
    COVERAGE = "coverage"
    SPECTRUM = "spectrum"
    MODEL_RANGE = "model_range"


_CAUSES = {
    **dict.fromkeys(
        ("reference_drier", "reference_moister", "reference_warmer", "reference_colder"),
        Cause.REFERENCE,
    ),
    **dict.fromkeys(
        (
            "no_lower_troposphere",
            "no_temperature",
            "no_humidity",
            "low_burst",
            "humidity_ends_low",
            "gaps",
        ),
        Cause.COVERAGE,
    ),
    "cloud": Cause.CLOUD,
    "bad_spectrum": Cause.SPECTRUM,
    "too_few_channels": Cause.SPECTRUM,
    "outside_training_range": Cause.MODEL_RANGE,
}


def cause_of(decision: str, codes: Iterable[str]) -> Cause | None:
    """That of the first reason which names one."""
    if decision == Decision.ACCEPT:
        return None
    return next((_CAUSES[code] for code in codes if code in _CAUSES), Cause.UNEXPLAINED)


@dataclass(frozen=True)
class Reason:
    """One ground for a decision.

    ``code`` is for programs and stays as it is; ``message`` is for people.
    """

    code: str
    message: str


@dataclass(frozen=True)
class CloudTop:
    """A cloud that was tried. ``evidence`` is twice the log of its odds against a clear sky.

    ``amount`` is its cover times its emissivity: 1 for a thick overcast.
    """

    pressure: float
    temperature: float
    evidence: float
    amount: float


@dataclass(frozen=True, eq=False)
class UnusedChannels:
    """Calculated and drawn, but with no part in the decision."""

    channel: Integers
    residual: Floats


@dataclass(frozen=True, eq=False)
class RadianceEvidence:
    """By channel used, in mW m⁻² sr⁻¹ cm.

    ``residual_size`` is Calbet's Δy, of the residual less ``spectroscopy_share``, which is the
    part put down to the model, the trace gases and the emissivity.
    """

    channel: Integers
    observed: Floats
    calculated: Floats
    noise: Floats
    expected_error: Floats
    spectroscopy_share: Floats
    residual_size: Floats
    skin_temperature: float
    unused: UnusedChannels | None = None
    instrument: Instrument = IASI

    @property
    def wavenumber(self) -> Floats:
        return self.instrument.wavenumber(self.channel)

    @property
    def residual(self) -> Floats:
        return self.observed - self.calculated

    def by_band(self) -> dict[str, dict[str, float]]:
        summary = {}
        for band in BANDS:
            inside = in_band(self.wavenumber, band)
            if inside.any():
                residual = self.residual[inside]
                summary[band] = {
                    "channels": int(inside.sum()),
                    "share_within_3_sigma": float(np.mean(abs(residual) <= 3 * self.noise[inside])),
                    "share_within_3_expected": float(
                        np.mean(
                            abs(residual - self.spectroscopy_share[inside])
                            <= 3 * self.expected_error[inside]
                        )
                    ),
                    "residual_over_expected": root_mean_square(
                        residual / self.expected_error[inside]
                    ),
                }
        return summary


@dataclass(frozen=True, eq=False)
class StateEvidence:
    """One quantity by layer, in K or in ln q.

    ``adequacy_error`` is Calbet's Δx. ``signed_difference`` is what the sounder sees minus the
    reference, under the likeliest explanation, with ``signed_uncertainty`` as its error.
    """

    adequacy_error: Floats
    retrieval_error: Floats
    signed_difference: Floats
    judged: Booleans
    signed_uncertainty: Floats

    @property
    def ratio(self) -> float:
        return root_mean_square((self.adequacy_error / self.retrieval_error)[self.judged])


@dataclass(frozen=True, eq=False)
class Assessment:
    """The adequacy test's decision, with its cause, reasons and evidence.

    The evidence is None from the step at which a test could not go on. ``explanations`` has twice
    the log of each one's odds against there being nothing wrong.
    """

    decision: Decision
    reasons: tuple[Reason, ...]
    warnings: tuple[str, ...]
    simulated: bool
    policy: Policy
    coefficients_sha256: str
    profile: CompletedProfile
    radiances: RadianceEvidence | None = None
    temperature: StateEvidence | None = None
    humidity: StateEvidence | None = None
    cloud_tops: tuple[CloudTop, ...] = ()
    spectroscopy_fit: Mapping[str, float] = field(default_factory=dict)
    trace_gas_fit: Mapping[str, float] = field(default_factory=dict)
    explanations: Mapping[str, float] = field(default_factory=dict)
    instrument: Instrument = IASI

    @property
    def cause(self) -> Cause | None:
        return cause_of(self.decision, (reason.code for reason in self.reasons))

    @property
    def ratio(self) -> float | None:
        """The larger of the two, which is held against the threshold."""
        if self.temperature is None or self.humidity is None:
            return None
        return max(self.temperature.ratio, self.humidity.ratio)

    def summary(self) -> dict[str, Any]:
        """Plain values, as ``sondeval assess --json`` prints them."""
        radiances, cloud = self.radiances, None
        if self.cause == Cause.CLOUD and self.explanations.get("cloud", 0) > 0:
            cloud = max(self.cloud_tops, key=lambda top: top.evidence)
        return {
            "decision": self.decision.value,
            "cause": self.cause and self.cause.value,
            "reasons": [asdict(reason) for reason in self.reasons],
            "warnings": list(self.warnings),
            "temperature_ratio": self.temperature.ratio if self.temperature else None,
            "humidity_ratio": self.humidity.ratio if self.humidity else None,
            "threshold": self.policy.threshold,
            "skin_temperature_k": radiances.skin_temperature if radiances else None,
            "explanations": dict(self.explanations),
            "cloud_evidence": self.explanations.get("cloud"),
            "cloud_pressure_hpa": cloud and cloud.pressure,
            "cloud_amount": cloud and cloud.amount,
            "spectroscopy_fit": dict(self.spectroscopy_fit),
            "trace_gas_fit": dict(self.trace_gas_fit),
            "channels_used": len(radiances.channel) if radiances else 0,
            "bands": radiances.by_band() if radiances else {},
            "instrument": self.instrument.name,
            "simulated": self.simulated,
            "coefficients_sha256": self.coefficients_sha256,
        }
