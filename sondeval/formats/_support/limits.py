"""Limits on what is read, all well above what stations send."""

from sondeval.errors import InputError

FILE_BYTES = 4 * 10**9  # an IASI orbit has 2 GB
UNPACKED_BYTES = 6 * 10**9
#: For soundings in BUFR and workbooks, which are held in memory whole.
WHOLE_BYTES = 100 * 10**6
#: For all text but IGRA, which is streamed. A flight has up to 7 MB.
TEXT_BYTES, LINES = 50 * 10**6, 500_000
#: Real data shrinks at most some thirty times. Small files may shrink as they like.
PACKING_RATIO, FREELY_PACKED_BYTES = 200, 20 * 10**6
NESTING = 3
MEMBERS = 10_000
LEVELS = 200_000  # five hours at 10 Hz
ARRAY_VALUES = 50 * 10**6  # the globe at 0.25° on 37 levels has 38 million
#: For one BUFR message of soundings. A flight has 0.13 MB.
MESSAGE_BYTES, SUBSETS = 2 * 10**6, 1000
DESCRIPTORS = 100_000  # that fixed replications may make; an IASI spectrum takes 35,000


class LimitError(InputError):
    """It stops the whole file, not one member of an archive."""


def check_size(size: int, limit: int, what: str) -> None:
    if size > limit:
        raise LimitError(f"{what} is over the limit of {limit // 10**6:,} MB")


def check_ratio(unpacked: int, packed: int) -> None:
    if unpacked > max(FREELY_PACKED_BYTES, PACKING_RATIO * packed):
        raise LimitError(
            f"the unpacked size is over the limit of {PACKING_RATIO} times the archive's"
        )


def check_levels(count: int) -> None:
    if count > LEVELS:
        raise InputError(f"the sounding has more levels than the limit of {LEVELS:,}")


def check_values(count: float, what: str, limit: int = ARRAY_VALUES, advice: str = "") -> None:
    """For sizes that a file declares, before anything of that size is made."""
    if count > limit:
        raise InputError(f"{what} has more values than the limit of {limit:,}{advice}")


def check_members(count: int) -> None:
    if count > MEMBERS:
        raise LimitError(f"the archive has more members than the limit of {MEMBERS:,}")
