"""Every format of soundings and model fields, in the order in which they are tried."""

from collections.abc import Iterable
from typing import Protocol

from sondeval.errors import InputError
from sondeval.formats._support.source import Source
from sondeval.formats.sondes import arm, gruan, sounding_table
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


#: Tried before the IASI formats, which would take any BUFR for theirs.
BUFR_FORMATS: tuple[SondeFormat, ...] = ()
SONDE_FORMATS: tuple[SondeFormat, ...] = (gruan, arm, sounding_table)
MODEL_FORMATS: tuple[ModelFormat, ...] = ()
