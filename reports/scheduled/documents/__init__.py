"""A report's content, and the files that it becomes."""

#: By file name, the most wanted first.
MEDIA_TYPES = {
    "report.pdf": "application/pdf",
    "report.html": "text/html; charset=utf-8",
    "statistics.csv": "text/csv; charset=utf-8",
    "statistics.nc": "application/x-netcdf",
    "matchups.csv": "text/csv; charset=utf-8",
    "matchups.nc": "application/x-netcdf",
}
