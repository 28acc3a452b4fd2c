"""One spectrum as a plain table."""

from pathlib import Path

import numpy as np

from sondeval.arrays import Floats, Integers
from sondeval.errors import InputError
from sondeval.formats._support.source import Source
from sondeval.formats.iasi._support.radiances import EARTH_SCENES
from sondeval.geometry import wrap_longitude
from sondeval.spectra import channels
from sondeval.spectra.observations import Keep, Spectra, Spectrum, View, Views
from sondeval.spectra.planck import brightness_temperature, planck
from sondeval.tables.table import Table, find_header, write_table
from sondeval.text import iso_time

NAME = "spectrum table"

_REQUIRED_KEYS = ("time", "latitude", "longitude", "satellite_zenith_angle")


def recognises(source: Source) -> bool:
    return find_header(source.head_text.split("\n"), "wavenumber") is not None


def read(source: Source, keep: Keep) -> Spectra:
    table = Table(source.path, "wavenumber")
    views, channel = Views.of(_view(table)), _channels(table)
    radiance = _radiance(table, channels.channel_wavenumber(channel))
    order, wanted = np.argsort(channel), keep(views)
    return Spectra(
        NAME,
        table.text("platform"),
        1,
        views.select(wanted),
        channel[order],
        radiance[None, order][wanted],
        table.flag("simulated"),
        tuple(table.warnings),
    )


def _view(table: Table) -> View:
    time = table.time("time")
    latitude, longitude = table.number("latitude", -90, 90), table.number("longitude", -180, 360)
    zenith = table.number("satellite_zenith_angle", -89, 89)
    if time is None or latitude is None or longitude is None or zenith is None:
        given = zip(_REQUIRED_KEYS, (time, latitude, longitude, zenith), strict=True)
        missing = ", ".join(f"'# {key}: …'" for key, value in given if value is None)
        raise InputError(f"a spectrum needs these lines above its header: {missing}")
    return View(
        time,
        latitude,
        float(wrap_longitude(longitude)),
        abs(zenith),
        table.number("solar_zenith_angle", 0, 180),
        table.number("land_fraction", 0, 1),
        table.number("cloud_fraction", 0, 1),
    )


def _channels(table: Table) -> Integers:
    wavenumber = table.numbers("wavenumber", "wavenumber")
    if (missing := np.isnan(wavenumber)).any():
        raise InputError("the wavenumber is missing", line=table.row_lines[np.argmax(missing)])
    channel = channels.nearest_channel(wavenumber.clip(0, 1e4))
    on_grid = np.abs(channels.channel_wavenumber(channel) - wavenumber) < 0.06
    repeated = np.ones(len(channel), bool)
    repeated[np.unique(channel, return_index=True)[1]] = False
    for bad, fault in (
        (
            ~on_grid | (channel < 1) | (channel > channels.CHANNEL_COUNT),
            "is not an IASI channel (645 to 2760 cm-1, every 0.25)",
        ),
        (repeated, "is listed twice"),
    ):
        if bad.any():
            row = int(np.argmax(bad))
            raise InputError(f"wavenumber {wavenumber[row]:g} {fault}", line=table.row_lines[row])
    return channel


def _radiance(table: Table, wavenumber: Floats) -> Floats:
    """Noise can make single radiances negative, so it is the whole spectrum that is judged."""
    column = table.one_of(["radiance", "brightness_temperature"])
    if column == "radiance":
        radiance = table.numbers(column, "radiance")
        kelvin = np.where(radiance <= 0, 0, brightness_temperature(wavenumber, radiance))
    else:
        kelvin = table.numbers(column, "temperature")
        radiance = planck(wavenumber, kelvin.clip(10, 1e4))
    if np.isnan(kelvin).all():
        raise InputError(f"the {column} column is empty")
    typical = np.nanmedian(kelvin)
    if not EARTH_SCENES[0] < typical < EARTH_SCENES[1]:
        raise InputError(
            f"the median brightness temperature, {typical:.0f} K, is physically impossible; "
            f"check the unit of {column}"
        )
    return radiance


def write_spectrum_table(spectrum: Spectrum, path: Path | str) -> None:
    view = spectrum.view
    keys = {
        "platform": spectrum.platform,
        "simulated": "true" if spectrum.simulated else None,
        **{key: value for key, value in vars(view).items() if key != "degraded"},
        "time": iso_time(view.time),
    }
    columns = {
        "wavenumber [cm-1]": spectrum.wavenumber,
        "radiance [mW m-2 sr-1 cm]": spectrum.radiance,
    }
    write_table(Path(path), keys, columns)
