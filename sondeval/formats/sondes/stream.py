"""The checked soundings of one or more files, one at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from sondeval.errors import InputError
from sondeval.formats._support.archives import Member
from sondeval.formats._support.launch_keys import with_keys
from sondeval.formats._support.limits import LimitError, check_levels
from sondeval.formats._support.source import Source
from sondeval.formats.known import ContradictionError
from sondeval.formats.sondes.registry import SondeFormat
from sondeval.profiles.merging import flights
from sondeval.profiles.quality.checks import checked, time_warnings
from sondeval.profiles.sounding import Sounding

_MOST_WARNINGS = 50
_CUT_OFF = "The archive is cut off; what came before the cut was read."


@dataclass(frozen=True)
class SondeFile:
    member: Member
    source: Source
    format: SondeFormat


class Faults:
    """What was left out of a file. Decades of IGRA can have thousands of wind-only flights."""

    def __init__(self) -> None:
        self.warnings: list[str] = []
        self.first: InputError | None = None
        self._count = 0

    def add(self, error: InputError, member: Member) -> None:
        error = within(member, error)
        self.first = self.first or error
        self._count += 1
        if self._count <= _MOST_WARNINGS:
            self.warnings.append(f"Left out: {error}.")
        else:
            more = self._count - _MOST_WARNINGS
            self.warnings[_MOST_WARNINGS:] = [f"Left out: {more:,} more."]


def within(member: Member, error: InputError) -> InputError:
    if not member.name:
        return error
    return InputError(str(InputError(error.cause, member.name, error.line)))


def soundings(files: Sequence[SondeFile], faults: Faults) -> Iterator[Sounding]:
    """TEMP parts wait until the end, since the rest of their flight may be in another member."""
    parts: list[tuple[Sounding, SondeFile]] = []
    for file in files:
        for count, raw in enumerate(_raw(file), start=1):
            if isinstance(raw, InputError):
                faults.add(raw, file.member)
            elif raw.parts:
                parts.append((raw, file))
            else:
                yield from _finished(raw, file, faults, count)
        file.source.forget()
    for count, (first, flight) in enumerate(flights([raw for raw, _ in parts]), start=1):
        yield from _finished(flight, parts[first][1], faults, count)


def _raw(file: SondeFile) -> Iterator[Sounding | InputError]:
    # The error state must not be left changed while the caller runs.
    try:
        with np.errstate(all="ignore"):
            found = iter(file.format.read(file.source))
        while True:
            with np.errstate(all="ignore"):
                raw = next(found, None)
            if raw is None:
                return
            yield raw
    except (ContradictionError, LimitError) as error:
        raise within(file.member, error) from error
    except InputError as error:
        yield error


def _finished(raw: Sounding, file: SondeFile, faults: Faults, count: int) -> Iterator[Sounding]:
    try:
        check_levels(raw.pressure.size)
        sounding = file.source.known.applied_to(checked(with_keys(raw, file.source)))
    except ContradictionError as error:
        raise within(file.member, error) from error
    except InputError as error:
        when = f" of {raw.launch_time:%Y-%m-%d %H:%M}" if raw.launch_time else ""
        which = f"sounding {count}{when}: " if count > 1 else ""
        faults.add(InputError(which + error.cause, line=error.line), file.member)
        return
    sounding = replace(sounding, format=file.format.NAME).warned(*time_warnings(sounding))
    yield sounding.warned(_CUT_OFF) if file.member.cut_off else sounding
