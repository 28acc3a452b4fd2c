"""Every setting on which a decision depends."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from typing import Any, Literal

from sondeval.errors import InputError
from sondeval.radiance.correction.channel_bias import ChannelBias, checked_bias

_AVERAGES = ("weighted", "plain")


@dataclass(frozen=True)
class Policy:
    """The adequacy test's settings.

    docs/concepts/adequacy.md explains each setting and its default.
    """

    # The decision
    threshold: float = 1.4
    temperature_top_hpa: float = 100.0
    humidity_top_hpa: float = 200.0
    average: Literal["weighted", "plain"] = "weighted"
    average_channels: int = 500

    # Errors
    correct_bias: bool = True
    channel_bias_k: ChannelBias = ()
    discount_spectroscopy: bool = True
    unmeasured_temperature_k: float = 5.0
    unmeasured_humidity: float = 0.3
    largest_unmeasured_effect_k: float = 1.0
    prior_temperature_k: float = 1.0
    prior_humidity: float = 0.2
    prior_correlation_length: float = 0.25

    # Cloud
    largest_cloud_fraction: float = 0.05
    coldest_skin_sea_k: float = 4.0
    coldest_skin_land_day_k: float = 5.0
    coldest_skin_land_night_k: float = 8.0
    warmest_skin_k: float = 35.0
    cloud_evidence: float = 6.0
    reject_sonde_cloud: bool = False

    # What a test needs
    required_temperature_top_hpa: float = 150.0
    required_humidity_top_hpa: float = 300.0
    required_surface_hpa: float = 550.0
    required_measured_share: float = 0.8
    fewest_channels: int = 100
    fewest_water_channels: int = 30
    fewest_window_channels: int = 3

    use_ozone_band: bool = False
    reference_evidence: float = 6.0

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if field.name == "channel_bias_k":
                object.__setattr__(self, field.name, checked_bias(value))
                continue
            if field.name == "average":
                valid, wanted = value in _AVERAGES, " or ".join(_AVERAGES)
            elif field.type is bool:
                valid, wanted = isinstance(value, bool), "true or false"
            elif field.type is int:
                valid, wanted = type(value) is int and value > 0, "a whole number above 0"
            elif field.name.endswith(("_fraction", "_share")):
                valid, wanted = _is_number(value) and 0 <= value <= 1, "a number from 0 to 1"
            elif field.name.endswith("_hpa"):
                valid, wanted = _is_number(value) and 1 <= value <= 1100, "from 1 to 1100 hPa"
            else:
                valid, wanted = _is_number(value) and 0 < value < math.inf, "a number above 0"
            if not valid:
                raise InputError(f"the setting {field.name} must be {wanted}, not {value!r}")

    @classmethod
    def from_settings(cls, settings: Mapping[str, Any]) -> "Policy":
        """Settings that are left out keep their defaults; a misspelt one is an error."""
        if not isinstance(settings, Mapping):
            raise InputError("a policy is a set of named settings")
        if unknown := sorted(set(settings) - {field.name for field in fields(cls)}):
            raise InputError(f"there is no setting named {', '.join(unknown)}")
        return cls(**settings)

    def settings(self) -> dict[str, Any]:
        return asdict(self) | {"channel_bias_k": [list(pair) for pair in self.channel_bias_k]}


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)
