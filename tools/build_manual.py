"""Hatch runs this for every wheel and editable install, so that each carries the manual."""

import subprocess
import sys
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class BuildManual(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        subprocess.run([sys.executable, "-m", "mkdocs", "build"], cwd=self.root, check=True)
        build_data["artifacts"].append("/reports/manual")
