"""Pages, scheduled reports and mail."""
