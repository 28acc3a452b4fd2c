"""The pairs of retrieval and reference: their file, their regridding and their resampling."""
