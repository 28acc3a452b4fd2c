"""Signs that the footprint is not clear, for which the method does not hold."""

from collections.abc import Iterator, Sequence

from sondeval.methods.adequacy.cloud_fit import CloudTop
from sondeval.methods.adequacy.policy import Policy
from sondeval.methods.adequacy.result import Reason
from sondeval.profiles.clouds import CloudLayer
from sondeval.spectra.observations import View

_HIGH_SUN = 70.0  # a solar zenith angle below which clear land is not much colder than the air
_SAME_TOP = 30.0  # hPa; a little more than one of the lowest layers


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


def fitted_cloud(
    tops: Sequence[CloudTop], sounded: Sequence[CloudLayer], policy: Policy
) -> Iterator[Reason]:
    """Alone, the spectrum must favour cloud strongly; where the sonde met that cloud, at all."""
    for top in sorted(tops, key=lambda top: -top.evidence):
        met = any(abs(layer.top_hpa - top.pressure) < _SAME_TOP for layer in sounded)
        if top.evidence > (0 if met else policy.cloud_evidence):
            yield Reason(
                "cloud",
                f"A cloud top near {top.pressure:.0f} hPa, at {top.temperature:.1f} K, fits the "
                f"spectrum better than the ground does (χ² is {top.evidence:.1f} lower)"
                + (", and the sonde left a cloud there." if met else "."),
            )
            return


def sonde_cloud(sounded: Sequence[CloudLayer], policy: Policy) -> Iterator[Reason]:
    if sounded and policy.reject_sonde_cloud:
        yield Reason(
            "cloud",
            f"The sonde's humidity suggests cloud from {sounded[0].base_hpa:.0f} hPa up, and the "
            "policy rejects such flights.",
        )
