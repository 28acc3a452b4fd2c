"""What a station can check, for each reason that the test gives."""

from collections.abc import Sequence
from typing import NamedTuple

from validation.models import Decision


class Trouble(NamedTuple):
    name: str
    advice: str


_UNEXPLAINED = Trouble(
    "Unexplained",
    "The evidence does not point to the sonde. Check the launch's time and position, and "
    "whether a front passed.",
)
_WHOLE_FLIGHT = "Upload the whole flight, from the ground to the burst, if there is such a file."
_NOT_THE_SONDE = "Nothing is known to be wrong with the sonde."
TROUBLES = {
    "cloud": Trouble("Cloud", f"The test needs clear sky. {_NOT_THE_SONDE}"),
    "reference_drier": Trouble(
        "Drier than the sounder sees",
        "Check the humidity sensor's age, storage and ground check, and by day its correction for "
        "sunlight.",
    ),
    "reference_moister": Trouble(
        "Moister than the sounder sees",
        "Check whether the sensor got wet or iced on its way up, or took up moisture from the "
        "balloon.",
    ),
    "reference_warmer": Trouble(
        "Warmer than the sounder sees",
        "Check the ground check, the radiation correction and the length of the string.",
    ),
    "reference_colder": Trouble(
        "Colder than the sounder sees",
        "Check the ground check and the pressure, and whether a wet sensor cooled as it dried.",
    ),
    "implausible_skin": Trouble(
        "Implausible surface", "Check the site's surface type, and the profile's lowest level."
    ),
    "bad_spectrum": Trouble("Unusable spectrum", _NOT_THE_SONDE),
    "too_few_channels": Trouble("Too few channels", "Upload the product with all its channels."),
    "outside_training_range": Trouble(
        "Outside the model's range", "Check the file's units. If they are right, retrain the model."
    ),
    "no_lower_troposphere": Trouble("No lower troposphere", _WHOLE_FLIGHT),
    "gaps": Trouble("Gaps in the profile", "Check the telemetry and the flight's quality flags."),
    **dict.fromkeys(
        ("no_temperature", "no_humidity"), Trouble("A sensor is missing", _WHOLE_FLIGHT)
    ),
    **dict.fromkeys(
        ("low_burst", "humidity_ends_low"), Trouble("The profile ends too low", _WHOLE_FLIGHT)
    ),
}
_BY_REVIEW = Trouble("Rejected by a reviewer", "Read the review on the matchup's page.")


def main_trouble(machine_decision: str, reasons: Sequence[dict[str, str]]) -> Trouble:
    """Of a matchup that is not accepted. The test lists its strongest finding first."""
    if machine_decision == Decision.ACCEPT:
        return _BY_REVIEW
    known = (TROUBLES[reason["code"]] for reason in reasons if reason["code"] in TROUBLES)
    return next(known, _UNEXPLAINED)
