"""What all of the REST API shares: errors, paging, filters, rate limits and downloads."""
