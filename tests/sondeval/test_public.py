import re
from dataclasses import fields
from pathlib import Path

import pytest

import sondeval
from sondeval.formats.iasi.spectrum_table import write_spectrum_table
from sondeval.formats.sondes.sounding_table import write_sounding_table

DOCS = Path(__file__).parents[2] / "docs"


def test_the_documented_example_runs(sonde, spectrum, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write_sounding_table(sonde, "sounding.csv")
    write_spectrum_table(spectrum, "spectrum.csv")
    (example,) = re.findall(
        r"```python\n(.*?)```", (DOCS / "reference/library.md").read_text("utf-8"), re.S
    )
    exec(example, {})
    assert capsys.readouterr().out.startswith("accept\nwithin_retrieval_error")
    assert (tmp_path / "evidence.nc").stat().st_size > 0


def test_every_public_function_and_class_has_a_docstring_for_the_manual():
    public = [one for name in sondeval.__all__ if callable(one := getattr(sondeval, name))]
    # A dataclass with none gets its signature for one.
    assert [
        one for one in public if (one.__doc__ or "(").partition("(")[0] in ("", one.__name__)
    ] == []


@pytest.mark.parametrize("setting", fields(sondeval.Policy), ids=lambda field: field.name)
def test_every_setting_is_documented_with_its_default(setting):
    shown = f"{setting.default:g}" if setting.type is float else str(setting.default).lower()
    assert f"| `{setting.name}` | {shown} |" in (DOCS / "concepts/adequacy.md").read_text("utf-8")
