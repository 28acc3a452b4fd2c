"""What must hold for the test to be made at all. Each breach makes it inconclusive."""

from collections.abc import Iterator

import numpy as np

from sondeval.adequacy.policy import Policy
from sondeval.adequacy.result import Reason
from sondeval.arrays import Booleans, Floats
from sondeval.profiles.completion import CompletedProfile
from sondeval.spectra.bands import in_band
from sondeval.spectra.observations import Spectrum
from sondeval.spectra.planck import planck

_EARTH_SCENES = (130.0, 360.0)  # K
_TOLERATED_SHARE = 0.05
#: The first measured layer may lie this far, in ln p, below the pressure that the policy asks for.
_ONE_LAYER = 0.06


def profile_faults(profile: CompletedProfile, policy: Policy) -> Iterator[Reason]:
    pressure = profile.atmosphere.pressure
    surface = profile.atmosphere.level_pressure[-1]
    if surface < policy.required_surface_hpa:
        yield Reason(
            "no_lower_troposphere",
            f"The profile's lowest level is at {surface:.0f} hPa, so it does not reach the ground.",
        )
        return
    humidity_top = max(policy.required_humidity_top_hpa, profile.tropopause_pressure)
    for name, measured, top, absent, short in (
        (
            "temperature",
            profile.temperature_measured,
            policy.required_temperature_top_hpa,
            "no_temperature",
            "low_burst",
        ),
        ("humidity", profile.humidity_measured, humidity_top, "no_humidity", "humidity_ends_low"),
    ):
        if measured.sum() < 2:
            yield Reason(absent, f"The sounding has no {name} profile.")
        elif pressure[measured][0] > top * np.exp(_ONE_LAYER):
            highest = profile.highest_measured[name]
            yield Reason(
                short,
                f"The {name} ends at {highest:.0f} hPa; the test needs it up to {top:.0f} hPa.",
            )
        elif (share := measured[pressure > top].mean()) < policy.required_measured_share:
            yield Reason(
                "gaps",
                f"Gaps leave {1 - share:.0%} of the layers below {top:.0f} hPa with no {name}.",
            )


def impossible_radiances(wavenumber: Floats, radiance: Floats, noise: Floats) -> Booleans:
    """Beyond what any scene on Earth gives, even with noise."""
    coldest, warmest = (planck(wavenumber, limit) for limit in _EARTH_SCENES)
    return (radiance < coldest - 6 * noise) | (radiance > warmest)


def spectrum_faults(spectrum: Spectrum, impossible: Booleans) -> Iterator[Reason]:
    if spectrum.view.degraded:
        yield Reason("bad_spectrum", "The product flags this spectrum as degraded.")
    elif impossible.sum() > _TOLERATED_SHARE * len(impossible):
        yield Reason(
            "bad_spectrum",
            f"{impossible.sum()} of {len(impossible)} radiances are physically impossible.",
        )


def channel_faults(wavenumber: Floats, policy: Policy) -> Iterator[Reason]:
    for count, fewest, where in (
        (len(wavenumber), policy.fewest_channels, "in all"),
        (
            in_band(wavenumber, "water_vapour").sum(),
            policy.fewest_water_channels,
            "in the water band",
        ),
        (in_band(wavenumber, "window").sum(), policy.fewest_window_channels, "in the window"),
    ):
        if count < fewest:
            yield Reason(
                "too_few_channels",
                f"The spectrum has {count} usable channels {where}; the test needs {fewest}.",
            )
            return
