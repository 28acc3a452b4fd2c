"""Simulated soundings and spectra, as the bytes that an operator would send."""

import tempfile
from dataclasses import replace
from datetime import timedelta
from functools import cache
from pathlib import Path

from sondeval.formats.iasi.spectrum_table import write_spectrum_table
from sondeval.formats.sondes.sounding_table import write_sounding_table
from sondeval.simulation import sodankyla

_spectrum = cache(sodankyla.spectrum)


def _bytes(write, content):
    with tempfile.TemporaryDirectory() as folder:
        write(content, Path(folder) / "file")
        return (Path(folder) / "file").read_bytes()


def sounding_file(moisture=1.0, **changes):
    """The truth behind :func:`spectrum_file`, unless it is changed."""
    truth = sodankyla.truth()
    changed = replace(truth, **{"water_vapour": moisture * truth.water_vapour, **changes})
    return _bytes(write_sounding_table, changed)


def spectrum_file(**view):
    spectrum = _spectrum()
    return _bytes(write_spectrum_table, replace(spectrum, view=replace(spectrum.view, **view)))


def pair_of_day(day):
    """A sounding and a spectrum that match each other, and those of no other day."""
    later = timedelta(days=day)
    return (
        sounding_file(launch_time=sodankyla.truth().launch_time + later),
        spectrum_file(time=sodankyla.OVERPASS + later),
    )
