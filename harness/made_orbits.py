"""Simulated orbits over the sounding of ``harness.made_files``, with its spectrum everywhere."""

from functools import cache

import numpy as np

from harness import made_products
from sondeval.simulation import sodankyla

FULL_ORBIT_LINES = 765


@cache
def _radiance():
    spectrum, radiance = sodankyla.spectrum(), np.full(8461, np.nan)
    radiance[spectrum.channel - 1] = spectrum.radiance
    return radiance


def scan(lines=1):
    """Footprint 60 of the middle line is on the site. All are seen at the spectrum's angle."""
    where = made_products.scan(lines, sodankyla.LATITUDE, sodankyla.LONGITUDE, sodankyla.OVERPASS)
    where.zenith[:] = 21.0
    return where


def l1c_orbit(path, where, keys=(), brightness=1.0, **fields):
    lines = made_products.l1c_lines(where, brightness * _radiance(), **fields)
    return made_products.l1c_file(path, lines, **dict(keys))
