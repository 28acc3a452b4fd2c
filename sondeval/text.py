"""Text for people."""

from datetime import UTC, datetime


def printable(text: str) -> str:
    """Text from a file must neither steer a terminal nor bring a NUL to a database."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def iso_time(time: datetime) -> str:
    """ISO 8601 in UTC, with milliseconds only where there are any."""
    precision = "milliseconds" if time.microsecond else "seconds"
    return time.astimezone(UTC).isoformat(timespec=precision).replace("+00:00", "Z")
