"""The model profiles in an RTP file, for when it is given as a sounding."""

from collections.abc import Iterator
from datetime import UTC

import numpy as np

from sondeval.errors import InputError
from sondeval.formats._support.levels import assembled
from sondeval.formats._support.source import Source
from sondeval.formats.iasi import rtp
from sondeval.profiles.sounding import Sounding

NAME = "RTP profiles"

_LAYERS, _MOLECULES_PER_CM2 = (1, 2), 1
_GASES = {"water_vapour": 1, "ozone": 3}
_BOLTZMANN = 1.380649e-23

recognises = rtp.recognises


def read(source: Source) -> Iterator[Sounding]:
    """Each has its footprint's time and place, so that the two find each other."""
    tables = rtp.tables_of(source)
    header, views = tables["header"], rtp.views_of(tables)
    units = dict(zip(*(rtp.field(header, name)[0] for name in ("glist", "gunit")), strict=True))
    gases = {name: gas for name, gas in _GASES.items() if units.get(gas) == _MOLECULES_PER_CM2}
    if rtp.field(header, "ptype")[0, 0] not in _LAYERS or "water_vapour" not in gases:
        raise InputError(
            "the RTP file has no layers with water in molecules/cm2; run klayers on it"
        )
    for row in np.flatnonzero(views.located):
        time = views.time[row].astype("datetime64[s]").item().replace(tzinfo=UTC)
        yield assembled(
            _levels(tables["profiles"][row : row + 1], gases),
            instrument="model",
            launch_time=time,
            latitude=float(views.latitude[row]),
            longitude=float(views.longitude[row]),
        )


def _levels(profile: np.ndarray, gases: dict[str, int]) -> dict[str, np.ndarray]:
    """Layer means at their mean pressures, and the air at the ground extrapolated from them."""
    count, ground = (rtp.field(profile, name)[0, 0] for name in ("nlevs", "spres"))
    edges, height = (rtp.field(profile, name)[0] for name in ("plevs", "palts"))
    if not 3 <= count <= min(len(edges), len(height)):
        raise InputError("nlevs does not fit the levels of the RTP file")
    edges = edges[: int(count)]
    if not ((np.diff(edges) > 0).all() and 0 < edges[0] < edges[2] < ground):
        raise InputError("plevs must run from the top down towards spres")
    layers = min(int(np.searchsorted(edges, ground)), len(edges) - 1)
    edges, thickness = edges[: layers + 1], -np.diff(height[: layers + 1])
    names = ["ptemp", *(f"gas_{gas}" for gas in gases.values())]
    temperature, *amounts = (rtp.field(profile, name)[0, :layers] for name in names)
    if any(len(one) < layers for one in (temperature, *amounts)):
        raise InputError("nlevs does not fit the levels of the RTP file")
    # The amounts are of whole layers, even of the one that the ground cuts.
    air = _mean(edges) * 100 / (_BOLTZMANN * temperature) * thickness / 1e4
    pressure = np.append(_mean(np.minimum(edges, ground)), ground)
    above, below = np.diff(np.log(pressure[-3:]))
    at_ground = temperature[-1] + (temperature[-1] - temperature[-2]) * below / above
    fractions = (np.pad(amount / air, (0, 1), "edge") for amount in amounts)
    found = {"pressure": pressure, "temperature": np.append(temperature, at_ground)}
    return found | dict(zip(gases, fractions, strict=True))


def _mean(edges: np.ndarray) -> np.ndarray:
    return np.asarray(np.diff(edges) / np.diff(np.log(edges)))
