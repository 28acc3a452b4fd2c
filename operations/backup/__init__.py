"""Everything that the service holds, as one zip file. docs/stored-data.md has its layout."""

VERSION = 1
MANIFEST = "manifest.json"
