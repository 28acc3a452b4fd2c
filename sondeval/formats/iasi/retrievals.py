"""What a product of retrieved profiles yields."""

from dataclasses import dataclass
from datetime import datetime

from sondeval.profiles.retrieved import RetrievedProfile
from sondeval.spectra.observations import Spectra, Views


@dataclass(frozen=True, eq=False)
class Retrievals:
    """The footprints kept from one file. Each has a profile for each product that gave one there.

    ``spectra`` are those that the file itself holds, row for row. ``retrievals[row]`` is a tuple of
    ``RetrievedProfile``.
    """

    format: str
    platform: str
    footprints_in_file: int
    views: Views
    profiles: tuple[tuple[RetrievedProfile, ...], ...]
    simulated: bool = False
    warnings: tuple[str, ...] = ()
    processed: datetime | None = None
    version: str = ""
    spectra: Spectra | None = None

    def __len__(self) -> int:
        return len(self.views)

    def __getitem__(self, row: int) -> tuple[RetrievedProfile, ...]:
        return self.profiles[row]
