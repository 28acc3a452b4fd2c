"""Signs that the footprint is not clear, for which the method does not hold."""

from collections.abc import Iterator, Sequence

from sondeval.adequacy.cloud_fit import CloudTop
from sondeval.adequacy.policy import Policy
from sondeval.adequacy.result import Reason
from sondeval.spectra.observations import View

_HIGH_SUN = 70.0  # a solar zenith angle below which clear land is not much colder than the air


def flagged_cloud(view: View, policy: Policy) -> Iterator[Reason]:
    if view.cloud_fraction is not None and view.cloud_fraction > policy.largest_cloud_fraction:
        yield Reason(
            "cloud",
            f"The product reports {view.cloud_fraction:.0%} cloud in the footprint, and the test "
            "holds for clear sky only.",
        )


def cold_skin(view: View, skin: float, surface_air: float, policy: Policy) -> Iterator[Reason]:
    """An opaque cloud can leave the water band quiet, and shows only as a cold surface."""
    if view.land_fraction == 0:
        limit = policy.coldest_skin_sea_k
    elif view.solar_zenith_angle is not None and view.solar_zenith_angle < _HIGH_SUN:
        limit = policy.coldest_skin_land_day_k
    else:
        limit = policy.coldest_skin_land_night_k
    if surface_air - skin > limit:
        yield Reason(
            "cloud",
            f"The fitted skin temperature, {skin:.1f} K, is {surface_air - skin:.1f} K colder than "
            f"the air at the ground (clear sky allows {limit:g} K): IASI probably saw a cloud top.",
        )


def fitted_cloud(tops: Sequence[CloudTop], policy: Policy) -> Iterator[Reason]:
    """A cloud top as warm as a plausible ground shows only in the weak lines that it hides."""
    top = max(tops, key=lambda top: top.evidence, default=None)
    if top and top.evidence > policy.cloud_evidence:
        yield Reason(
            "cloud",
            f"A cloud top near {top.pressure:.0f} hPa, at {top.temperature:.1f} K, fits the "
            f"spectrum better than the ground does (χ² is {top.evidence:.1f} lower).",
        )


def sonde_cloud(warnings: Sequence[str], policy: Policy) -> Iterator[Reason]:
    if policy.reject_sonde_cloud:
        for warning in warnings:
            yield Reason("cloud", f"{warning} The policy rejects such flights.")
