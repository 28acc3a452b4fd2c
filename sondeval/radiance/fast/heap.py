"""Keep the C library from handing back memory that the next forward call will need."""

import numpy as np

_LARGEST_THAT_COUNTS = 31 * 2**20  # bytes; glibc learns nothing from a block over 32 MiB


def keep_freed_memory() -> None:
    """A forward call frees some 20 MB, and faulting it in again would double the next one's time.

    glibc keeps twice the largest mapped block that it has seen freed (mallopt(3), under
    M_MMAP_THRESHOLD). This block is never touched, so it costs nothing there or elsewhere.
    """
    np.empty(_LARGEST_THAT_COUNTS, np.uint8)
