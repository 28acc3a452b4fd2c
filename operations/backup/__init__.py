"""Everything that the service holds, as one zip file. docs/how-to/stored-data.md has its layout."""

VERSION = 1
MANIFEST = "manifest.json"
