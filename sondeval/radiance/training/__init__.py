"""Everything that makes the files in ``sondeval/data``."""
