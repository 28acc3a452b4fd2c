"""An Excel workbook's sheets as tab-separated text, which every text format can be read from."""

import warnings
import zipfile
from collections.abc import Callable
from datetime import date, time
from pathlib import Path
from typing import Any

from sondeval.errors import InputError
from sondeval.formats._support import limits

_WIDEST = 500  # columns


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return "xl/workbook.xml" in archive.namelist()


def sheets_as_text(path: Path, new_path: Callable[[], Path]) -> list[tuple[str, Path]]:
    """The sheets that hold anything, by title. A row's number is its line's."""
    import openpyxl  # slow to load

    sheets = []
    try:
        with path.open("rb") as stream, warnings.catch_warnings(action="ignore"):
            for sheet in openpyxl.load_workbook(stream, read_only=True, data_only=True).worksheets:
                sheet.reset_dimensions()  # writers misstate them
                rows = []
                for row in sheet.iter_rows():
                    rows.append([_shown(cell) for cell in row[:_WIDEST]])
                    limits.check_levels(len(rows))
                sheets.append((sheet.title, rows))
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InputError(f"the workbook is damaged ({error})") from error
    written = []
    for title, rows in sheets:
        if any(map(any, rows)):
            width = max(map(len, rows))
            lines = ("\t".join(row + [""] * (width - len(row))) + "\n" for row in rows)
            written.append((title, new_path()))
            written[-1][1].write_text("".join(lines), "utf-8")
    if not written:
        raise InputError("the workbook is empty")
    return written


def _shown(cell: Any) -> str:
    value = cell.value
    if isinstance(value, date | time):
        shows_clock = isinstance(value, time) or "h" in cell.number_format.lower()
        return value.isoformat() if shows_clock else value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, int | float) and "%" in cell.number_format:
        return f"{100 * value:.12g}"
    return "" if value is None else " ".join(str(value).split())
