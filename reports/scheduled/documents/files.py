"""Turn a report's content into its files, and store them."""

import base64
import io
import json
import tempfile
from importlib.resources import files
from pathlib import Path
from typing import Any

import matplotlib
import typst
from django.core.files import File
from django.template.loader import render_to_string
from matplotlib.figure import Figure

from collocations import storage
from core.rest.tables import Table
from reports.models import Report
from reports.scheduled.documents import MEDIA_TYPES
from reports.scheduled.documents.content import Content, content_of, matchups_of
from sondeval.figures.panel import Panel
from sondeval.figures.static import draw
from validation.ensembles import results
from validation.exports import MATCHUP_COLUMNS


def make_files(report: Report) -> tuple[list[str], dict[str, str]]:
    """The findings, and the files' hashes by name."""
    content = content_of(report)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        _write_documents(_plain(report, content), folder)
        _write_numbers(report, folder)
        stored = {}
        for name in MEDIA_TYPES:
            with (folder / name).open("rb") as stream:
                stored[name] = storage.keep("reports", File(stream))
    return content.findings, stored


def _plain(report: Report, content: Content) -> dict[str, Any]:
    sections = [
        {
            "heading": one.heading,
            "paragraphs": list(one.paragraphs),
            "figures": [{"title": panel.title, "png": _picture(panel)} for panel in one.panels],
            "table": [
                [{"text": text, "number": i in one.numbers} for i, text in enumerate(row)]
                for row in one.table
            ],
        }
        for one in content.sections
    ]
    facts = {"title": report.title, "period": report.period, "simulated": report.simulated}
    return facts | {"findings": content.findings, "sections": sections}


def _picture(panel: Panel) -> str:
    figure, png = Figure(figsize=(5, 4), layout="constrained"), io.BytesIO()
    draw(figure.add_subplot(), panel)
    figure.savefig(png, format="png", dpi=140, metadata={"Software": None})
    return base64.b64encode(png.getvalue()).decode()


def _write_documents(document: dict[str, Any], folder: Path) -> None:
    """Typst gets the text as data and never as source, so no one's text can be run."""
    (folder / "report.html").write_text(
        render_to_string("reports/document.html", document), "utf-8"
    )
    figures = (figure for section in document["sections"] for figure in section["figures"])
    for number, figure in enumerate(figures):
        figure["file"] = f"{number}.png"
        (folder / figure["file"]).write_bytes(base64.b64decode(figure.pop("png")))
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
