"""From the ratios and the rival explanations to a decision, and its reasons in plain words."""

from collections.abc import Iterator, Sequence

import numpy as np

from sondeval.adequacy.policy import Policy
from sondeval.adequacy.result import Assessment, CloudTop, Decision, Reason, StateEvidence
from sondeval.adequacy.rivals import surface_kind
from sondeval.spectra.observations import View

#: Where the evidence is strong, the linear model's own errors are large too. So a winner must also
#: lead by this share of its evidence.
_LEAST_LEAD = 0.15
#: Errors of spectroscopy can pass for a cloud of less amount, so it needs twice the evidence.
_THICK = 0.5
_OF_REFERENCE = ("temperature", "humidity", "both")


def decide(
    result: Assessment, view: View, sonde_cloud: Sequence[str]
) -> tuple[Decision, tuple[Reason, ...]]:
    """Under cloud the ratios describe the cloud, so they are kept but not given as reasons."""
    policy, evidence = result.policy, result.explanations
    cloud, reference = evidence["cloud"], max(evidence[name] for name in _OF_REFERENCE)
    ratios = tuple(_ratios_over_limit(result))
    lead = max(policy.reference_evidence, _LEAST_LEAD * reference)
    is_reference = bool(ratios) and reference > 0 and reference - cloud > lead
    reasons = list(_flagged_cloud(view, sonde_cloud, policy))
    if not is_reference:  # in moist air, a sonde that is too dry chills the fitted skin as well
        reasons += _cold_skin(result, view)
    top = max(result.cloud_tops, key=lambda top: top.evidence)
    needed = policy.cloud_evidence * (2 if top.amount < _THICK else 1)
    # Before a pair is accepted, an overcast at any one height is enough to stop it.
    against = top.evidence if top.amount >= _THICK and not ratios else cloud
    if against - max(reference, 0) > (0 if reasons else needed):
        reasons.insert(0, _fitted_cloud(top, result.instrument.name))
    if reasons:
        return Decision.REJECT, tuple(reasons)
    if not ratios:
        return Decision.ACCEPT, (_accepted(result),)
    if is_reference:
        return Decision.REJECT, (*_findings(result), *ratios)
    return Decision.REJECT, (_unexplained(cloud, reference), *ratios)


def _flagged_cloud(view: View, sonde_cloud: Sequence[str], policy: Policy) -> Iterator[Reason]:
    if view.cloud_fraction is not None and view.cloud_fraction > policy.largest_cloud_fraction:
        yield Reason(
            "cloud",
            f"The product reports {view.cloud_fraction:.0%} cloud in the footprint, and the test "
            "holds for clear sky only.",
        )
    if policy.reject_sonde_cloud:
        for warning in sonde_cloud:
            yield Reason("cloud", f"{warning} The policy rejects such flights.")


def _cold_skin(result: Assessment, view: View) -> Iterator[Reason]:
    assert result.radiances
    policy, skin = result.policy, result.radiances.skin_temperature
    limits = {"sea": policy.coldest_skin_sea_k, "day": policy.coldest_skin_land_day_k}
    limit = limits.get(surface_kind(view), policy.coldest_skin_land_night_k)
    if (chill := result.profile.surface_air_temperature - skin) > limit:
        yield Reason(
            "cloud",
            f"The fitted skin temperature, {skin:.1f} K, is {chill:.1f} K colder than the air at "
            f"the ground (clear sky allows {limit:g} K): "
            f"{result.instrument.name} probably saw a cloud.",
        )


def _fitted_cloud(top: CloudTop, sounder: str) -> Reason:
    return Reason(
        "cloud",
        f"{sounder} saw a cloud near {round(top.pressure, -1):.0f} hPa, at {top.temperature:.0f} "
        f"K, that hides about {max(100 * top.amount, 1):.0f} % of what lies under it.",
    )


def _quantities(result: Assessment) -> dict[str, StateEvidence]:
    assert result.temperature
    assert result.humidity
    return {"temperature": result.temperature, "humidity": result.humidity}


def _accepted(result: Assessment) -> Reason:
    temperature, humidity = (one.ratio for one in _quantities(result).values())
    return Reason(
        "within_retrieval_error",
        f"The reference's error is {temperature:.2f} times {result.instrument.name}'s retrieval "
        f"error in temperature and {humidity:.2f} times in humidity; the limit is "
        f"{result.policy.threshold:g}.",
    )


def _ratios_over_limit(result: Assessment) -> Iterator[Reason]:
    """Δy has no sign, so any fault raises both. They do not say which sensor is at fault."""
    for name, evidence in _quantities(result).items():
        if evidence.ratio > (threshold := result.policy.threshold):
            yield Reason(
                f"{name}_ratio",
                f"The misfit would hide an error in {name} of {evidence.ratio:.2f} times "
                f"{result.instrument.name}'s retrieval error; the limit is {threshold:g}.",
            )


def _unexplained(cloud: float, reference: float) -> Reason:
    rest = (
        "A cloud and an error of the reference would explain that about equally well."
        if min(cloud, reference) > 0
        else "Neither a cloud nor an error of the reference clearly explains that."
    )
    return Reason("unexplained", f"The spectrum differs too much from the reference's. {rest}")


def _findings(result: Assessment) -> Iterator[Reason]:
    """The likelier quantity first, and the other only if both together are clearly likelier."""
    evidence, quantities = result.explanations, _quantities(result)
    names = sorted(quantities, key=evidence.__getitem__, reverse=True)
    lead = max(result.policy.reference_evidence, _LEAST_LEAD * evidence["both"])
    for name in names if evidence["both"] - evidence[names[0]] > lead else names[:1]:
        layers = _largest_difference(quantities[name])
        difference = quantities[name].signed_difference[layers]
        excess = -float(difference[np.argmax(np.abs(difference))])
        if name == "temperature":
            word, size = "warmer" if excess > 0 else "colder", f"{abs(excess):.1f} K"
        else:
            word = "moister" if excess > 0 else "drier"
            size = f"{5 * round(20 * abs(np.expm1(excess)))} %"
        pressure = result.profile.atmosphere.pressure[layers]
        top, bottom = (round(pressure[end] / 10) * 10 for end in (0, -1))
        where = f"{top}–{bottom}" if top < bottom else top
        sounder = result.instrument.name
        message = f"The reference is {word} than {sounder} sees at {where} hPa, by up to {size}."
        yield Reason(f"reference_{word}", message)


def _largest_difference(evidence: StateEvidence) -> slice:
    """The run of layers, about the surest difference, that is at least half as large."""
    difference = np.where(evidence.judged, evidence.signed_difference, 0)
    peak = int(np.argmax(np.abs(difference) / np.maximum(evidence.signed_uncertainty, 1e-9)))
    weak = np.flatnonzero(difference * np.sign(difference[peak]) < abs(difference[peak]) / 2)
    return slice(
        weak[weak < peak].max(initial=-1) + 1, weak[weak > peak].min(initial=len(difference))
    )
