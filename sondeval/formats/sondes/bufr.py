"""Soundings in WMO BUFR: templates 309052, 309053, 309056, 309057 and 309007, and local ones."""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta

import numpy as np

from sondeval.arrays import Floats, Integers, finite_or_none
from sondeval.errors import InputError
from sondeval.formats._support import bufr_reports, bufr_template
from sondeval.formats._support.bufr_reports import Report
from sondeval.formats._support.levels import assembled
from sondeval.formats._support.source import Source
from sondeval.formats.sondes import instruments
from sondeval.geometry import wrap_longitude
from sondeval.profiles.sounding import Sounding

NAME = "WMO BUFR sounding"

_SOUNDINGS = 2  # the data category
_TEMPERATURES, _COUNTS = (12101, 12001), (31001, 31002)
_HEIGHTS = (10009, 7009, 10007, 7007, 10002, 7002)
_CALL_SIGN, _AIRCRAFT, _SERIAL_NUMBER, _SOFTWARE = 1011, 1006, 1081, 25061
_START_OF_DESCENT = 8091
#: The bit that marks the surface, in the new and the old table of a level's significance.
_SURFACE = {8042: 1 << 17, 8001: 1 << 6}
#: Code table 002017: none or time lag only; solar radiation, with time lag, or GRUAN's.
_HUMIDITY_CORRECTED = {0: False, 1: False, 2: True, 3: True, 7: True}


def recognises(source: Source) -> bool:
    start = bufr_reports.START.search(source.head)
    return start is not None and bufr_reports.category(source.head[start.start() :]) == _SOUNDINGS


def read(source: Source) -> Iterator[Sounding | InputError]:
    for number, message in enumerate(bufr_reports.messages(source.content()), start=1):
        try:
            if message is None:
                raise InputError("it is damaged or cut off")
            if bufr_reports.category(message) != _SOUNDINGS:
                raise InputError("it is not a sounding")
            bufr_template.check(message)
            reports = bufr_reports.decode(message)
        except InputError as error:
            yield InputError(f"BUFR message {number}: {error.cause}")
            continue
        for report in reports:
            try:
                yield _sounding(report)
            except InputError as error:
                yield InputError(f"BUFR message {number}: {error.cause}")


def _levels(report: Report) -> tuple[Integers, Floats]:
    """The replication that has temperatures; wind shear, in another, has pressures too."""
    codes = report.descriptors
    temperatures = np.flatnonzero(np.isin(codes, _TEMPERATURES))
    for at in np.flatnonzero(np.isin(codes, _COUNTS)):
        count, later = int(report.values[at]), temperatures[temperatures > at]
        if count < 2 or len(later) < count:
            continue
        block = slice(at + 1, at + 1 + count * (width := later[1] - later[0]))
        if block.stop <= len(codes) and later[0] <= at + width:
            layout = codes[block].reshape(count, width)
            if (layout == layout[0]).all():
                return layout[0], report.values[block].reshape(count, width)
    raise InputError("a report has no levels with a temperature")


def _sounding(report: Report) -> Sounding:
    layout, block = _levels(report)

    def column(*descriptors: int) -> Floats:
        """The first of them that has a value."""
        given = (block[:, list(layout).index(code)] for code in descriptors if code in layout)
        return next((one for one in given if np.isfinite(one).any()), np.full(len(block), np.nan))

    def either(first: Floats, second: Floats) -> Floats:
        return first if np.isfinite(first).any() else second

    pressure, elapsed = column(7004, 10004) / 100, column(4086, 4016, 4026)
    surface = np.zeros(len(block), bool)
    for code, bit in _SURFACE.items():
        surface |= np.nan_to_num(column(code)).astype(int) & bit > 0
    north, east = report.number(5001, 5002), report.number(6001, 6002)
    station = 1000 * report.number(1001) + report.number(1002)
    call_sign = report.texts.get(_CALL_SIGN) or report.texts.get(_AIRCRAFT, "")
    launch, sonde = _launch(report), report.number(2011)
    falls = bool(np.isin((_AIRCRAFT, _START_OF_DESCENT), report.descriptors).any())
    synoptic = launch is not None and launch.timestamp() % (3 * 3600) == 0
    corrected = _HUMIDITY_CORRECTED.get(int(np.nan_to_num(report.number(2017), nan=-1)))
    if corrected is None:
        software = (
            "MW41" if sonde == instruments.RS92_WITH_MW41 else report.texts.get(_SOFTWARE, "")
        )
        corrected = instruments.corrects_humidity(software)
    return assembled(
        {
            "pressure": pressure,
            "temperature": column(*_TEMPERATURES),
            "relative_humidity": column(13003),
            "dewpoint": column(12103, 12003),
            "elapsed": elapsed,
            "altitude": either(column(*_HEIGHTS), column(10003, 10008) / 9.80665),
            "track_latitude": either(north + column(5015, 5016), column(5001, 5002)),
            "track_longitude": wrap_longitude(
                either(east + column(6015, 6016), column(6001, 6002))
            ),
            "wind_direction": column(11001),
            "wind_speed": column(11002),
        },
        surface_pressure=np.fmax.reduce(pressure[surface], initial=np.nan),
        launch_time=launch,
        # Reports converted from TEMP text give the synoptic hour as if it were the launch.
        nominal_time=synoptic and not (elapsed > 0).any(),
        latitude=finite_or_none(north),
        longitude=finite_or_none(east),
        identifier=f"{station:05.0f}" if station > 0 else call_sign,
        mobile=not station > 0 and bool(call_sign),
        instrument=instruments.from_bufr_code(int(sonde)) if sonde >= 0 else "",
        serial_number=report.texts.get(_SERIAL_NUMBER, ""),
        humidity_corrected=corrected,
        direction="descent" if falls else "ascent",
    )


def _launch(report: Report) -> datetime | None:
    year, month, day, hour, minute, second = (report.number(code) for code in range(4001, 4007))
    if np.isnan(year + month + day + hour):
        return None
    try:
        start = datetime(int(year), int(month), int(day), int(hour), tzinfo=UTC)
    except ValueError as error:
        raise InputError(f"the launch time is impossible ({error})") from error
    return start + timedelta(seconds=float(np.nansum([60 * minute, second])))
