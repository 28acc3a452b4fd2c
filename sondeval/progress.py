"""How long work tells its caller where it stands."""

from collections.abc import Callable

#: Called with the steps done and the steps in all.
Progress = Callable[[int, int], None]


def no_progress(done: int, total: int) -> None:
    """The progress callback of a caller that does not care."""
