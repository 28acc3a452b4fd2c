"""Turn a report's content into its files, and store them."""

import base64
import json
import tempfile
from collections import Counter
from importlib.resources import files
from pathlib import Path
from typing import Any

import matplotlib
import typst
from django.core.files import File
from django.template.loader import render_to_string

from collocations import storage
from core.rest.tables import Table
from reports.models import Report
from reports.scheduled.documents import MEDIA_TYPES, parts, pictures
from reports.scheduled.documents.content import content_of, matchups_of
from validation.ensembles import results
from validation.exports import MATCHUP_COLUMNS


def make_files(report: Report) -> tuple[parts.Content, dict[str, str]]:
    """What it says, and the files' hashes by name."""
    content = content_of(report)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        _write_documents(_plain(report, content), folder)
        _write_numbers(report, folder)
        stored = {}
        for name in MEDIA_TYPES:
            with (folder / name).open("rb") as stream:
                stored[name] = storage.keep("reports", File(stream))
    return content, stored


def _plain(report: Report, content: parts.Content) -> dict[str, Any]:
    seen = Counter[str]()

    def plain(block: parts.Block) -> dict[str, Any]:
        if isinstance(block, str):
            return {"text": block}
        seen[kind := "Table" if isinstance(block, parts.Table) else "Figure"] += 1
        named = {"label": f"{kind} {seen[kind]}", "caption": block.caption}
        if not isinstance(block, parts.Table):
            return named | {"svg": base64.b64encode(pictures.svg(block)).decode()}
        rows = [
            [{"text": text, "number": i in block.numbers} for i, text in enumerate(row)]
            for row in block.rows
        ]
        return named | {"rows": rows}

    sections = [parts.Section("", content.summary), *content.sections]
    return {
        "title": report.title,
        "period": report.period,
        "simulated": report.simulated,
        "facts": list(content.facts.items()),
        "findings": content.findings,
        "sections": [
            {"heading": one.heading, "blocks": list(map(plain, one.blocks))} for one in sections
        ],
    }


def _write_documents(document: dict[str, Any], folder: Path) -> None:
    """Typst gets the text as data and never as source, so no one's text can be run."""
    (folder / "report.html").write_text(
        render_to_string("reports/document.html", document), "utf-8"
    )
    blocks = (block for section in document["sections"] for block in section["blocks"])
    for number, block in enumerate(block for block in blocks if "svg" in block):
        block["file"] = f"{number}.svg"
        (folder / block["file"]).write_bytes(base64.b64decode(block.pop("svg")))
    (folder / "report.json").write_text(json.dumps(document))
    (source := folder / "report.typ").write_bytes((files(__package__) / "report.typ").read_bytes())
    fonts = [str(Path(matplotlib.get_data_path(), "fonts", "ttf"))]
    typst.compile(str(source), str(folder / "report.pdf"), root=str(folder), font_paths=fonts)


def _write_numbers(report: Report, folder: Path) -> None:
    def matchups() -> Table:
        return Table.of_rows(f"{report}: matchups", matchups_of(report.run), MATCHUP_COLUMNS)

    found, title = results.of_run(report.run).values(), f"{report}: statistics"
    statistics = results.as_table(found, title, simulated=report.simulated)
    for name, table in (("matchups", matchups()), ("statistics", statistics)):
        with (folder / f"{name}.csv").open("wb") as stream:
            stream.writelines(table.as_csv())
    matchups().write_netcdf(folder / "matchups.nc")
    results.as_dataset(found, title).to_netcdf(folder / "statistics.nc")
