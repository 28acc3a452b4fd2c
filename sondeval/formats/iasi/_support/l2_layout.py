"""Where the fields of a native level 2 scan line lie, which depends on the file's grids."""

from dataclasses import dataclass

from sondeval.formats.iasi._support.footprints import FOOTPRINTS_A_LINE


@dataclass(frozen=True)
class Field:
    """``count`` values a footprint; each times ``factor`` is in K, kg/kg, hPa, % or degrees."""

    offset: int
    dtype: str
    count: int
    factor: float


#: A field's name, bytes a value (negative if signed), values a footprint and factor; or a gap.
_Entry = tuple[str, int, int, float] | int


def _gap(bytes_a_footprint: int) -> int:
    return FOOTPRINTS_A_LINE * bytes_a_footprint


def _flag(name: str, width: int = 1) -> _Entry:
    return f"FLG_{name}", width, 1, 1


_GEOLOCATION: list[_Entry] = [("ANGULAR_RELATION", -2, 4, 0.01), ("EARTH_LOCATION", -4, 2, 1e-4)]
_CLOUD_AND_GROUND: list[_Entry] = [
    _gap(1),
    ("FRACTIONAL_CLOUD_COVER", 2, 3, 0.01),
    _gap(3 * (2 + 4 + 1)),  # the clouds' tops and phases
    ("SURFACE_PRESSURE", 4, 1, 0.01),
]


def _format_10(temperatures: int, humidities: int, ozones: int, emissivities: int) -> list[_Entry]:
    return [
        ("ATMOSPHERIC_TEMPERATURE", 2, temperatures, 0.01),
        ("ATMOSPHERIC_WATER_VAPOUR", 4, humidities, 1e-6),
        _gap(2 * ozones + 3),
        ("SURFACE_TEMPERATURE", 2, 2, 0.01),
        _gap(2 * (4 + emissivities)),  # columns of gases, and emissivities
        *_CLOUD_AND_GROUND,
        19,  # the line's mode, attitude and altitude
        *_GEOLOCATION,
        _gap(18), _flag("FINCHC", 4), _gap(1), _flag("IASIBAD", 2), _gap(1), _flag("IASICLR"),
        _gap(1), _flag("ITCONV"), _flag("ITRBOU"), _flag("LANSEA"), _gap(2), _flag("QUAL"),
        _flag("RESID"),
    ]  # fmt: skip


def _format_11(temperatures: int, humidities: int, ozones: int, emissivities: int) -> list[_Entry]:
    def state(prefix: str) -> list[_Entry]:
        return [
            (f"{prefix}ATMOSPHERIC_TEMPERATURE", 2, temperatures, 0.01),
            (f"{prefix}ATMOSPHERIC_WATER_VAPOUR", 4, humidities, 1e-7),
            _gap(2 * ozones),
            (f"{prefix}SURFACE_TEMPERATURE", 2, 1, 0.01),
        ]

    return [
        *state("FG_"),
        ("FG_QI_ATMOSPHERIC_TEMPERATURE", 1, 1, 0.1),
        ("FG_QI_ATMOSPHERIC_WATER_VAPOUR", 1, 1, 0.1),
        _gap(2),  # the indicators of ozone and of the skin
        *state(""),
        _gap(2 * (6 + emissivities)),  # columns of gases, and emissivities
        *_CLOUD_AND_GROUND,
        5,  # the line's mode and altitude
        *_GEOLOCATION,
        _gap(3), _flag("CLDNES"), _gap(4), _flag("FGCHECK", 2), _flag("IASIBAD"), _gap(1),
        _flag("ITCONV"), _flag("LANSEA"), _gap(4), _flag("RETCHECK", 2),
    ]  # fmt: skip


def layout(version: int, *grid_sizes: int) -> tuple[dict[str, Field], int]:
    """The fields by name, and the offset at which the last one ends."""
    fields, offset = {}, 22
    for entry in (_format_10 if version == 10 else _format_11)(*grid_sizes):
        if isinstance(entry, int):
            offset += entry
        else:
            name, width, count, factor = entry
            fields[name] = Field(offset, f">{'u' if width > 0 else 'i'}{abs(width)}", count, factor)
            offset += _gap(abs(width) * count)
    return fields, offset
