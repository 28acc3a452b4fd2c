"""File formats, one module each, behind :func:`sondeval.formats.detect.read_file`."""
