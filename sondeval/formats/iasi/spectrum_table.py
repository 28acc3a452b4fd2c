"""One spectrum as a plain table."""

from pathlib import Path

import numpy as np

from sondeval.arrays import Floats, Integers
from sondeval.errors import InputError
from sondeval.formats._support.source import Source
from sondeval.formats.iasi._support import cris
from sondeval.formats.iasi._support.radiances import EARTH_SCENES
from sondeval.geometry import wrap_longitude
from sondeval.spectra import instruments
from sondeval.spectra.instruments import IASI, Instrument
from sondeval.spectra.observations import Keep, Spectra, Spectrum, View, Views
from sondeval.spectra.planck import brightness_temperature, planck
from sondeval.tables.table import Table, find_header, write_table
from sondeval.text import iso_time

NAME = "spectrum table"

_REQUIRED_KEYS = ("time", "latitude", "longitude", "satellite_zenith_angle")
_NORMAL_BANDS_1_AND_2 = 1146  # channels


def recognises(source: Source) -> bool:
    return find_header(source.head_text.split("\n"), "wavenumber") is not None


def read(source: Source, keep: Keep) -> Spectra:
    table = Table(source.path, "wavenumber")
    views, grid, notes = Views.of(_view(table)), _grid(table), tuple[str, ...]()
    wavenumber = grid.wavenumber(_channels(table, grid))
    instrument, radiance = grid, _radiance(table, wavenumber)[None]
    if grid != IASI:
        stated = _choice(table, "apodisation", "none", "hamming")
        apodised = stated == "hamming" if stated else None
        instrument, notes = cris.form(wavenumber, radiance, apodised, grid.resolution)
    channel, radiance = cris.on_channels(instrument, wavenumber, radiance)
    wanted = keep(views)
    return Spectra(
        NAME,
        table.text("platform"),
        1,
        views.select(wanted),
        channel,
        radiance[wanted],
        table.flag("simulated"),
        (*table.warnings, *notes),
        instrument=instrument,
    )


def _choice(table: Table, key: str, *choices: str) -> str:
    """In lower case, and empty if the key is not there."""
    given = table.text(key) or table.text(key.replace("isa", "iza"))
    if given and given.lower() not in map(str.lower, choices):
        raise InputError(f"the {key} must be {' or '.join(choices)}, not {given!r}")
    return given.lower()


def _grid(table: Table) -> Instrument:
    """The instrument, in the form that has the most channels."""
    # The key was once free text, so only a name that says CrIS counts.
    if "cris" not in table.text("instrument").lower():
        return IASI
    resolution = _choice(table, "resolution", "full", "normal")
    if not resolution:
        wavenumber = table.numbers("wavenumber", "wavenumber")
        resolution = cris.resolution_of(wavenumber)
        if resolution == "normal" and len(wavenumber) < _NORMAL_BANDS_1_AND_2:
            table.warnings.append(
                "These channels are taken to be of CrIS's normal resolution; if they were chosen "
                "from a spectrum of full resolution, write '# resolution: full'."
            )
    return instruments.cris(resolution, apodised=False)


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


def _channels(table: Table, grid: Instrument) -> Integers:
    wavenumber = table.numbers("wavenumber", "wavenumber")
    if (missing := np.isnan(wavenumber)).any():
        raise InputError("the wavenumber is missing", line=table.row_lines[np.argmax(missing)])
    channel = grid.channel_at(wavenumber)
    stranger = f"is not a channel of CrIS at {grid.resolution} resolution"
    if grid == IASI:
        stranger = (
            "is not an IASI channel (645 to 2760 cm-1, every 0.25); a table of CrIS needs the line "
            "'# instrument: CrIS'"
        )
    repeated = np.ones(len(channel), bool)
    repeated[np.unique(channel, return_index=True)[1]] = False
    for bad, fault in (
        (channel == 0, stranger),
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
    view, instrument = spectrum.view, spectrum.instrument
    form = {
        "instrument": instrument.name,
        "apodisation": instrument.apodisation,
        "resolution": instrument.resolution,
    }
    keys = {
        "platform": spectrum.platform,
        **({} if instrument == IASI else form),
        "simulated": "true" if spectrum.simulated else None,
        **{key: value for key, value in vars(view).items() if key != "degraded"},
        "time": iso_time(view.time),
    }
    columns = {
        "wavenumber [cm-1]": spectrum.wavenumber,
        "radiance [mW m-2 sr-1 cm]": spectrum.radiance,
    }
    write_table(Path(path), keys, columns)
