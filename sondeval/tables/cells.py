"""From a line to its cells."""

import csv

from sondeval.tables.numbers import tidy

SEPARATORS = "\t;|,"


def is_summary(cells: list[str]) -> bool:
    """A row that a spreadsheet's user has put under the data."""
    return bool(cells) and cells[0].lower().rstrip(":") in ("total", "sum", "mean", "average")


def split_cells(line: str, separator: str | None) -> list[str]:
    if separator is None:
        return line.split()
    if '"' not in line:
        return line.split(separator)
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:  # a stray quote before more text than a cell can hold
        return line.split(separator)


def tidy_cells(line: str, separator: str | None) -> list[str]:
    return list(map(str.strip if line.isascii() else tidy, split_cells(line, separator)))
