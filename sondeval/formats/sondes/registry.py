"""Every format of soundings and model fields, in the order in which they are tried."""

from collections.abc import Iterable
from typing import Protocol

from sondeval.errors import InputError
from sondeval.formats._support.source import Source
from sondeval.formats.sondes import (
    arm,
    bufr,
    cf,
    dwd,
    era5_grib,
    era5_netcdf,
    fsl,
    graw,
    gruan,
    igra,
    meteolabor,
    meteomodem,
    mw41,
    nasa_ames,
    ncar,
    shadoz,
    sounding_table,
    spc,
    temp,
    vaisala_text,
    woudc,
    wyoming,
    wyoming_csv,
)
from sondeval.profiles.model_field import ModelField
from sondeval.profiles.sounding import Sounding


class SondeFormat(Protocol):
    NAME: str

    def recognises(self, source: Source) -> bool: ...

    def read(self, source: Source) -> Iterable[Sounding | InputError]:
        """Levels as they stand in the file, and an error in place of a sounding that is bad."""


class ModelFormat(Protocol):
    NAME: str

    def recognises(self, source: Source) -> bool: ...

    def read(self, source: Source) -> ModelField: ...


#: Tried before the IASI formats, which take any BUFR for theirs and are slow to tell a netCDF.
FIRST_FORMATS: tuple[SondeFormat, ...] = (bufr, gruan)
#: Those with a mark of their own come before those known only by their headings.
SONDE_FORMATS: tuple[SondeFormat, ...] = (
    arm,
    cf,
    mw41,
    igra,
    woudc,
    shadoz,
    nasa_ames,
    ncar,
    spc,
    fsl,
    dwd,
    temp,
    wyoming,
    wyoming_csv,
    meteolabor,
    meteomodem,
    graw,
    vaisala_text,
    sounding_table,
)
MODEL_FORMATS: tuple[ModelFormat, ...] = (era5_netcdf, era5_grib)
