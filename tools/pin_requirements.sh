#!/usr/bin/env bash
# Write requirements.txt from what .venv holds.
set -euo pipefail
cd "$(dirname "$0")/.."
{
    echo "# The versions that are tested, on Python 3.11; tools/pin_requirements.sh writes this file."
    .venv/bin/pip freeze --exclude-editable
} > requirements.txt
