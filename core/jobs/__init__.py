"""Background work. The database is the record of it, and the broker only wakes workers."""
