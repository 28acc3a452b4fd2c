"""A failure that may pass. One that will not is an :class:`InputError`."""


class UnavailableError(Exception):
    """``wait_s`` is how long the Data Store asked to be left alone, if it did."""

    def __init__(self, cause: str, wait_s: float = 0.0) -> None:
        super().__init__(cause)
        self.wait_s = wait_s
