"""Made-up orbital elements: the right kind of orbit, with each satellite at an invented place."""

from datetime import UTC, datetime

from sondeval.collocation.elements import Elements

#: Local time of the ascending node in hours, revolutions a day, and degrees along the orbit.
_ORBITS = {
    "Metop-B": (21.5, 14.215, 0.0),
    "Metop-C": (21.5, 14.215, 180.0),
    "Suomi-NPP": (13.5, 14.195, 90.0),
    "NOAA-20": (13.5, 14.195, 180.0),
    "NOAA-21": (13.5, 14.195, 0.0),
}


def made_up_elements(epoch: datetime) -> list[Elements]:
    days = (epoch - datetime(2000, 1, 1, 12, tzinfo=UTC)).total_seconds() / 86400
    mean_sun = 280.46 + 0.9856474 * days
    return [
        Elements(
            platform,
            epoch,
            mean_motion=revolutions,
            eccentricity=0.0001,
            inclination=98.7,
            ra_of_asc_node=(mean_sun + 15 * (hour - 12)) % 360,
            arg_of_pericenter=90.0,
            mean_anomaly=anomaly,
            bstar=0.0,
            simulated=True,
        )
        for platform, (hour, revolutions, anomaly) in _ORBITS.items()
    ]
