"""The state-space result in plain words."""

import numpy as np

from sondeval.adequacy.result import Reason, StateEvidence
from sondeval.arrays import Floats

#: A signed difference below this many retrieval errors is not worth naming.
_NOTABLE = 1.0


def accepted(temperature: StateEvidence, humidity: StateEvidence, threshold: float) -> Reason:
    return Reason(
        "within_retrieval_error",
        f"The reference's error is {temperature.ratio:.2f} times IASI's retrieval error in "
        f"temperature and {humidity.ratio:.2f} times in humidity; the limit is {threshold:g}.",
    )


def rejected(
    pressure: Floats, temperature: StateEvidence, humidity: StateEvidence, threshold: float
) -> list[Reason]:
    """Δy has no sign, so any fault raises both ratios; the signed differences tell which it is."""
    reasons = [
        Reason(
            f"{name}_ratio",
            f"The reference's {name} error is {evidence.ratio:.2f} times IASI's retrieval error; "
            f"the limit is {threshold:g}.",
        )
        for name, evidence in (("temperature", temperature), ("humidity", humidity))
        if evidence.ratio > threshold
    ]
    findings = []
    for evidence, describe in ((temperature, _warmth), (humidity, _moisture)):
        strength, layers = _largest_difference(evidence)
        if strength > _NOTABLE:
            code, amount = describe(-float(evidence.signed_difference[layers].mean()))
            top, bottom = (round(pressure[layers][end] / 10) * 10 for end in (0, -1))
            where = f"{top}–{bottom}" if top < bottom else top
            message = f"The reference is about {amount} than IASI sees at {where} hPa."
            findings.append((strength, Reason(code, message)))
    findings.sort(key=lambda finding: -finding[0])
    return reasons + [reason for _, reason in findings]


def _largest_difference(evidence: StateEvidence) -> tuple[float, slice]:
    """Its size in retrieval errors, and the run of layers that has at least half of it."""
    score = np.where(evidence.judged, evidence.signed_difference / evidence.retrieval_error, 0)
    peak = int(np.argmax(np.abs(score)))
    weak = np.flatnonzero(score * np.sign(score[peak]) < abs(score[peak]) / 2)
    first = weak[weak < peak].max(initial=-1) + 1
    return float(abs(score[peak])), slice(first, weak[weak > peak].min(initial=len(score)))


def _warmth(excess: float) -> tuple[str, str]:
    word = "warmer" if excess > 0 else "colder"
    return f"reference_{word}", f"{abs(excess):.1f} K {word}"


def _moisture(log_excess: float) -> tuple[str, str]:
    word = "moister" if log_excess > 0 else "drier"
    return f"reference_{word}", f"{5 * round(20 * abs(np.expm1(log_excess)))} % {word}"
