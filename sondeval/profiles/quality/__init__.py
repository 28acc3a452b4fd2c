"""Quality control, which every sounding passes through whatever its format."""
