"""Docstrings mark names with reStructuredText's roles, which Markdown would print."""

import re
from typing import Any


def on_page_content(html: str, **context: Any) -> str:
    return re.sub(r":(?:attr|class|data|func|meth|mod):(?=<code>)", "", html)
