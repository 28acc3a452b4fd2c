"""Limits on what is read, all well above what stations send."""

from sondeval.errors import InputError

FILE_BYTES = 4 * 10**9  # an IASI orbit has 2 GB
UNPACKED_BYTES = 6 * 10**9
#: For what is held in memory whole: all text but IGRA, and soundings in BUFR.
WHOLE_BYTES = 100 * 10**6
#: Real data shrinks at most some thirty times. Small files may shrink as they like.
PACKING_RATIO, FREELY_PACKED_BYTES = 200, 20 * 10**6
NESTING = 3
MEMBERS = 10_000
LEVELS = 200_000  # five hours at 10 Hz
MODEL_VALUES = 50 * 10**6  # of one variable; the globe at 0.25° on 37 levels has 38 million


class LimitError(InputError):
    """It stops the whole file, not one member of an archive."""


def check_size(size: int, limit: int, what: str) -> None:
    if size > limit:
        raise LimitError(f"{what} is over the limit of {limit // 10**6:,} MB")


def check_levels(count: int) -> None:
    if count > LEVELS:
        raise InputError(f"the sounding has more levels than the limit of {LEVELS:,}")
