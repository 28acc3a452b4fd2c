"""Text for people."""


def printable(text: str) -> str:
    """Text from a file must neither steer a terminal nor bring a NUL to a database."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
